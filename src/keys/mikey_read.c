#include <stdbool.h>

#include "ibc.h"
#include "mikey.h"

enum {
	NTP = 1,
	NTP_UTC_32 = 3,
	PROTOCOL_SRTP = 0,
	SRTP_ID_SIZE = 9,
	LOW_7_BITS = 0x7f,
};

/* After the first problem it gives only zeros and empty strings. */
struct reader {
	struct octets left;
	const char *problem;
	bool has_time;
};

static void require(struct reader *reader, bool condition, const char *problem)
{
	if (!condition && !reader->problem)
		reader->problem = problem;
}

static struct octets take(struct reader *reader, size_t length)
{
	struct octets taken = { reader->left.bytes, length };

	require(reader, length <= reader->left.length, "the I_MESSAGE is cut short");
	if (reader->problem)
		return (struct octets){ 0 };
	reader->left.bytes += length;
	reader->left.length -= length;
	return taken;
}

static uint32_t number(struct reader *reader, size_t size)
{
	struct octets octets = take(reader, size);
	uint32_t value = 0;

	for (size_t i = 0; i < octets.length; i++)
		value = value << 8 | octets.bytes[i];
	return value;
}

/* A length of `size` octets, and then as many. */
static struct octets counted(struct reader *reader, size_t size)
{
	return take(reader, number(reader, size));
}

/* RFC 6043 6.1.1: CS ID, protocol, policies, session data and SPI. */
static void skip_generic_id(struct reader *reader)
{
	take(reader, 2);
	take(reader, number(reader, 1) & LOW_7_BITS);
	counted(reader, 2);
	counted(reader, 1);
}

/* The CS IDs and the MKI of a private call are fixed (TS 33.180 E.1.3), whatever the map says. */
static void skip_map(struct reader *reader)
{
	size_t sessions = number(reader, 1);
	unsigned map = number(reader, 1);

	require(reader, map <= MIKEY_MAP_GENERIC_ID, "the I_MESSAGE has an unknown CS ID map");
	if (map == MIKEY_MAP_SRTP_ID)
		take(reader, sessions * SRTP_ID_SIZE);
	while (map == MIKEY_MAP_GENERIC_ID && sessions--)
		skip_generic_id(reader);
}

/* RFC 3830 6.1. Returns the type of the first payload. */
static unsigned read_header(struct reader *reader, struct mikey_message *out)
{
	require(reader, number(reader, 2) == (MIKEY_VERSION << 8 | MIKEY_TYPE_SAKKE),
	        "not a MIKEY-SAKKE I_MESSAGE");
	unsigned next = number(reader, 1);
	require(reader, (number(reader, 1) & LOW_7_BITS) == MIKEY_PRF_HMAC_SHA_256,
	        "the I_MESSAGE asks for a PRF other than HMAC-SHA-256");
	out->csb_id = number(reader, 4);
	skip_map(reader);
	return next;
}

static void require_first(struct reader *reader, bool seen)
{
	require(reader, !seen, "the I_MESSAGE repeats a payload");
}

/* RFC 3830 6.6, RFC 6043 6.3 */
static void read_time(struct reader *reader, struct mikey_message *out)
{
	unsigned type = number(reader, 1);

	require_first(reader, reader->has_time);
	require(reader, type == MIKEY_NTP_UTC || type == NTP || type == NTP_UTC_32,
	        "the timestamp of the I_MESSAGE is not a time");
	reader->has_time = true;
	out->ntp_seconds = number(reader, 4);
	take(reader, type == NTP_UTC_32 ? 0 : 4);
}

/* RFC 3830 6.11 */
static void read_rand(struct reader *reader, struct mikey_message *out)
{
	require_first(reader, out->rand.bytes);
	out->rand = counted(reader, 1);
	require(reader, out->rand.length >= MIKEY_RAND_MIN,
	        "the RAND of the I_MESSAGE is too short");
}

/* RFC 6043 6.6 */
static void read_identity(struct reader *reader, struct mikey_message *out)
{
	unsigned role = number(reader, 1);

	take(reader, 1); /* its type: peers call a UID a URI too */
	struct octets id = counted(reader, 2);
	if (role >= MIKEY_ROLES)
		return;
	require_first(reader, out->ids[role].bytes);
	out->ids[role] = id;
}

