/*
 * Who gets the floor (TS 24.380 6.3.4.3.3, 6.3.4.4.7 and 6.3.5.4.4). A request that cannot be
 * granted at once is denied or queued; arbiter_settle() alone pre-empts, and serves the queue.
 */
#pragma once

#include "state.h"

/* These are for a user that is not a talker. */
void arbiter_request(struct requester *from, const struct request *request);
/* For an idle floor, even if nobody else is in the call. */
void arbiter_grant(struct requester *to, const struct request *request);
/* Whether the request gets the floor now or when a grace time ends, and so needs no queueing. */
bool arbiter_gives_way(const struct requester *from, const struct request *request);
/* Whether the request would neither get the floor nor be let wait for it. */
bool arbiter_would_deny(const struct requester *from, const struct request *request);
/* Keeps it, unanswered, for arbiter_start(). */
void arbiter_remember(struct requester *from, const struct request *request);

/* Ends the user's grant or queued request, and lets this one contend in its place. */
void arbiter_replace(struct requester *from, const struct request *request);
/* Ends a queued request. */
void arbiter_refuse(struct requester *waiting, enum mcpt_deny_cause cause);
/* Ranks the user's grant or queued request anew. */
void arbiter_change_urgency(struct requester *user, enum urgency urgency);
/* Applies a change of what was negotiated to the user's grant or queued request. */
void arbiter_review(struct requester *user, const struct floor_member *before);

/* Leaves 'G: Floor Initialising'. */
void arbiter_start(struct floor_server *server);
/* Follows every event that may have changed the talkers, the queue or a rank. */
void arbiter_settle(struct floor_server *server);
