/* What the user is told. A report and its texts, which may be a peer's, last only for the call. */
#pragma once

#include "mcptt/client/command.h"
#include "mcptt/terminal/terminal.h"

enum call_kind {
	CALL_KIND_PRIVATE,
	CALL_KIND_PREARRANGED,
	CALL_KIND_CHAT,
	CALL_KIND_AMBIENT_LISTENING,
	CALL_KIND_FIRST_TO_ANSWER,
	CALL_KIND_OFF_NETWORK,
};

/* What a call is, or is to be. */
struct call_facts {
	enum call_kind kind;
	const char *group; /* NULL unless it is a group call */
	const char *peer;  /* the callee of our private call, or whoever called us; may be NULL */
	enum urgency urgency;
	bool floor_control;
	bool listened_to; /* in ambient listening: we are the one who is heard */
	bool secured;
	bool pre_established;
};

enum report_type {
	REPORT_READY,          /* signed on as `user`: calls can be made and taken */
	REPORT_NOT_AFFILIATED, /* the server did not take `group` */
	REPORT_CALLING,        /* `call` */
	REPORT_RINGING,        /* `call`: ours rings at the other end */
	REPORT_INCOMING,       /* `call` waits to be answered */
	REPORT_MISSED,         /* `call` was for us, and never started: `text` says why */
	REPORT_STARTED,        /* `call`, and its `terminal`, which is good until ENDED */
	REPORT_URGENCY,        /* `call` has a new one */
	REPORT_DECLINED,       /* a change of urgency was: `text` */
	REPORT_ALERT,          /* `user` has `raised` or cancelled one in `group` */
	REPORT_MERGED,         /* off-network: `call` has given way to that of its `peer` */
	REPORT_ACCEPTED,       /* off-network: `user` has accepted our call */
	REPORT_FLOOR,          /* `notice` */
	REPORT_SAID,           /* a talk burst has all been sent */
	REPORT_ENDED,          /* `call`, `text`, `counts`; an `outcome` if it broke */
	REPORT_FAILED,     /* signing on, or a call of ours that never started: `outcome`, `text` */
	REPORT_SIGNED_OFF, /* the last; an `outcome` if the server did not answer */
};

struct report {
	enum report_type type;
	const struct call_facts *call;
	struct terminal *terminal;
	const struct floor_notice *notice;
	struct terminal_counts counts;
	const char *user;
	const char *group;
	bool raised;
	enum outcome outcome;
	const char *text;
};

/* The value of session-type (TS 24.379 F.1), or "off-network". */
const char *call_kind_name(enum call_kind kind);
