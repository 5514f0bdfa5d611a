/*
 * The controlling function (TS 24.379 6.3.3): the focus of each call, and its floor control server.
 */
#pragma once

#include "mcptt/focus/focus.h"

struct controlling;

/* Provides FUNCTION_CONTROLLING. */
int controlling_start(struct controlling **out, struct focus *focus);
/* After its last call has ended. Accepts NULL. */
void controlling_free(struct controlling *controlling);
