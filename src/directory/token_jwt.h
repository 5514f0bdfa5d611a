/* The two halves of the token_verifier of a build with libjwt. */
#pragma once

#include "token.h"

void token_key_prepare(const struct item *item, struct token_key *key);
const char *token_jwt_fault(const struct token_config *config, const char *mcptt_id,
                            const char *token);
