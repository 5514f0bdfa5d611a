/* The role's state, and its two entries. */
#pragma once

#include "mcptt/call/refusal.h"
#include "mcptt/participating/participating.h"
#include "usage.h"

struct participating {
	struct node *node;
	struct usage_table usage;
};

function_entry originating_take;
function_entry terminating_take;

/* The streams that we anchor when the controlling function is on another server (rules P2, P3). */
unsigned participating_streams(const struct participating *role);
