/* In place of ibc.c and cipher.c, in a build without wolfSSL and libsrtp2. */
#include <errno.h>

#include "ibc.h"
#include "mcptt/keys/cipher.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"

const char *ibc_unavailable(void)
{
	return "this build cannot secure calls: it lacks the feature 'keys' (wolfSSL and libsrtp2)";
}

int ibc_draw_master(struct ibc_master *out)
{
	return -ENOTSUP;
}

int ibc_publish(struct ibc_public *out, const struct ibc_master *master)
{
	return -ENOTSUP;
}

int ibc_issue(struct ibc_private *out, const struct ibc_master *master,
              const struct ibc_identity *identity)
{
	return -ENOTSUP;
}

int ibc_check_public(const struct ibc_public *kms)
{
	return -ENOTSUP;
}

int ibc_check_private(const struct ibc_public *kms, const struct ibc_identity *identity,
                      const struct ibc_private *keys)
{
	return -ENOTSUP;
}

int ibc_encapsulate(uint8_t data[SAKKE_DATA_SIZE], const struct ibc_public *kms,
                    const struct ibc_identity *receiver, const uint8_t ssv[SAKKE_SSV_SIZE])
{
	return -ENOTSUP;
}

int ibc_decapsulate(uint8_t ssv[SAKKE_SSV_SIZE], const struct ibc_public *kms,
                    const struct ibc_identity *receiver, const struct ibc_private *keys,
                    const uint8_t data[SAKKE_DATA_SIZE])
{
	return -ENOTSUP;
}

int ibc_sign(uint8_t signature[ECCSI_SIGNATURE_SIZE], const struct ibc_public *kms,
             const struct ibc_identity *signer, const struct ibc_private *keys,
             const uint8_t *message, size_t length)
{
	return -ENOTSUP;
}

int ibc_verify(const uint8_t signature[ECCSI_SIGNATURE_SIZE], const struct ibc_public *kms,
               const struct ibc_identity *signer, const uint8_t *message, size_t length)
{
	return -ENOTSUP;
}

int cipher_new(struct cipher **out, const struct pck *pck)
{
	return -ENOTSUP;
}

void cipher_free(struct cipher *cipher)
{
}

int cipher_protect_rtp(struct cipher *cipher, uint8_t *packet, size_t *length, size_t capacity)
{
	return -ENOTSUP;
}

int cipher_protect_rtcp(struct cipher *cipher, uint8_t *packet, size_t *length, size_t capacity)
{
	return -ENOTSUP;
}

int cipher_unprotect_rtp(struct cipher *cipher, uint8_t *packet, size_t *length)
{
	return -ENOTSUP;
}

int cipher_unprotect_rtcp(struct cipher *cipher, uint8_t *packet, size_t *length)
{
	return -ENOTSUP;
}
