/* The function that carries legs over SIP: each of its legs is one dialog or transaction. */
#pragma once

#include "mcptt/call/node.h"
#include "mcptt/sip/stack.h"

struct gateway;

/* Serves the stack's requests, and provides FUNCTION_GATEWAY. It restores its own legs and the
 * forks, and has the stack follow the directory. */
int gateway_start(struct gateway **out, struct node *node, struct sip_stack *stack);
/* Ends every leg, towards both sides, and refuses new ones. */
void gateway_shut_down(struct gateway *gateway);
/*
 * Whether no leg is left, and no request or subscription is still winding down. The dialogs of
 * calls wind down in the stack: see sip_stack_dialog_count().
 */
bool gateway_is_idle(const struct gateway *gateway);
/*
 * After gateway_shut_down(), and before the stack stops. Forgets what is winding down. Accepts
 * NULL.
 */
void gateway_free(struct gateway *gateway);
