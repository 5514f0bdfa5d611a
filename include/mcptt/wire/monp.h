/* The messages of a basic group call in MONP, the off-network protocol (TS 24.379 15). */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "mcptt/wire/uri.h"

enum {
	MONP_PORT = 8809,
	MONP_SDP_MAX = 2047,
	MONP_MESSAGE_MAX = 16 + 3 * (2 + URI_MAX) + 2 + MONP_SDP_MAX + 2,
};

enum monp_type {
	MONP_PROBE = 1,
	MONP_ANNOUNCEMENT = 2,
	MONP_ACCEPT = 3,
};

enum monp_call_type {
	MONP_BASIC_CALL = 1,
	MONP_EMERGENCY_CALL = 3,
	MONP_IMMINENT_PERIL_CALL = 4,
};

/* What an announcement says of its call. An acceptance has only the first two. */
struct monp_call {
	uint16_t id;
	uint8_t type;
	uint16_t refresh_interval; /* ms */
	uint64_t start_time;       /* Unix seconds in 40 bits, like the next */
	uint64_t type_change_time;
	char sdp[MONP_SDP_MAX + 1];
	char originator[URI_MAX + 1];
	char type_changer[URI_MAX + 1];
};

struct monp_message {
	enum monp_type type;
	char group[URI_MAX + 1];
	struct monp_call call;
	bool confirm_mode; /* an announcement asks for acceptances */
	bool probe_response;
	char sender[URI_MAX + 1]; /* of an acceptance */
};

/*
 * -ENOMSG for a message of another type; -EBADMSG if it is cut short, or if a text is empty, too
 * long or has a NUL in it.
 */
int monp_read(struct monp_message *out, const uint8_t *bytes, size_t length);
/* The length; -EINVAL if a text is empty or a time too large. */
int monp_write(uint8_t bytes[MONP_MESSAGE_MAX], const struct monp_message *message);
