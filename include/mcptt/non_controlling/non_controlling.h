/*
 * The non-controlling function (TS 24.379 6.3.4, 10.1.1.5): the focus of one constituent group's
 * members in a temporary group's call. All its state is in the groups and calls of `focus`.
 */
#pragma once

#include "mcptt/focus/focus.h"

/* Provides FUNCTION_NON_CONTROLLING. */
void non_controlling_start(struct focus *focus);
