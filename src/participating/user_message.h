/* MESSAGE requests from one user to another: call-back, and changing a selected group. */
#pragma once

#include "mcptt/call/refusal.h"
#include "served_user.h"

/* Accepts the leg unless it gives a refusal. */
struct refusal user_message_take(struct served_user *sender, struct leg *leg,
                                 struct message *request);
