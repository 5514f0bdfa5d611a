/* Affiliating a radio to a group that it has dialled, as a client would (TS 24.379 9.2.1). */
#pragma once

#include "mcptt/call/leg.h"

/* Lives inside its owner. */
struct affiliating {
	struct node *node;
	const struct message *invitation;
	struct leg *subscription, *publication;
	bool published, seen;
	struct timer patience;
	void (*done)(void *owner, bool affiliated);
	void *owner;
};

/* For the group and the user of an invitation that the IWF has sent. False if memory ran out. */
bool affiliating_start(struct affiliating *self, struct node *node,
                       const struct message *invitation, void (*done)(void *owner, bool affiliated),
                       void *owner);
/* Safe on a zeroed one. */
void affiliating_stop(struct affiliating *self);
