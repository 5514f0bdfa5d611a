/*
 * Tells overload from a slow machine, a stall and a burst, by how new calls queue for the server.
 * Times are in milliseconds.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
	BACKLOG_LONGEST_WAIT = 50, /* a call crosses the queue twice, and has 300 ms in TS 22.179 */
	BACKLOG_DEPTH = 256,       /* calls */
	BACKLOG_ONSET = 200,       /* it must end well before T1, when all would be sent again */
};

/* A new call, as it is taken from the queue. */
struct queued_call {
	uint64_t taken;
	uint64_t wait;
	bool crowded; /* the queue is close to losing messages */
};

/* A zeroed one is ready for use. */
struct backlog {
	uint64_t taken[BACKLOG_DEPTH]; /* a ring, of the latest calls */
	unsigned oldest;
	struct queued_call first_deep; /* of those in a row that found the queue deep */
	unsigned deep_count;
};

bool queued_call_is_late(const struct queued_call *call);
/* Takes each call in turn. True if calls have been coming faster than they are served. */
bool backlog_grows(struct backlog *backlog, const struct queued_call *call);
