/* The role's state, and its procedure for each type of call. */
#pragma once

#include "mcptt/call/refusal.h"
#include "mcptt/controlling/controlling.h"

#define BOTH_STREAMS (ENDPOINT_SPEECH | ENDPOINT_CONTROL)

struct controlling {
	struct node *node;
	struct group_call *group_calls;   /* by group ID */
	struct affiliation *affiliations; /* by member */
	struct affiliation *publications; /* the same, by entity tag */
};

/* Each accepts or refuses the leg. */
void private_call_take(struct controlling *role, struct leg *leg, const struct message *invitation);
void group_call_take(struct controlling *role, struct leg *leg, const struct message *invitation);
