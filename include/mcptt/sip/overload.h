/*
 * When calls come faster than the server can set them up, the stack marks those that have waited
 * too long as excess. Refusing them keeps the wait short for all else.
 */
#pragma once

#include <stdint.h>

#include "mcptt/sip/stack.h"

struct sip_overload_status {
	bool overloaded;
	uint64_t calls_shed;
};

/* Sees an excess request before it is checked or authenticated. True has it shed there and then. */
typedef bool sip_excess_filter(const struct sip_received *request);

/* Without a filter no request is excess. */
void sip_overload_control(struct sip_stack *stack, sip_excess_filter *is_dispensable);
struct sip_overload_status sip_overload_status(const struct sip_stack *stack);

/* Only an INVITE or REFER outside a dialog can be. */
bool sip_received_is_excess(const struct sip_received *request);
/* Refuses it with 503 and Retry-After. */
void sip_received_shed(struct sip_received *request);
