/*
 * A user's emergency alert, or its cancellation, on the way to the group's owner (TS 24.379
 * 12.1.2.1).
 */
#pragma once

#include "mcptt/call/refusal.h"
#include "served_user.h"

bool alert_is_one(const struct message *request);
/* Accepts the leg unless it gives a refusal. */
struct refusal alert_take(struct served_user *sender, struct leg *leg, struct message *request);
