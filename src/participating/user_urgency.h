/*
 * What a user's own profile says to its emergencies (TS 24.379 6.3.2.1.8). The rest is the
 * controller's.
 */
#pragma once

#include "mcptt/call/urgency.h"

/*
 * Checks an INVITE or re-INVITE to `target`. An emergency call goes on without an alert that is not
 * allowed: `*report` is then set to the INFO that tells the user so.
 */
struct refusal user_urgency_screen(const struct user *user, struct message *request,
                                   const char *target, bool to_group,
                                   const struct message **report);
/* Checks what a request cancels, as far as we can tell without knowing whose it is. */
struct refusal user_urgency_check_cancel(const struct user *user, const struct mcptt_info *info,
                                         bool to_group);
