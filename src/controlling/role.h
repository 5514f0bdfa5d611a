/* The role's state, and its procedure for each kind of request. */
#pragma once

#include <sys/queue.h>

#include "mcptt/call/refusal.h"
#include "mcptt/controlling/controlling.h"

#define BOTH_STREAMS (ENDPOINT_SPEECH | ENDPOINT_CONTROL)

enum {
	/*
	 * Requests to a large group go in slices, so that other calls are served meanwhile, and so
	 * that the responses do not overflow the socket nor the requests a TCP connection's queue.
	 */
	REQUESTS_PER_SLICE = 32,
	SLICE_PAUSE_MS = 1,
};

struct controlling {
	struct node *node;
	struct group_state *groups;       /* by the directory's group */
	struct group_call *group_calls;   /* by session token */
	struct affiliation *affiliations; /* by member */
	struct affiliation *publications; /* the same, by entity tag */
	LIST_HEAD(, notice) notices;
	struct owned_alias *aliases; /* by the directory's alias */
	bool shut_down;
};

/* The PSI in whose name we send. */
const char *controlling_psi(const struct controlling *role);

/* Each accepts or refuses the leg. */
void private_call_take(struct controlling *role, struct leg *leg, const struct message *invitation);
void group_call_take(struct controlling *role, struct leg *leg, const struct message *invitation);
void roster_take_subscription(struct controlling *role, struct leg *leg,
                              const struct message *request);
void alert_take_message(struct controlling *role, struct leg *leg, const struct message *request);
void user_message_pass_on(struct controlling *role, struct leg *leg, const struct message *request);
