/* The state machine for basic floor control operation towards a participant (TS 24.380 6.3.5). */
#pragma once

#include "messages.h"
#include "state.h"

enum {
	/* Speech and control use different ports, so a burst's last packets can follow its end. */
	LATE_RTP_MS = 200,
	/* TS 24.380 6.3.5.7.3 leaves open when to give up on a client that ignores Floor Revoke. */
	NO_PERMISSION_REVOKES_MAX = 3,
};

enum participant_event_type {
	/* From call control. */
	U_JOIN,
	U_UPGRADE_REQUEST, /* the implicit request of a later offer */
	/* From the participant. */
	U_REQUEST,
	U_RELEASE,
	U_QUEUE_POSITION_REQUEST,
	U_RTP,
	/* From the arbiter, which sends Floor Taken and Floor Idle itself, once to each leg. */
	U_SEND_GRANTED,
	U_SEND_TAKEN,
	U_SEND_IDLE,
	U_SEND_REVOKE,

	U_T8,
	U_EVENT_COUNT
};

struct participant_event {
	enum participant_event_type type;
	const struct request *request; /* U_JOIN and the requests */
	const struct track *track;     /* of a message from the participant */
	enum mcpt_revoke_cause cause;  /* U_SEND_REVOKE */
};

void participant_handle(struct requester *user, struct participant_event event);
/* Puts the user into the state that fits the floor as it stands, and sends nothing. */
void participant_resume(struct requester *user);
