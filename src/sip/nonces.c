#include "nonces.h"

#include <assert.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#include "mcptt/base/table.h"

struct sealed_nonce {
	struct nonce nonce;
	unsigned char seal[16];
};

_Static_assert(sizeof(struct nonce_text) == 2 * sizeof(struct sealed_nonce) + 1, "it goes in hex");

struct used_nonce {
	struct nonce nonce;
	uint32_t highest;
	uint64_t seen; /* bit n: the count `highest - n` */
	UT_hash_handle hh;
};

void nonces_init(struct nonces *nonces, uint64_t lifetime, size_t capacity)
{
	*nonces = (struct nonces){ .lifetime = lifetime, .capacity = capacity };
	randombytes_buf(nonces->key, sizeof(nonces->key));
}

static void forget_oldest(struct nonces *nonces)
{
	struct used_nonce *oldest = nonces->used;

	if (oldest->nonce.serial > nonces->forgotten_serial)
		nonces->forgotten_serial = oldest->nonce.serial;
	assert(!oldest->hh.prev); /* which the static analyser cannot see in uthash */
	HASH_DEL(nonces->used, oldest);
	free(oldest);
}

void nonces_free(struct nonces *nonces)
{
	while (nonces->used)
		forget_oldest(nonces);
}

/* The port is left out: a client may answer a challenge over a new connection. */
static struct sealed_nonce seal(const struct nonces *nonces, const struct nonce *nonce,
                                const struct address *source)
{
	struct address_text host = address_host(source);
	struct sealed_nonce sealed = { .nonce = *nonce };
	crypto_generichash_state state;

	crypto_generichash_init(&state, nonces->key, sizeof(nonces->key), sizeof(sealed.seal));
	crypto_generichash_update(&state, (const unsigned char *)nonce, sizeof(*nonce));
	crypto_generichash_update(&state, (const unsigned char *)host.text, strlen(host.text));
	crypto_generichash_final(&state, sealed.seal, sizeof(sealed.seal));
	return sealed;
}

struct nonce_text nonces_issue(struct nonces *nonces, const struct address *host, uint64_t now)
{
	struct nonce nonce = { .issued = now, .serial = ++nonces->last_serial };
	struct sealed_nonce sealed = seal(nonces, &nonce, host);
	struct nonce_text out;

	sodium_bin2hex(out.text, sizeof(out.text), (const unsigned char *)&sealed, sizeof(sealed));
	return out;
}

static bool has_expired(const struct nonces *nonces, const struct nonce *nonce, uint64_t now)
{
	return now - nonce->issued >= nonces->lifetime;
}

bool nonces_read(const struct nonces *nonces, struct nonce *out, const char *text,
                 const struct address *host, uint64_t now)
{
	struct sealed_nonce given;
	size_t length;

	if (sodium_hex2bin((unsigned char *)&given, sizeof(given), text, strlen(text), NULL,
	                   &length, NULL) != 0 ||
	    length != sizeof(given))
		return false;

	struct sealed_nonce expected = seal(nonces, &given.nonce, host);
	*out = given.nonce;
	return sodium_memcmp(given.seal, expected.seal, sizeof(given.seal)) == 0 &&
	       !has_expired(nonces, out, now);
}

static bool spend_first(struct nonces *nonces, const struct nonce *nonce, uint32_t count,
                        uint64_t now)
{
	if (nonce->serial <= nonces->forgotten_serial)
		return false;
	while (nonces->used && (HASH_COUNT(nonces->used) >= nonces->capacity ||
	                        has_expired(nonces, &nonces->used->nonce, now)))
		forget_oldest(nonces);

	struct used_nonce *used = calloc(1, sizeof(*used));
	if (!used)
		return false;
	used->nonce = *nonce;
	used->highest = count ? count : UINT32_MAX;
	used->seen = count ? 1 : UINT64_MAX;
	HASH_ADD(hh, nonces->used, nonce.serial, sizeof(nonce->serial), used);
	if (table_added(used->hh))
		return true;
	free(used);
	return false;
}

/* A sliding window, as in RFC 4303 3.4.3. */
static bool spend_again(struct used_nonce *used, uint32_t count)
{
	if (count > used->highest) {
		uint32_t step = count - used->highest;

		used->seen = step < NONCE_WINDOW ? used->seen << step : 0;
		used->highest = count;
	}

	uint32_t age = used->highest - count;
	if (age >= NONCE_WINDOW || used->seen >> age & 1)
		return false;
	used->seen |= UINT64_C(1) << age;
	return true;
}

bool nonces_spend(struct nonces *nonces, const struct nonce *nonce, uint32_t count, uint64_t now)
{
	struct used_nonce *used;

	HASH_FIND(hh, nonces->used, &nonce->serial, sizeof(nonce->serial), used);
	return used ? count && spend_again(used, count) : spend_first(nonces, nonce, count, now);
}
