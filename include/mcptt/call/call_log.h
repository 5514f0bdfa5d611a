/* The lines by which an operator follows a call. Each names it by the invitation that began it. */
#pragma once

#include "mcptt/call/message.h"

void call_log_set_up(const struct message *invitation, bool floor_control);
/* A request was refused that no call in the ledger stands for. An invitation gets a call record. */
void call_log_refused(const struct message *invitation, const struct message *reason);
/* `by` is the party that left, or NULL if the server ended the call. */
void call_log_released(const struct message *invitation, const char *by,
                       const struct message *reason);
/* A member of a group call `event`: "joined", "left", "did not join". `reason` may be NULL. */
void call_log_member(const struct message *invitation, const char *member, const char *event,
                     const struct message *reason);
