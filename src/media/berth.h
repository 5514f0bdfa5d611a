/*
 * The workers' half of a dock: its ports, and where the client is. It goes from worker to worker
 * in a command, and only the one that has it touches it. In between, the kernel keeps the packets.
 */
#pragma once

#include "latch.h"
#include "receipts.h"

struct stay;

struct berth {
	struct port *ports[STREAM_COUNT];
	struct route route;
	struct latches latches;
	/* Of the latest relay. What comes from there says nothing about the client. */
	struct address other_side[STREAM_COUNT];
	struct receipts receipts;

	struct stay *stay;  /* NULL on the way */
	uint64_t arrived;   /* by port_clock() */
	bool has_remainder; /* packets that came before then are still to be read */
};

void berth_watch(struct berth *berth, struct stay *stay);
void berth_unwatch(struct berth *berth);
/* As port_catch_up(). */
void berth_catch_up(struct berth *berth);
void berth_connect(struct berth *berth, const struct route *route);
/* To the client's control address, at once. */
void berth_send(const struct berth *berth, const uint8_t *bytes, size_t length);
