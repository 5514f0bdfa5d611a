/*
 * The non-controlling function (TS 24.380 6.5): what the server is while a superior is joined. It
 * decides nothing. Its talkers are what the superior has said, and its queue is the passive one.
 */
#pragma once

#include "state.h"

enum ncf_event_type {
	/* From the member. */
	N_REQUEST,
	N_UPGRADE_REQUEST, /* the implicit request of a later offer */
	N_RELEASE,
	N_POSITION_REQUEST,
	N_RTP,
	/* From the superior, for this member. */
	N_GRANTED,
	N_DENY,
	N_REVOKE,
	N_POSITION,
	N_STATUS, /* Floor Idle or Floor Taken */
	N_CANCELLED,

	N_T1,
	N_T8,
	N_EVENT_COUNT
};

struct ncf_event {
	enum ncf_event_type type;
	const struct request *request;       /* the requests */
	const struct track *track;           /* of another message from the member */
	const struct floor_message *message; /* from the superior */
};

/* ncf_switch.c: into this mode (6.5.2.3), and out of it (6.3.2.3). */
void ncf_merge(struct floor_participant *superior);
/* The superior has been taken off the list of participants. */
void ncf_split(struct floor_server *server);

/* ncf_superior.c: the floor control server interface (6.5.4). */
void ncf_receive(struct floor_server *server, const struct floor_message *message,
                 const struct track *track);

/* ncf_member.c: the floor participant interface (6.5.5). */
void ncf_handle(struct requester *user, struct ncf_event event);
/* For a client that has joined. `request` is its implicit one, if it has made that. */
void ncf_welcome(struct requester *user, const struct request *request);
/* Applies a change of what was negotiated. */
void ncf_review(struct requester *user, const struct floor_member *before);
/* For a leg that has been taken off the list of participants. */
void ncf_dismiss(struct floor_participant *leg);
/* Queued Floor Requests and Floor Revoke Request. */
void ncf_moderate(struct requester *from, const struct floor_message *message,
                  const struct track *track);
