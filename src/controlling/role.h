/* The role's state, and its procedure for each kind of request. */
#pragma once

#include "mcptt/controlling/controlling.h"
#include "mcptt/focus/focus.h"

struct controlling {
	struct node *node;
	struct focus *focus;
	struct owned_alias *aliases; /* by the directory's alias */
	/* Until then participating functions may still be coming back to the restored holders. */
	uint64_t holders_excused_until;
};

/* The PSI in whose name we send. */
const char *controlling_psi(const struct controlling *role);

/* Each accepts or refuses the leg. */
void private_call_take(struct controlling *role, struct leg *leg, const struct message *invitation);
void group_invitation_take(struct focus *focus, struct leg *leg, const struct message *invitation);
void regroup_take(struct focus *focus, struct leg *leg, const struct message *request);
void user_message_pass_on(struct controlling *role, struct leg *leg, const struct message *request);

/* For struct focus: removes a regroup that the configuration no longer allows. */
void regroup_revise(struct group_state *state);
/* Rebuilds them from the store. */
void private_calls_restore(struct focus *focus);
