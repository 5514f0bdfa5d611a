/* The role's state, and its procedures for INVITE. */
#pragma once

#include "mcptt/call/route.h"
#include "mcptt/participating/participating.h"
#include "served_user.h"
#include "session_name.h"

struct participating {
	struct node *node;
	struct served_user *users; /* by ID */
	LIST_HEAD(, group_owner) group_owners;
	TAILQ_HEAD(, alias_link) alias_subscriptions; /* the oldest first */
	struct timer alias_probe;
	struct session_names sessions;
	struct pre_established *pre_established; /* by token */
	struct task resumption;                  /* once all functions have been restored */
	bool shut_down;
};

/* The PSI in whose name we send. */
const char *participating_psi(const struct participating *role);
/* The streams that we anchor when the controlling function is on another server (rules P2, P3). */
unsigned participating_streams(const struct participating *role);

/* To the controlling function of the request's group, and to the session there if it names one. */
bool participating_route_to_group(struct route *out, const struct participating *role,
                                  struct message *request);

/* Whether its private call list allows it. NULL stands for any user. */
bool may_call(const struct user *user, const char *callee);

/*
 * Each accepts the leg unless it gives a refusal. The first's invitation names the caller already.
 */
struct refusal originating_invite(struct served_user *caller, struct leg *leg,
                                  struct message *invitation);
struct refusal terminating_invite(struct served_user *callee, struct leg *leg,
                                  const struct message *received);
