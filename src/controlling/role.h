/* The role's state, and its procedure for each kind of request. */
#pragma once

#include "mcptt/controlling/controlling.h"
#include "mcptt/focus/focus.h"

struct controlling {
	struct node *node;
	struct focus *focus;
	struct owned_alias *aliases; /* by the directory's alias */
};

/* The PSI in whose name we send. */
const char *controlling_psi(const struct controlling *role);

/* Each accepts or refuses the leg. */
void private_call_take(struct controlling *role, struct leg *leg, const struct message *invitation);
void group_invitation_take(struct focus *focus, struct leg *leg, const struct message *invitation);
void regroup_take(struct focus *focus, struct leg *leg, const struct message *request);
void user_message_pass_on(struct controlling *role, struct leg *leg, const struct message *request);
