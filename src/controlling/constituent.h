/*
 * The constituent groups in a temporary group's call (TS 24.379 10.1.1.4.1.2, TS 24.380 6.3.4.8).
 */
#pragma once

#include "mcptt/focus/group_call.h"

/* An INVITE from a non-controlling function. Accepts or refuses the leg. */
void constituent_take(struct focus *focus, struct leg *leg, const struct message *invitation);

/* For struct focus. */
extern const struct leg_events constituent_events;
void constituent_invite(struct group_call *call, const struct member *constituent);
void constituents_start(struct group_call *call);
