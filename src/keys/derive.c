#include "derive.h"

#include <arpa/inet.h>
#include <sodium.h>
#include <string.h>

/* RFC 3830 4.1.3 */
enum {
	LABEL_KEY = 0x2AD01C64,
	LABEL_SALT = 0x39A2C14B,
};

struct label {
	uint32_t constant;
	uint8_t cs_id;
};

/* HMAC-SHA-256 of `prefix` and the label. */
static void mac(uint8_t out[crypto_auth_hmacsha256_BYTES], const struct pck *pck,
                const uint8_t *prefix, size_t prefix_length, struct label label)
{
	const uint32_t constant = htonl(label.constant);
	const uint32_t csb_id = htonl(pck->id);
	crypto_auth_hmacsha256_state state;

	crypto_auth_hmacsha256_init(&state, pck->key, sizeof(pck->key));
	crypto_auth_hmacsha256_update(&state, prefix, prefix_length);
	crypto_auth_hmacsha256_update(&state, (const uint8_t *)&constant, sizeof(constant));
	crypto_auth_hmacsha256_update(&state, &label.cs_id, sizeof(label.cs_id));
	crypto_auth_hmacsha256_update(&state, (const uint8_t *)&csb_id, sizeof(csb_id));
	crypto_auth_hmacsha256_update(&state, pck->rand, pck->rand_length);
	crypto_auth_hmacsha256_final(&state, out);
	sodium_memzero(&state, sizeof(state));
}

/* RFC 3830 4.1.2 with RFC 6043 6.1, for a key and an output of at most one block. */
static void prf(uint8_t *out, size_t length, const struct pck *pck, struct label label)
{
	uint8_t block[crypto_auth_hmacsha256_BYTES];

	mac(block, pck, NULL, 0, label);
	mac(block, pck, block, sizeof(block), label);
	memcpy(out, block, length);
	sodium_memzero(block, sizeof(block));
}

void derive_master(uint8_t out[MASTER_SIZE], const struct pck *pck, uint8_t cs_id)
{
	prf(out, MASTER_KEY_SIZE, pck, (struct label){ LABEL_KEY, cs_id });
	prf(out + MASTER_KEY_SIZE, MASTER_SALT_SIZE, pck, (struct label){ LABEL_SALT, cs_id });
}
