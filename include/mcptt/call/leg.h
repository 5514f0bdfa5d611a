/*
 * A leg joins two functions for one call. Each holds one end and cannot tell what holds the other:
 * a role in this process, or the gateway to SIP. What one end sends reaches the other in order, and
 * through the loop, never while the sender is still running.
 *
 * A leg is one of three things, by the method of the request that opens it:
 * - a call, in which leg_notify() stands for an INFO;
 * - a subscription: the notifier answers it, then sends its whole state with leg_notify() at once
 * and on each change. leg_modify() asks a notifier on another server whether it still knows of it.
 *   Refreshing and expiry are the gateway's business;
 * - a single request, which its receiver closes with the response, 2xx or not.
 *
 * Every function here takes over the caller's reference to the message it is given. If memory has
 * run out the leg breaks, and both ends are told that it closed with 500.
 */
#pragma once

#include <stdbool.h>

#include "mcptt/call/message.h"
#include "mcptt/call/node.h"

struct leg;

/*
 * A message lasts until its handler returns. Only the inviting end has `answered`; `progress` comes
 * to it, and to one whose offer rings; a handler for an event that cannot happen on the leg,
 * `confirmed` and `notified` may be NULL.
 */
struct leg_events {
	void (*progress)(void *owner, const struct message *response);
	void (*answered)(void *owner, const struct message *answer);
	/* Our answer has reached the caller. */
	void (*confirmed)(void *owner);
	/*
	 * A new offer: call leg_reply(), now or later. Offers that cross get 491 without this
	 * event.
	 */
	void (*modify)(void *owner, const struct message *offer);
	void (*modified)(void *owner, const struct message *reply);
	void (*withdrawn)(void *owner);
	void (*notified)(void *owner, const struct message *state);
	/* The other end refused, cancelled or left. This end is gone too: do not close it. */
	void (*closed)(void *owner, const struct message *reason);
};

/* Returns the requesting end, or NULL if memory ran out. */
struct leg *leg_invite(struct node *node, enum function function, const struct message *invitation,
                       const struct leg_events *events, void *owner);
/* What the invited function calls, unless it closes the leg at once. */
void leg_accept(struct leg *leg, const struct leg_events *events, void *owner);

void leg_progress(struct leg *leg, const struct message *response);
void leg_answer(struct leg *leg, const struct message *answer);
void leg_confirm(struct leg *leg);
void leg_notify(struct leg *leg, const struct message *state);
/* Only while leg_can_modify(). */
void leg_modify(struct leg *leg, const struct message *offer);
void leg_reply(struct leg *leg, const struct message *reply);
/* Takes back an offer that rings. Its reply still comes: 487, or an answer that crossed this. */
void leg_withdraw(struct leg *leg);
/* Whether no offer is open, in either direction. */
bool leg_can_modify(const struct leg *leg);
/* Refuses, cancels or releases, and gives the end up. Accepts a NULL leg. */
void leg_close(struct leg *leg, const struct message *reason);
