/*
 * What the controlling and the non-controlling function have in common: the groups that this server
 * owns, and the calls of which it is the focus. A running call can pass from one role to the other.
 */
#pragma once

#include <sys/queue.h>

#include "mcptt/call/refusal.h"

#define BOTH_STREAMS (ENDPOINT_SPEECH | ENDPOINT_CONTROL)

enum {
	/*
	 * Requests to a large group go in slices, so that other calls are served meanwhile, and so
	 * that the responses do not overflow the socket nor the requests a TCP connection's queue.
	 */
	REQUESTS_PER_SLICE = 32,
	SLICE_PAUSE_MS = 1,
};

struct focus {
	struct node *node;
	struct group_state *groups;       /* by the directory's group */
	struct group_call *group_calls;   /* by session token */
	struct affiliation *affiliations; /* by member */
	struct affiliation *publications; /* the same, by entity tag */
	LIST_HEAD(, notice) notices;
	bool shut_down;
};

int focus_start(struct focus **out, struct node *node);
/* Sends no more of its own accord. Accepts NULL. */
void focus_shut_down(struct focus *focus);
/* After its last call has ended. Accepts NULL. */
void focus_free(struct focus *focus);

/* The PSI in whose name we send. */
const char *focus_psi(const struct focus *focus);

/* Each accepts or refuses the leg. */
void group_call_take(struct focus *focus, struct leg *leg, const struct message *invitation);
void roster_take_subscription(struct focus *focus, struct leg *leg, const struct message *request);
void alert_take_message(struct focus *focus, struct leg *leg, const struct message *request);
