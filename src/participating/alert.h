/* A user's emergency alert, or its cancellation, on the way to the group's owner
 * (TS 24.379 12.1.2.1). */
#pragma once

#include "served_user.h"

bool alert_is_one(const struct message *request);
/* Takes over `request`. */
void alert_take(struct served_user *sender, struct leg *leg, struct message *request);