/* Those parameters of the default profile (TS 33.180 E.3) that the cipher depends on. */
static bool fits_profile(unsigned type, uint32_t value)
{
	static const struct {
		uint8_t type, value;
	} profile[] = {
		{ 0, 6 },   /* AES-GCM */
		{ 1, 16 },  /* length of the key */
		{ 4, 12 },  /* of the salt */
		{ 5, 0 },   /* AES-CM as the PRF */
		{ 6, 0 },   /* session keys are derived once */
		{ 20, 16 }, /* length of the tag */
	};

	for (size_t i = 0; i < COUNT_OF(profile); i++)
		if (profile[i].type == type)
			return profile[i].value == value;
	return true;
}

/* RFC 3830 6.10 */
static void read_policy(struct reader *reader, struct mikey_message *out)
{
	(void)out;
	take(reader, 1); /* its number */
	bool fits = number(reader, 1) == PROTOCOL_SRTP;
	struct reader parameters = { .left = counted(reader, 2) };

	while (fits && parameters.left.length && !parameters.problem) {
		unsigned type = number(&parameters, 1);

		fits = fits_profile(type, number(&parameters, number(&parameters, 1)));
	}
	require(reader, !parameters.problem, parameters.problem);
	require(reader, fits, "the I_MESSAGE asks for a cipher other than AEAD_AES_128_GCM");
}

/* RFC 6509 4.2 */
static void read_sakke(struct reader *reader, struct mikey_message *out)
{
	require_first(reader, out->sakke);
	require(reader, number(reader, 2) == (MIKEY_SAKKE_PARAMETERS << 8 | MIKEY_SAKKE_SCHEME_UID),
	        "the I_MESSAGE has unknown SAKKE parameters or an unknown ID scheme");
	require(reader, number(reader, 2) == SAKKE_DATA_SIZE,
	        "the I_MESSAGE does not carry a key of 16 octets");
	out->sakke = take(reader, SAKKE_DATA_SIZE).bytes;
}

/* RFC 3830 6.15. SAKKE-to-self and the key's parameters are of no use to a private call. */
static void skip_extension(struct reader *reader, struct mikey_message *out)
{
	(void)out;
	take(reader, 1);
	counted(reader, 2);
}

/* Returns the type of the next. */
static unsigned read_payload(struct reader *reader, unsigned type, struct mikey_message *out)
{
	static void (*const readers[UINT8_MAX + 1])(struct reader *, struct mikey_message *) = {
		[MIKEY_T] = read_time,       [MIKEY_RAND] = read_rand,
		[MIKEY_IDR] = read_identity, [MIKEY_SP] = read_policy,
		[MIKEY_SAKKE] = read_sakke,  [MIKEY_EXTENSION] = skip_extension,
	};

	require(reader, type != 0, "the I_MESSAGE is not signed");
	require(reader, readers[type], "the I_MESSAGE has an unknown payload");
	unsigned next = number(reader, 1);
	if (readers[type])
		readers[type](reader, out);
	return next;
}

const char *mikey_read(struct mikey_message *out, const uint8_t *bytes, size_t length)
{
	struct reader reader = { .left = { bytes, length } };

	*out = (struct mikey_message){ 0 };
	require(&reader, length <= MIKEY_MESSAGE_MAX, "the I_MESSAGE is longer than 4096 octets");
	for (unsigned type = read_header(&reader, out); type != MIKEY_SIGN && !reader.problem;)
		type = read_payload(&reader, type, out);

	/* RFC 3830 6.5, 5.2: the signature covers its own type and length. */
	require(&reader, number(&reader, 2) == (MIKEY_SIGN_ECCSI | ECCSI_SIGNATURE_SIZE),
	        "the signature of the I_MESSAGE is not ECCSI on P-256");
	out->signed_part = (struct octets){ bytes, length - reader.left.length };
	out->signature = take(&reader, ECCSI_SIGNATURE_SIZE).bytes;
	require(&reader, reader.left.length == 0, "the I_MESSAGE goes on after its signature");
	require(&reader, reader.has_time && out->rand.bytes && out->sakke,
	        "the I_MESSAGE lacks its timestamp, RAND or key");
	return reader.problem;
}
