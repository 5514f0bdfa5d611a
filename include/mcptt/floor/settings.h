/* What call control tells the floor control server, as plain values that can cross threads. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "mcptt/wire/uri.h"

/* TS 24.380 11.1.3 and 11.2.3. Times are in milliseconds. */
struct floor_settings {
	uint32_t t1;  /* end of RTP media */
	uint32_t t2;  /* stop talking */
	uint32_t t3;  /* stop talking grace; may be 0 */
	uint32_t t4;  /* inactivity; 0: no timer */
	uint32_t t7;  /* Floor Idle repeats */
	uint32_t t8;  /* Floor Revoke repeats */
	uint32_t t20; /* Floor Granted repeats */
	uint32_t c7;
	uint32_t c20;
	uint32_t pre_empt_from; /* the least priority that pre-empts a lower one; 256: none does */
	uint32_t queue_depth;   /* at most 253 */
};

/* How the SDP answer treated mc_implicit_request (TS 24.380 14.3.4, 14.3.5). */
enum floor_implicit {
	FLOOR_IMPLICIT_NONE,
	FLOOR_IMPLICIT_REQUEST,    /* on joining a running call: as a Floor Request */
	FLOOR_IMPLICIT_ORIGINATOR, /* joins first, and is granted though nobody else has joined yet
	                            */
};

/* What was negotiated with one participant. */
struct floor_member {
	char id[URI_MAX + 1]; /* MCPTT ID */
	bool queueing;
	uint8_t max_priority; /* 0: none negotiated */
	bool receive_only;
	enum floor_implicit implicit;
	bool has_audio_ssrc; /* from a=ssrc or mc_ssrc */
	uint32_t audio_ssrc;
	bool has_floor_ssrc; /* its mc_floor_ssrc: the header SSRC of messages to it */
	uint32_t floor_ssrc;
	uint32_t our_floor_ssrc; /* our mc_floor_ssrc, if it gave one: the header SSRC it should
	                            send */
};
