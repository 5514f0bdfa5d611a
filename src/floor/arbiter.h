/*
 * Who gets the floor (TS 24.380 6.3.4.3.3, 6.3.4.4.7 and 6.3.5.4.4). A request that cannot be
 * granted at once is denied or queued; arbiter_settle() alone pre-empts, and serves the queue.
 */
#pragma once

#include "state.h"

/* These are for a participant that is not a talker. */
void arbiter_request(struct floor_participant *from, const struct request *request);
/* For an idle floor, even if nobody else is in the call. */
void arbiter_grant(struct floor_participant *to, const struct request *request);
/* Whether the request gets the floor now or when a grace time ends, and so needs no queueing. */
bool arbiter_gives_way(const struct floor_participant *from, const struct request *request);
/* Keeps it, unanswered, for arbiter_start(). */
void arbiter_remember(struct floor_participant *from, const struct request *request);

/* Ends the participant's grant or queued request, and lets this one contend in its place. */
void arbiter_replace(struct floor_participant *from, const struct request *request);
/* Applies a change of what was negotiated to the participant's grant or queued request. */
void arbiter_review(struct floor_participant *participant, const struct floor_member *before);

/* Leaves 'G: Floor Initialising'. */
void arbiter_start(struct floor_server *server);
/* Follows every event that may have changed the talkers, the queue or a rank. */
void arbiter_settle(struct floor_server *server);
