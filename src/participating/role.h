/* The role's state, and its procedures for INVITE. */
#pragma once

#include "mcptt/call/refusal.h"
#include "mcptt/participating/participating.h"
#include "served_user.h"

struct participating {
	struct node *node;
	struct served_user *users; /* by the directory's user */
	LIST_HEAD(, group_owner) group_owners;
	bool shut_down;
};

/* The PSI in whose name we send. */
const char *participating_psi(const struct participating *role);
/* The streams that we anchor when the controlling function is on another server (rules P2, P3). */
unsigned participating_streams(const struct participating *role);

/* Takes over `invitation`, which names the caller already. */
void originating_invite(struct served_user *caller, struct leg *leg, struct message *invitation);
/* Accepts the leg unless it gives a refusal. */
struct refusal terminating_invite(struct served_user *callee, struct leg *leg,
                                  const struct message *received);
