/* The arithmetic of digest authentication (RFC 7616 3.4, RFC 8760). */
#pragma once

#include <stdbool.h>

#include "mcptt/directory/directory.h"

/* The parameters of an Authorization header, without their quotes. */
struct digest_credentials {
	enum digest_algorithm algorithm;
	const char *username;
	const char *realm;
	const char *nonce;
	const char *uri;
	const char *response;
	const char *qop; /* NULL from a client of RFC 2069, and then the next two are unused */
	const char *nc;
	const char *cnonce;
};

/* Lower case; empty if hashing failed. */
struct digest_hex {
	char text[129];
};

const char *digest_algorithm_name(enum digest_algorithm algorithm);
/* NULL means MD5. 0 for one that we do not have. */
unsigned digest_algorithm_named(const char *name);
/* Whether it has a password or a hash of one. Accepts NULL. */
bool digest_has_secret(const struct user *user);
/* Whether it has a password, or the hash of one by that algorithm. */
bool digest_can_use(const struct user *user, enum digest_algorithm algorithm);
/* What the credentials' `response` has to be. */
struct digest_hex digest_response(const struct digest_credentials *credentials, const char *method,
                                  const struct user *user);
/* Whether the response shows the user's secret. For a NULL user it does the same work, in vain. */
bool digest_verify(const struct digest_credentials *credentials, const char *method,
                   const struct user *user);
