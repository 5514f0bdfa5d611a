/*
 * All that leaves a worker, in order. Sending a packet costs a hundred times as much as deciding
 * to, so datagrams are only copied here, and go in slices between the turns of the loop: no fan-out
 * keeps a Floor Request from being read.
 */
#pragma once

#include <stdbool.h>

#include "datagram.h"
#include "mcptt/base/loop.h"
#include "sender.h"

enum {
	/* Some thousands of datagrams. When half of it is waiting, the worker may stop to send. */
	OUTBOX_SIZE = 1 << 20,
};

/* It may run within any of these functions, so it must not call them. */
typedef void outbox_deed(void *owner, void *subject);

struct outbox {
	struct sender *sender;
	void *owner;
	struct task first_slice;
	struct timer next_slice;
	uint64_t added; /* a count of items, whose latest is also its ticket */
	uint64_t done;
	size_t first, last, end; /* places in `items` */
	_Alignas(max_align_t) uint8_t items[OUTBOX_SIZE];
};

/* For a zeroed one. */
void outbox_init(struct outbox *outbox, struct loop *loop, struct sender *sender, void *owner);
/* Returns its ticket. */
uint64_t outbox_add(struct outbox *outbox, const struct way *way, const struct parcel *parcel);
/* Does that once all that is waiting now has gone. */
void outbox_then(struct outbox *outbox, outbox_deed *deed, void *subject);
/* Likewise: packets count as received when all that they caused has been done. */
void outbox_count_received(struct outbox *outbox, size_t count);
/* Does all up to that ticket, at once. */
void outbox_flush_to(struct outbox *outbox, uint64_t ticket);
void outbox_flush(struct outbox *outbox);
