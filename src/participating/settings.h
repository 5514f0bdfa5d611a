/* Service settings, and service authorisation by PUBLISH (TS 24.379 7.3.3-7.3.6). */
#pragma once

#include "mcptt/call/refusal.h"
#include "served_user.h"

void settings_publish(struct served_user *user, struct leg *leg, const struct message *request);
/* Accepts the leg unless it gives a refusal. */
struct refusal settings_subscribe(struct served_user *user, struct leg *leg,
                                  const struct message *request);
watchers_describe settings_describe;
