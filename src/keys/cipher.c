#include "mcptt/keys/cipher.h"

#include <arpa/inet.h>
#include <errno.h>
#include <pthread.h>
#include <sodium.h>
#include <srtp2/srtp.h>
#include <stdlib.h>
#include <string.h>

#include "derive.h"
#include "mcptt/wire/rtp.h"

enum {
	TAG_SIZE = 16,
	MKI_SIZE = 4,
	ROC_SIZE = 4,
	SRTCP_INDEX_SIZE = 4,
	RTCP_HEADER_SIZE = 8,
	PACKET_MAX = UINT16_MAX,
};

_Static_assert(CIPHER_ROOM >= SRTP_MAX_TRAILER_LEN + SRTCP_INDEX_SIZE, "libsrtp2 needs more room");

struct cipher {
	srtp_t outbound;
	srtp_t inbound;
	uint8_t mki[MKI_SIZE];
};

static srtp_err_status_t library_status;

static void start_library(void)
{
	library_status = srtp_init();
}

static int to_errno(srtp_err_status_t status)
{
	switch (status) {
	case srtp_err_status_ok:
		return 0;
	case srtp_err_status_alloc_fail:
		return -ENOMEM;
	case srtp_err_status_replay_fail:
	case srtp_err_status_replay_old:
		return -EALREADY;
	case srtp_err_status_bad_mki:
		return -ENOKEY;
	default:
		return -EBADMSG;
	}
}

static int open_direction(struct cipher *cipher, const struct pck *pck, bool outbound)
{
	uint8_t master[MASTER_SIZE];
	srtp_master_key_t key = { .key = master, .mki_id = cipher->mki, .mki_size = MKI_SIZE };
	srtp_master_key_t *keys[] = { &key };
	srtp_policy_t policy = {
		.ssrc.type = outbound ? ssrc_any_outbound : ssrc_any_inbound,
		.keys = keys,
		.num_master_keys = COUNT_OF(keys),
	};
	srtp_t session;

	derive_master(master, pck, outbound == pck->initiator ? CS_ID_INITIATOR : CS_ID_RESPONDER);
	srtp_crypto_policy_set_aes_gcm_128_16_auth(&policy.rtp);
	srtp_crypto_policy_set_aes_gcm_128_16_auth(&policy.rtcp);
	int err = to_errno(srtp_create(&session, &policy));
	sodium_memzero(master, sizeof(master));
	if (!err)
		*(outbound ? &cipher->outbound : &cipher->inbound) = session;
	return err;
}

void cipher_free(struct cipher *cipher)
{
	if (!cipher)
		return;
	if (cipher->outbound)
		srtp_dealloc(cipher->outbound);
	if (cipher->inbound)
		srtp_dealloc(cipher->inbound);
	free(cipher);
}

int cipher_new(struct cipher **out, const struct pck *pck)
{
	static pthread_once_t started = PTHREAD_ONCE_INIT;
	const uint32_t mki = htonl(pck->id);

	pthread_once(&started, start_library);
	if (library_status != srtp_err_status_ok)
		return -ENOTSUP;

	struct cipher *cipher = calloc(1, sizeof(*cipher));
	if (!cipher)
		return -ENOMEM;
	memcpy(cipher->mki, &mki, sizeof(mki));
	int err = open_direction(cipher, pck, true);
	if (!err)
		err = open_direction(cipher, pck, false);
	if (err) {
		cipher_free(cipher);
		return err;
	}
	*out = cipher;
	return 0;
}

typedef srtp_err_status_t protector(srtp_t session, void *packet, int *length, unsigned use_mki,
                                    unsigned key_index);
typedef srtp_err_status_t unprotector(srtp_t session, void *packet, int *length, unsigned use_mki);

static int protect(protector *apply, struct cipher *cipher, uint8_t *packet, size_t *length,
                   size_t capacity)
{
	if (*length > PACKET_MAX || capacity < *length + CIPHER_ROOM)
		return -ENOBUFS;

	int size = (int)*length;
	int err = to_errno(apply(cipher->outbound, packet, &size, true, 0));
	if (!err)
		*length = size;
	return err;
}

int cipher_protect_rtp(struct cipher *cipher, uint8_t *packet, size_t *length, size_t capacity)
{
	return protect(srtp_protect_mki, cipher, packet, length, capacity);
}

int cipher_protect_rtcp(struct cipher *cipher, uint8_t *packet, size_t *length, size_t capacity)
{
	return protect(srtp_protect_rtcp_mki, cipher, packet, length, capacity);
}

/* `end` is where the MKI ends. */
static int unprotect(unprotector *apply, struct cipher *cipher, uint8_t *packet, size_t end,
                     size_t *length)
{
	if (end > PACKET_MAX)
		return -EBADMSG;

	int size = (int)end;
	int err = to_errno(apply(cipher->inbound, packet, &size, true));
	if (!err)
		*length = size;
	return err;
}

static bool mki_ends_at(const struct cipher *cipher, const uint8_t *packet, size_t end)
{
	return memcmp(packet + end - MKI_SIZE, cipher->mki, MKI_SIZE) == 0;
}

int cipher_unprotect_rtp(struct cipher *cipher, uint8_t *packet, size_t *length)
{
	struct rtp_header header;
	size_t end = *length;

	if (rtp_read(&header, packet, end, true) != 0)
		return -EBADMSG;
	/* Some peers append their rollover counter (RFC 4771). Both ends count from 0 anyway. */
	if (!mki_ends_at(cipher, packet, end) && mki_ends_at(cipher, packet, end - ROC_SIZE))
		end -= ROC_SIZE;
	if (end < header.length + TAG_SIZE + MKI_SIZE)
		return -EBADMSG;
	return unprotect(srtp_unprotect_mki, cipher, packet, end, length);
}

int cipher_unprotect_rtcp(struct cipher *cipher, uint8_t *packet, size_t *length)
{
	if (*length < RTCP_HEADER_SIZE + TAG_SIZE + SRTCP_INDEX_SIZE + MKI_SIZE)
		return -EBADMSG;
	return unprotect(srtp_unprotect_rtcp_mki, cipher, packet, *length, length);
}
