/* The layout of the I_MESSAGE, and the replay cache. */
#include "lab.h"

#include <stdlib.h>

#include "ibc.h"
#include "mikey.h"
#include "replay.h"

/* Each takes the type of the next payload. '#' is the SAKKE data, and '$' the signature. */
#define HDR(next) "01 1a" next "01 16992638 00 01"
#define T(next) next "00 ec898da8 00000000"
#define RAND(next) next "10 000102030405060708090a0b0c0d0e0f"
#define IDR(next, role) next role "01 0003 613a62"
#define SAKKE(next) next "01 02 0111 #"
#define SIGN "2081 $"
#define BODY T("0b") RAND("1a") SAKKE("04") SIGN
#define WITH(type, payload) HDR(type) payload BODY

static size_t expand(uint8_t out[MIKEY_MESSAGE_MAX], const char *pattern)
{
	struct text hex = { 0 };

	for (const char *c = pattern; *c; c++) {
		size_t filler = *c == '#' ? SAKKE_DATA_SIZE : *c == '$' ? ECCSI_SIGNATURE_SIZE : 0;

		if (!filler)
			text_append(&hex, c, 1);
		while (filler--)
			text_add(&hex, *c == '#' ? "aa" : "bb");
	}
	size_t length = from_hex(out, MIKEY_MESSAGE_MAX, hex.data);
	text_free(&hex);
	return length;
}

static void what_we_write(void **state)
{
	uint8_t expected[MIKEY_MESSAGE_MAX];
	size_t length =
		expand(expected, HDR("05") T("0b") RAND("0e") IDR("0e", "01") IDR("0e", "02")
	                                 IDR("0e", "06") IDR("1a", "07") SAKKE("04") SIGN);
	struct mikey_message message;
	struct text written = { 0 };

	assert_null(mikey_read(&message, expected, length));
	mikey_write(&written, &message);
	assert_int_equal(written.length, length - ECCSI_SIGNATURE_SIZE);
	assert_int_equal(written.length, message.signed_part.length);
	assert_memory_equal(written.data, expected, written.length);
	text_free(&written);
}

static const char *const variants[] = {
	HDR("05") BODY,
	"01 1a 05 81 16992638 00 00" BODY, /* V, and no session */
	"01 1a 05 01 16992638 02 00 00cafebabe00000000 000000000000000000" BODY, /* SRTP-ID */
	"01 1a 05 01 16992638 02 02 00 00 01 00 0000 04 16992638"                /* GENERIC-ID */
	"01 00 82 0001 0004 cafebabe 00" BODY,
	HDR("05") "0b 03 ec898da8" RAND("1a") SAKKE("04") SIGN, /* NTP-UTC-32 */
	WITH("0e", IDR("0e", "08") IDR("0e", "09") IDR("05", "ff")),
	WITH("0a", "05 00 00 0012 000106 010110 020104 04010c 060400000000"),
	WITH("15", "05 06 0002 abcd"),
	HDR("05") T("0b") RAND("1a") SAKKE("15") "04 07 0001 43" SIGN,
};

static void what_peers_write(void **state)
{
	for (size_t i = 0; i < COUNT_OF(variants); i++) {
		uint8_t bytes[MIKEY_MESSAGE_MAX];
		struct mikey_message message;
		const char *problem = mikey_read(&message, bytes, expand(bytes, variants[i]));

		if (problem)
			fail_msg("variant %zu: %s", i, problem);
		assert_int_equal(message.csb_id, 0x16992638);
		assert_int_equal(message.ntp_seconds, 0xec898da8);
		assert_int_equal(message.rand.length, 16);
		assert_starts_with_hex(message.rand.bytes, "000102");
		assert_starts_with_hex(message.sakke - 1, "11 aa");
		assert_starts_with_hex(message.signature - 1, "81 bb");
	}
}

