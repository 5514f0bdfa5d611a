/* The key of a private call that is secured from end to end (TS 33.180 7.2). */
#pragma once

#include "call.h"

/* Whether a call that comes in is refused unless it brings a key. */
bool secure_needs_key(const struct agent *agent, const struct call_facts *facts);

/* Each gives NULL, or a constant text: why the call cannot be placed, or its warning for a 488. */

/* Makes the key of a call that we place, if it is to be secured. */
const char *secure_make_key(struct call *call);
/* Takes the key that an offer brings, unless the call has it already. */
const char *secure_take_offer(struct call *call, const struct content *content);
/* Takes the I_MESSAGE of a Connect, which has none if `length` is 0. */
const char *secure_take_message(struct call *call, const uint8_t *message, size_t length);
