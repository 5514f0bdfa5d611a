#include "ibc.h"
#include "mikey.h"

static void put(struct text *out, size_t size, uint32_t number)
{
	while (size--) {
		uint8_t octet = number >> 8 * size;

		text_append(out, &octet, 1);
	}
}

/* The type of the payload that comes after the identities of roles below `role`. */
static enum mikey_payload payload_from(const struct mikey_message *message, unsigned role)
{
	for (; role < MIKEY_ROLES; role++)
		if (message->ids[role].bytes)
			return MIKEY_IDR;
	return MIKEY_SAKKE;
}

/* RFC 3830 6.1. With no crypto session the default SRTP profile applies (TS 33.180 E.3.1). */
static void put_header(struct text *out, uint32_t csb_id)
{
	put(out, 1, MIKEY_VERSION);
	put(out, 1, MIKEY_TYPE_SAKKE);
	put(out, 1, MIKEY_T);
	put(out, 1, MIKEY_PRF_HMAC_SHA_256);
	put(out, 4, csb_id);
	put(out, 1, 0);
	put(out, 1, MIKEY_MAP_EMPTY);
}

/* RFC 6043 6.6 */
static void put_identity(struct text *out, const struct mikey_message *message, unsigned role)
{
	const struct octets *id = &message->ids[role];

	put(out, 1, payload_from(message, role + 1));
	put(out, 1, role);
	put(out, 1, MIKEY_ID_URI);
	put(out, 2, id->length);
	text_append(out, id->bytes, id->length);
}

/* Each payload begins with the type of the next. */
void mikey_write(struct text *out, const struct mikey_message *message)
{
	put_header(out, message->csb_id);

	put(out, 1, MIKEY_RAND);
	put(out, 1, MIKEY_NTP_UTC);
	put(out, 4, message->ntp_seconds);
	put(out, 4, 0);

	put(out, 1, payload_from(message, 0));
	put(out, 1, message->rand.length);
	text_append(out, message->rand.bytes, message->rand.length);

	for (unsigned role = 0; role < MIKEY_ROLES; role++)
		if (message->ids[role].bytes)
			put_identity(out, message, role);

	put(out, 1, MIKEY_SIGN);
	put(out, 1, MIKEY_SAKKE_PARAMETERS);
	put(out, 1, MIKEY_SAKKE_SCHEME_UID);
	put(out, 2, SAKKE_DATA_SIZE);
	text_append(out, message->sakke, SAKKE_DATA_SIZE);

	put(out, 2, MIKEY_SIGN_ECCSI | ECCSI_SIGNATURE_SIZE);
}
