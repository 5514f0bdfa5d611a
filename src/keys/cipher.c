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
	PACKET_MAX = 4096,
	ROC_SEARCHED = 64, /* 23 hours of unbroken speech in packets of 20 ms */
};

_Static_assert(CIPHER_ROOM >= SRTP_MAX_TRAILER_LEN + SRTCP_INDEX_SIZE, "libsrtp2 needs more room");

struct cipher {
	srtp_t outbound;
	srtp_t inbound;
	uint8_t mki[MKI_SIZE];
	uint8_t peer_master[MASTER_SIZE];
	bool in_step; /* an RTP packet has passed, so the rollover counter is known */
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

/* A stream for one SSRC, or the pattern for all of one direction. */
static int add_stream(srtp_t session, srtp_ssrc_t ssrc, struct cipher *cipher,
                      uint8_t master[MASTER_SIZE])
{
	srtp_master_key_t key = { .key = master, .mki_id = cipher->mki, .mki_size = MKI_SIZE };
	srtp_master_key_t *keys[] = { &key };
	srtp_policy_t policy = { .ssrc = ssrc, .keys = keys, .num_master_keys = COUNT_OF(keys) };

	srtp_crypto_policy_set_aes_gcm_128_16_auth(&policy.rtp);
	srtp_crypto_policy_set_aes_gcm_128_16_auth(&policy.rtcp);
	return to_errno(srtp_add_stream(session, &policy));
}

static int open_sessions(struct cipher *cipher, const struct pck *pck)
{
	uint8_t master[MASTER_SIZE];

	if (srtp_create(&cipher->outbound, NULL) || srtp_create(&cipher->inbound, NULL))
		return -ENOMEM;
	derive_master(master, pck, pck->initiator ? CS_ID_INITIATOR : CS_ID_RESPONDER);
	derive_master(cipher->peer_master, pck, pck->initiator ? CS_ID_RESPONDER : CS_ID_INITIATOR);
	int err = add_stream(cipher->outbound, (srtp_ssrc_t){ .type = ssrc_any_outbound }, cipher,
	                     master);
	sodium_memzero(master, sizeof(master));
	return err ? err
	           : add_stream(cipher->inbound, (srtp_ssrc_t){ .type = ssrc_any_inbound }, cipher,
	                        cipher->peer_master);
}

void cipher_free(struct cipher *cipher)
{
	if (!cipher)
		return;
	if (cipher->outbound)
		srtp_dealloc(cipher->outbound);
	if (cipher->inbound)
		srtp_dealloc(cipher->inbound);
	sodium_memzero(cipher, sizeof(*cipher));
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
	int err = open_sessions(cipher, pck);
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

/* On a copy, since a failure may leave the packet half decrypted. */
static int try_roc(struct cipher *cipher, uint32_t ssrc, uint32_t roc, uint8_t *packet, size_t end,
                   size_t *length)
{
	_Alignas(uint32_t) uint8_t copy[PACKET_MAX];

	memcpy(copy, packet, end);
	srtp_set_stream_roc(cipher->inbound, ssrc, roc);
	int err = unprotect(srtp_unprotect_mki, cipher, copy, end, length);
	if (!err)
		memcpy(packet, copy, *length);
	return err;
}

/* The peer may have been sending since long before this cipher was made (RFC 3711 3.3.1). */
static int get_in_step(struct cipher *cipher, uint32_t ssrc, uint8_t *packet, size_t end,
                       size_t *length)
{
	uint32_t roc;
	bool known = srtp_get_stream_roc(cipher->inbound, ssrc, &roc) == srtp_err_status_ok;
	int err = known ? 0
	                : add_stream(cipher->inbound, (srtp_ssrc_t){ ssrc_specific, ssrc }, cipher,
	                             cipher->peer_master);

	if (err)
		return err;
	roc = 0;
	do
		err = try_roc(cipher, ssrc, roc, packet, end, length);
	while (err == -EBADMSG && ++roc < ROC_SEARCHED);
	if (err && !known)
		srtp_remove_stream(cipher->inbound, htonl(ssrc));
	cipher->in_step = !err;
	return err;
}

int cipher_unprotect_rtp(struct cipher *cipher, uint8_t *packet, size_t *length)
{
	struct rtp_header header;
	size_t end = *length;

	if (rtp_read(&header, packet, end, true) != 0)
		return -EBADMSG;
	/* Some peers append their rollover counter (RFC 4771). We keep our own. */
	if (!mki_ends_at(cipher, packet, end) && mki_ends_at(cipher, packet, end - ROC_SIZE))
		end -= ROC_SIZE;
	if (end < header.length + TAG_SIZE + MKI_SIZE || end > PACKET_MAX)
		return -EBADMSG;
	if (!cipher->in_step)
		return get_in_step(cipher, header.ssrc, packet, end, length);
	return unprotect(srtp_unprotect_mki, cipher, packet, end, length);
}

int cipher_unprotect_rtcp(struct cipher *cipher, uint8_t *packet, size_t *length)
{
	if (*length < RTCP_HEADER_SIZE + TAG_SIZE + SRTCP_INDEX_SIZE + MKI_SIZE ||
	    *length > PACKET_MAX)
		return -EBADMSG;
	return unprotect(srtp_unprotect_rtcp_mki, cipher, packet, *length, length);
}