static void what_is_refused(void **state)
{
	static const struct {
		const char *message, *problem;
	} cases[] = {
		{ "02 1a 05 01 16992638 00 01" BODY, "not a MIKEY-SAKKE" },
		{ "01 00 05 01 16992638 00 01" BODY, "not a MIKEY-SAKKE" },
		{ "01 1a 05 00 16992638 00 01" BODY, "PRF" },
		{ "01 1a 05 01 16992638 00 03" BODY, "CS ID map" },
		{ "01 1a 05 01 16992638 ff 00" BODY, "cut short" },
		{ HDR("05") "0b 02 00000001" RAND("1a") SAKKE("04") SIGN, "not a time" },
		{ HDR("05") T("0b") "1a 01 00" SAKKE("04") SIGN, "too short" },
		{ HDR("0b") RAND("1a") SAKKE("04") SIGN, "lacks" },
		{ HDR("05") T("1a") SAKKE("04") SIGN, "lacks" },
		{ HDR("05") T("0b") RAND("04") SIGN, "lacks" },
		{ WITH("05", T("05")), "repeats" },
		{ WITH("0b", RAND("05")), "repeats" },
		{ WITH("1a", SAKKE("05")), "repeats" },
		{ WITH("0e", IDR("0e", "01") IDR("05", "01")), "repeats" },
		{ WITH("0e", "05 01 01 ffff"), "cut short" },
		{ WITH("63", "05"), "unknown payload" },
		{ WITH("0a", "05 00 00 0003 000101"), "AEAD_AES_128_GCM" },
		{ WITH("0a", "05 00 00 0003 010120"), "AEAD_AES_128_GCM" },
		{ WITH("0a", "05 00 00 0003 020901"), "cut short" },
		{ WITH("1a", "05 01 01 0111 #"), "ID scheme" },
		{ WITH("1a", "05 01 02 0112 # 00"), "16 octets" },
		{ HDR("05") T("0b") RAND("1a") SAKKE("00"), "not signed" },
		{ HDR("05") T("0b") RAND("1a") SAKKE("04") "0081 $", "not ECCSI" },
		{ HDR("05") BODY "00", "goes on" },
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		uint8_t bytes[MIKEY_MESSAGE_MAX];
		struct mikey_message message;

		assert_contains(mikey_read(&message, bytes, expand(bytes, cases[i].message)),
		                cases[i].problem);
	}
}

/* From a buffer of just that size, so that AddressSanitizer sees a step beyond it. */
static bool reads(const uint8_t *bytes, size_t length)
{
	uint8_t *copy = malloc(length);
	struct mikey_message message;

	memcpy(copy, bytes, length);
	bool good = !mikey_read(&message, copy, length);
	if (good)
		assert_ptr_equal(message.signature + ECCSI_SIGNATURE_SIZE, copy + length);
	free(copy);
	return good;
}

static void damage_stays_within_bounds(void **state)
{
	for (size_t i = 0; i < COUNT_OF(variants); i++) {
		uint8_t bytes[MIKEY_MESSAGE_MAX];
		size_t length = expand(bytes, variants[i]);

		for (size_t cut = 1; cut < length; cut++)
			assert_false(reads(bytes, cut));
		for (size_t bit = 0; bit < 8 * length; bit++) {
			bytes[bit / 8] ^= 1 << bit % 8;
			reads(bytes, length);
			bytes[bit / 8] ^= 1 << bit % 8;
		}
	}
}

static bool admit(struct replay_cache *cache, uint32_t message, time_t sent)
{
	return replay_admit(cache, (const uint8_t *)&message, sizeof(message), sent);
}

static void a_full_cache_admits_no_replay(void **state)
{
	static struct replay_cache cache;

	replay_init(&cache);
	for (uint32_t i = 0; i < REPLAY_ENTRIES + 10; i++)
		assert_true(admit(&cache, i, NOW + i / 8));
	for (uint32_t i = 0; i < REPLAY_ENTRIES + 10; i++)
		assert_false(admit(&cache, i, NOW + i / 8));
	assert_true(admit(&cache, UINT32_MAX, NOW + 2));
	replay_destroy(&cache);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(what_we_write),
		cmocka_unit_test(what_peers_write),
		cmocka_unit_test(what_is_refused),
		cmocka_unit_test(damage_stays_within_bounds),
		cmocka_unit_test(a_full_cache_admits_no_replay),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
