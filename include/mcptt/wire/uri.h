/* SIP and tel URIs as identities: MCPTT IDs, group IDs, public identities and PSIs. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
	URI_MAX = 255 /* the longest that a floor control field can carry (TS 24.380 8.1.3) */
};

struct uri {
	char scheme[8];         /* lower case: sip, sips or tel */
	char user[URI_MAX + 1]; /* needless escapes undone; the number of a tel URI; may be empty */
	char host[URI_MAX + 1]; /* lower case; IPv6 shortest and in brackets; empty for tel */
	uint16_t port;          /* 0 if absent */
	char transport[8];      /* lower case, cut to fit; empty if absent */
};

/*
 * What two spellings of one identity have in common (RFC 3261 19.1.4, RFC 3966 4). It ignores
 * `transport`, which names a way to an identity and not the identity, and any other parameter but
 * user, ttl, method and maddr, or ext, isub and phone-context of a tel URI.
 */
struct uri_key {
	char text[URI_MAX + 1];
};

/*
 * False if `text` is NULL, too long or no such URI. What passes has no white space, control
 * character, quote or angle bracket, so it is safe between <> in a header.
 */
bool uri_parse(struct uri *out, const char *text);
bool uri_key(struct uri_key *out, const char *text);
/* Whether both are valid and have the same key, and no parameter but `transport` conflicts. */
bool uri_equal(const char *a, const char *b);
