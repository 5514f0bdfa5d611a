/* What <tokens> says, and the part that checks signed tokens, which a build may leave out. */
#pragma once

#include "mcptt/directory/directory.h"

struct item;

struct token_key {
	uint32_t algorithm; /* its place in token_algorithm_names */
	const char *file;
	const char *id;    /* may be NULL */
	const char *bytes; /* a public key in PEM, or an HMAC secret */
	size_t length;
};

struct token_config {
	const char *issuer;
	const char *audience; /* may be NULL */
	struct string_list scopes;
	uint32_t leeway;
	struct token_key *keys; /* none without <tokens> */
	size_t key_count;
};

struct token_verifier {
	/* Turns the bytes of the key's file into a key for its algorithm, or reports why not. */
	void (*prepare_key)(const struct item *item, struct token_key *key);
	/* Like access_token_fault(). */
	const char *(*fault)(const struct token_config *config, const char *mcptt_id,
	                     const char *token);
};

/* As RFC 7518 3.1 names them. Ends in NULL. */
extern const char *const token_algorithm_names[];
/* NULL in a build without libjwt. */
extern const struct token_verifier *const token_verifier;
