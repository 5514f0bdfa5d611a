/* What a leg is made of. */
#pragma once

#include "mcptt/call/leg.h"

enum signal {
	SIGNAL_INVITE,
	SIGNAL_PROGRESS,
	SIGNAL_ANSWER,
	SIGNAL_CONFIRM,
	SIGNAL_NOTIFY,
	SIGNAL_MODIFY,
	SIGNAL_WITHDRAW,
	SIGNAL_REPLY,
	SIGNAL_CLOSE,
};

struct delivery {
	struct task task;
	struct leg *to;
	enum signal signal;
	const struct message *message;
};

/* One end. */
struct leg {
	struct pair *pair;
	const struct leg_events *events;
	void *owner;
	bool closed;
	bool claimed;            /* after a restart */
	bool offering;           /* waits for a reply */
	bool answering;          /* owes one */
	struct delivery closing; /* so that closing needs no memory */
};

struct pair {
	struct node *node;
	enum function function;
	size_t *count; /* of the legs of its kind */
	struct leg ends[2];
	unsigned deliveries;
	uint64_t id; /* 0 until a record names it */
};

/* With two ends that nobody holds. NULL if memory ran out. */
struct pair *pair_new(struct node *node, bool of_call);
void pair_free(struct pair *pair);
