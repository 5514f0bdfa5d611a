/*
 * SRTP and SRTCP for both directions of one private call: AEAD_AES_128_GCM (RFC 7714) under keys
 * derived from the PCK, with the PCK-ID as MKI (TS 33.180 7.4, 7.5). A packet takes microseconds.
 * One thread at a time may use a cipher.
 *
 * Keep one cipher for as long as its PCK is in use: a second would know nothing of the packet
 * indexes that the first has spent. If there must be a second, as after a restart, send under a new
 * SSRC. It finds its place in the peer's stream by itself.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "mcptt/keys/pck.h"

enum {
	CIPHER_ROOM = 148 /* the octets that must be free behind a packet to protect it */
};

struct cipher;

/* It keeps no reference to `pck`, which may be wiped. */
int cipher_new(struct cipher **out, const struct pck *pck);
/* Accepts NULL. */
void cipher_free(struct cipher *cipher);

/*
 * All four work in place, on at most 4096 octets aligned to 4, and update `length`.
 *
 * -ENOBUFS unless `capacity` is at least `length` + CIPHER_ROOM; -EALREADY for a sequence number
 * that this SSRC has used; -EBADMSG.
 */
int cipher_protect_rtp(struct cipher *cipher, uint8_t *packet, size_t *length, size_t capacity);
int cipher_protect_rtcp(struct cipher *cipher, uint8_t *packet, size_t *length, size_t capacity);
/* -ENOKEY for another MKI, -EALREADY for a replay, -EBADMSG for a forgery. Drop the packet then. */
int cipher_unprotect_rtp(struct cipher *cipher, uint8_t *packet, size_t *length);
int cipher_unprotect_rtcp(struct cipher *cipher, uint8_t *packet, size_t *length);
