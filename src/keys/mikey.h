/* The MIKEY-SAKKE I_MESSAGE (RFC 3830 6, RFC 6043, RFC 6509; TS 33.180 annex E), as octets. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "mcptt/base/text.h"

enum mikey_payload {
	MIKEY_SIGN = 4,
	MIKEY_T = 5,
	MIKEY_SP = 10,
	MIKEY_RAND = 11,
	MIKEY_IDR = 14,
	MIKEY_EXTENSION = 21,
	MIKEY_SAKKE = 26,
};

enum mikey_role {
	MIKEY_INITIATOR = 1,
	MIKEY_RESPONDER = 2,
	MIKEY_INITIATOR_KMS = 6,
	MIKEY_RESPONDER_KMS = 7,
	MIKEY_HIDDEN_INITIATOR = 8, /* a UID in place of the URI (TS 33.180 E.7) */
	MIKEY_HIDDEN_RESPONDER = 9,
	MIKEY_ROLES,
};

enum mikey_map {
	MIKEY_MAP_SRTP_ID,
	MIKEY_MAP_EMPTY,
	MIKEY_MAP_GENERIC_ID,
};

enum {
	MIKEY_VERSION = 1,
	MIKEY_TYPE_SAKKE = 26,
	MIKEY_PRF_HMAC_SHA_256 = 1,
	MIKEY_NTP_UTC = 0,
	MIKEY_ID_URI = 1,
	MIKEY_SAKKE_PARAMETERS = 1,
	MIKEY_SAKKE_SCHEME_UID = 2,
	MIKEY_SIGN_ECCSI = 2 << 12, /* above the 12 bits of the length */
	MIKEY_RAND_MIN = 16,
	MIKEY_MESSAGE_MAX = 4096,
};

struct octets {
	const uint8_t *bytes; /* NULL if absent */
	size_t length;
};

/* It points into the octets that it was read from. */
struct mikey_message {
	uint32_t csb_id;
	uint32_t ntp_seconds;
	struct octets rand;
	struct octets ids[MIKEY_ROLES];
	const uint8_t *sakke; /* SAKKE_DATA_SIZE octets */
	/* Only after reading: */
	struct octets signed_part;
	const uint8_t *signature; /* ECCSI_SIGNATURE_SIZE octets */
};

/* NULL, or a constant text that says what is wrong with it. */
const char *mikey_read(struct mikey_message *out, const uint8_t *bytes, size_t length);
/* Appends all that is signed, which is all but the signature's value. */
void mikey_write(struct text *out, const struct mikey_message *message);
