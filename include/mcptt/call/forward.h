/* Passing a leg on unchanged, to one place or to several. */
#pragma once

#include "mcptt/call/route.h"

/*
 * Accepts `leg`, and sends `request`, which it takes over, down every route. The first to accept is
 * joined to `leg` and the others are cancelled; if all refuse, `leg` gets the most telling refusal.
 */
void forward(struct node *node, struct leg *leg, struct message *request,
             const struct route *routes, size_t count);
/* The entry of FUNCTION_FORK. Its role is the node. */
function_entry forward_to_branches;
/* Those that had been joined. */
void forward_restore(struct node *node);
