/* The participating function (TS 24.379 6.3.2): it serves users, as they call and are called. */
#pragma once

#include "mcptt/call/node.h"

struct participating;

/* Provides FUNCTION_ORIGINATING and FUNCTION_TERMINATING. */
int participating_start(struct participating **out, struct node *node);
/*
 * Closes the legs that it holds of its own accord. Affiliations stay, at their owners and in the
 * store. Accepts NULL.
 */
void participating_shut_down(struct participating *participating);
/* After its last leg has closed. Accepts NULL. */
void participating_free(struct participating *participating);
