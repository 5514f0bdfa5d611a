/* The function that carries legs over SIP: each of its legs is one dialog. */
#pragma once

#include "mcptt/call/node.h"
#include "mcptt/sip/stack.h"

struct gateway;

/* Serves the stack's requests, and provides FUNCTION_GATEWAY. */
int gateway_start(struct gateway **out, struct node *node, struct sip_stack *stack);
/* Ends every call, towards both sides, and refuses new ones. */
void gateway_shut_down(struct gateway *gateway);
/* After gateway_shut_down(). Accepts NULL. */
void gateway_free(struct gateway *gateway);
