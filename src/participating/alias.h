/* The functional aliases of a served user (TS 24.379 9A.2.2.2). All its clients share them. */
#pragma once

#include "mcptt/call/refusal.h"
#include "served_user.h"

/* Whether a PUBLISH or SUBSCRIBE for presence is about aliases, and not about affiliations. */
bool alias_is_subject(const struct served_user *user, const struct message *request);
/* Such a request from a client of the user. Accepts the leg unless it gives a refusal. */
struct refusal alias_take(struct served_user *user, struct leg *leg, const struct message *request);

/* Takes any alias that is not active out of what the user's client has sent, or is to be sent. */
void alias_screen_sent(const struct served_user *user, struct message *message);
void alias_screen_delivered(const struct served_user *user, struct message *request);

/* Deactivates them all, when the user's last client has signed off. */
void aliases_sign_off(struct served_user *user);
/* Follows a change of the configuration, made while we ran or while we were stopped. */
void aliases_review(struct served_user *user, bool after_start);
/* Whether any is still between us and its owner. */
bool aliases_are_pending(const struct served_user *user);
/* Deactivates nothing. */
void aliases_free(struct served_user *user);
