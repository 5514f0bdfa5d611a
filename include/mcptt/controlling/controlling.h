/* The controlling function (TS 24.379 6.3.3): the focus of each call, and its floor control server.
 */
#pragma once

#include "mcptt/call/node.h"

struct controlling;

/* Provides FUNCTION_CONTROLLING. */
int controlling_start(struct controlling **out, struct node *node);
/* Sends no more of its own accord. Accepts NULL. */
void controlling_shut_down(struct controlling *controlling);
/* After its last call has ended. Accepts NULL. */
void controlling_free(struct controlling *controlling);
