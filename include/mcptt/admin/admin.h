/* The HTTP server of <admin>: health and metrics. */
#pragma once

#include "mcptt/call/node.h"
#include "mcptt/sip/stack.h"

struct admin;

/* Logs why it cannot listen. */
int admin_start(struct admin **out, const struct node *node, const struct sip_stack *stack);
/* Accepts NULL. */
void admin_stop(struct admin *admin);
