/* What call control tells the floor control server, as plain values that can cross threads. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "mcptt/wire/uri.h"

/* The condition of a call, or what a user has declared in it. A later one ranks higher. */
enum urgency {
	URGENCY_NORMAL,
	URGENCY_IMMINENT_PERIL,
	URGENCY_EMERGENCY,
};

/* TS 24.380 11.1.3 and 11.2.3. Times are in milliseconds. */
struct floor_settings {
	uint32_t t1;  /* end of RTP media */
	uint32_t t2;  /* stop talking; 0: no timer */
	uint32_t t3;  /* stop talking grace; may be 0 */
	uint32_t t4;  /* inactivity; 0: no timer */
	uint32_t t7;  /* Floor Idle repeats */
	uint32_t t8;  /* Floor Revoke repeats */
	uint32_t t20; /* Floor Granted repeats */
	uint32_t t11; /* T1 and T2 of an overriding talker */
	uint32_t t12;
	uint32_t c7;
	uint32_t c20;
	uint32_t pre_empt_from; /* the least priority that pre-empts a lower one; 256: none does */
	uint32_t queue_depth;   /* at most 253 */
	uint32_t max_talkers;   /* above 1: multi-talker; 0 counts as 1 */
	bool audio_cut_in;
	bool dual_floor; /* a pre-emptive request overrides the holder instead of revoking it */
	bool broadcast;  /* its listeners are receive-only, and it ends soon after one talk burst */
	bool ambient;    /* its listener is receive-only, and the first grant lasts to the end */
	bool buffered;   /* so the first participant may talk though nobody else has joined yet */
	bool temporary;  /* a temporary group: nobody is granted until floor_start() */
	enum urgency urgency; /* of the call, when it starts */
};

/* How the SDP answer treated mc_implicit_request (TS 24.380 14.3.4, 14.3.5). */
enum floor_implicit {
	FLOOR_IMPLICIT_NONE,
	/* On joining a running call, or on upgrading it: as a Floor Request. */
	FLOOR_IMPLICIT_REQUEST,
	/* Joins first, and is granted though nobody else has joined yet. */
	FLOOR_IMPLICIT_ORIGINATOR,
};

/* What was negotiated with one participant. */
struct floor_member {
	uint32_t serial; /* tells it from the call's other members in a memo; set by endpoint_join()
	                  */
	char id[URI_MAX + 1]; /* MCPTT ID */
	/* The functional alias that call control has verified, or empty. */
	char alias[URI_MAX + 1];
	/* A non-controlling function: it stands for many users, told apart by Track Info. */
	bool constituent;
	/*
	 * The controlling function. While it is joined, this server is a non-controlling function
	 * (6.5). There is at most one. Neither this nor `constituent` changes after the join.
	 */
	bool superior;
	bool queueing;
	uint8_t max_priority; /* 0: none negotiated */
	bool receive_only;
	bool multi_talker;      /* may be one of several talkers */
	bool privacy;           /* Floor Taken does not name it */
	bool may_cancel_queued; /* others' requests; and may have a talker revoked */
	enum urgency urgency;   /* what call control has let it declare */
	enum floor_implicit implicit;
	bool has_audio_ssrc; /* from a=ssrc or mc_ssrc */
	uint32_t audio_ssrc;
	bool has_floor_ssrc; /* its mc_floor_ssrc: the header SSRC of messages to it */
	uint32_t floor_ssrc;
	/* Our mc_floor_ssrc, if it gave one: the header SSRC it should send. */
	uint32_t our_floor_ssrc;
};

/* Who had the floor in a constituent group when it became part of a temporary group. */
struct floor_reported_talker {
	bool present; /* else nobody had, and the rest means nothing */
	bool dual;    /* it was overriding another talker */
	uint32_t ssrc;
	uint8_t priority;
	char id[URI_MAX + 1]; /* empty for privacy */
	bool queueing;
	uint32_t reference; /* by which its non-controlling function knows it in Track Info */
	uint16_t indicator; /* Floor Indicator */
};
