/* The state machine for general floor control operation (TS 24.380 6.3.4): the arbiter. */
#pragma once

#include "state.h"

enum general_event_type {
	G_JOINED,             /* without a request that was granted */
	G_ORIGINATOR_REQUEST, /* the implicit request of the call's originator */
	G_REQUEST,
	G_PRE_EMPTIVE_REQUEST,
	G_HOLDER_REQUEST,
	G_HOLDER_RTP,
	G_HOLDER_RELEASE,
	G_HOLDER_LEFT,
	G_HOLDER_BARRED, /* it has become receive-only */
	G_T1,
	G_T2,
	G_T3,
	G_T4,
	G_T7,
	G_T20,
	G_EVENT_COUNT
};

struct general_event {
	enum general_event_type type;
	struct floor_participant *from; /* NULL for a timer */
	uint8_t priority;               /* of a request: the effective one */
};

void general_handle(struct floor_server *server, struct general_event event);
