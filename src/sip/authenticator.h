/* Digest authentication of requests (RFC 3261 22). */
#pragma once

#include "accounts.h"
#include "mcptt/sip/received.h"
#include "nonces.h"
#include "slowing.h"

/* A zeroed one may be freed. */
struct authenticator {
	struct accounts accounts;
	struct nonces nonces;
	struct slowing slowing;
};

int authenticator_init(struct authenticator *authenticator, const struct directory *directory);
/* The nonces and the count of failures stay. */
int authenticator_follow(struct authenticator *authenticator, const struct directory *directory);
void authenticator_free(struct authenticator *authenticator);
/* Sets the request's user, or else challenges or refuses it and returns false. */
bool authenticate(struct sip_received *request);
