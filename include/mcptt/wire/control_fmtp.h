/* The a=fmtp:MCPTT parameters of the control section (TS 24.380 12 and 14). */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "mcptt/wire/sdp.h"

struct control_fmtp {
	bool queueing;
	uint8_t priority; /* 0: absent */
	bool granted;
	bool implicit_request;
	bool no_floor_ctrl;
	bool has_ssrc;
	uint32_t ssrc;
	bool has_floor_ssrc;
	uint32_t floor_ssrc;
};

/* Takes ';', ':' and spaces as separators, and skips what it does not know or cannot read. */
struct control_fmtp control_fmtp_read(const struct sdp_media *control);
/* The opposite of `no_floor_ctrl`, without reading the rest. */
bool control_fmtp_has_floor_control(const struct sdp_media *control);
/* Replaces the section's a=fmtp line; no parameter, no line. */
void control_fmtp_write(struct sdp *sdp, struct sdp_media *control,
                        const struct control_fmtp *fmtp);
