/* Access tokens for service authorisation (TS 33.180 B.2.2): a user's fixed one, or a JWT. */
#pragma once

#include <stdbool.h>

#include "mcptt/directory/directory.h"

/* Whether the user needs one: it has a fixed token, or <tokens> is configured. */
bool access_token_required(const struct directory *directory, const struct user *user);
/*
 * NULL if the token is good and is this user's, else a constant text for the log that says why not.
 * A JWT's signature, algorithm, expiry, issuer, scope and mcptt_id are checked.
 */
const char *access_token_fault(const struct directory *directory, const struct user *user,
                               const char *token);
