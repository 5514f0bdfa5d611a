/* The Reason Codes of a client's Acknowledges, on their way to the signalling thread. */
#pragma once

#include "mcptt/media/dock.h"
#include "worker.h"

enum {
	RECEIPTS_MAX = 8 /* a power of two, since the counts wrap */
};

struct receipts {
	dock_acknowledged *acknowledged; /* the signalling thread's; may be NULL */
	void *owner;

	uint16_t codes[RECEIPTS_MAX];
	atomic_uint added;
	atomic_uint taken;
	atomic_bool posted;
	struct command report;
};

/* For one worker at a time. False if the signalling thread has too many still to take. */
bool receipts_add(struct receipts *receipts, struct worker *worker, uint16_t reason_code);
