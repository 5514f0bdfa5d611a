/* The server's figures in Prometheus's text format. */
#pragma once

#include <event2/buffer.h>

#include "mcptt/call/node.h"
#include "mcptt/sip/stack.h"

void metrics_write(struct evbuffer *out, const struct node *node, const struct sip_stack *stack);
