/*
 * Answers the repeats that come after a transaction has finished (RFC 3261 17, RFC 6026). nta would
 * keep its parsed messages for that, some 25 KB a call. We keep the bytes that must go again.
 */
#pragma once

#include "stack_private.h"

/* Right after the agent is made. */
void aftermath_start(struct sip_stack *stack);
void aftermath_stop(void);
/* Else nta still keeps its transactions. */
bool aftermath_is_in_charge(void);
/* Whether the request that is being delivered has come before, by another branch. */
bool aftermath_saw_merged(void);
