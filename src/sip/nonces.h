/*
 * Digest nonces. Issuing one leaves no state: it carries its own age and a keyed hash that ties it
 * to one host. Only a nonce that came back with the right password is remembered, to refuse
 * replays. Times are in milliseconds.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "mcptt/base/address.h"

enum {
	NONCE_WINDOW = 64, /* how far nonce counts may arrive out of order */
};

struct nonce_text {
	char text[65];
};

struct nonce {
	uint64_t issued;
	uint64_t serial;
};

struct nonces {
	unsigned char key[32];
	uint64_t lifetime;
	size_t capacity;
	uint64_t last_serial;
	uint64_t forgotten_serial; /* up to here, a nonce not in `used` may have been used */
	struct used_nonce *used;   /* in the order of first use */
};

void nonces_init(struct nonces *nonces, uint64_t lifetime, size_t capacity);
void nonces_free(struct nonces *nonces);
struct nonce_text nonces_issue(struct nonces *nonces, const struct address *host, uint64_t now);
/* False unless we gave it to that host, and it has not expired. */
bool nonces_read(const struct nonces *nonces, struct nonce *out, const char *text,
                 const struct address *host, uint64_t now);
/* False for a replay. `count` is 0 from a client without qop, which uses the nonce up. */
bool nonces_spend(struct nonces *nonces, const struct nonce *nonce, uint32_t count, uint64_t now);
