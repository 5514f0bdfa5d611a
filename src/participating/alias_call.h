/*
 * Calls to a functional alias that cannot be left to the controlling function: it does not know a
 * caller's private call list, and its 300 would not reach a client that has called by REFER.
 */
#pragma once

#include "role.h"

bool alias_call_needs_holders(const struct served_user *caller, const struct message *invitation);
/* Accepts the leg unless it gives a refusal. */
struct refusal alias_call_start(struct served_user *caller, struct leg *leg,
                                const struct message *invitation);
