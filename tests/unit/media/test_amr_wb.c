#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "check.h"
#include "mcptt/base/macros.h"
#include "mcptt/wire/amr_wb.h"

#define EFFICIENT AMR_PACKING_BANDWIDTH_EFFICIENT
#define ALIGNED AMR_PACKING_OCTET_ALIGNED

struct payload {
	uint8_t bytes[256];
	size_t bits;
};

static const unsigned valid_types[] = { 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 14, 15 };

/* A speech frame holds 20 ms at its mode's bit rate. */
static unsigned frame_bits(unsigned type)
{
	static const unsigned rates[] = { 6600,  8850,  12650, 14250, 15850,
		                          18250, 19850, 23050, 23850 };

	return type < COUNT_OF(rates) ? rates[type] / 50 : type == 9 ? 40 : 0;
}

static void add_bits(struct payload *payload, unsigned value, unsigned count)
{
	for (; count > 0; count--, payload->bits++)
		if (value >> (count - 1) & 1)
			payload->bytes[payload->bits / 8] |= 0x80 >> payload->bits % 8;
}

static void pad(struct payload *payload, bool wanted)
{
	if (wanted)
		payload->bits = (payload->bits + 7) / 8 * 8;
}

static struct payload build(const unsigned *types, size_t count, bool aligned)
{
	struct payload payload = { 0 };

	add_bits(&payload, 5, 4);
	pad(&payload, aligned);
	for (size_t i = 0; i < count; i++) {
		add_bits(&payload, i + 1 < count, 1);
		add_bits(&payload, types[i], 4);
		add_bits(&payload, i != 1, 1);
		pad(&payload, aligned);
	}
	for (size_t i = 0; i < count; i++) {
		for (unsigned bit = 0; bit < frame_bits(types[i]); bit++)
			add_bits(&payload, (bit + i) % 7 < 4, 1);
		pad(&payload, aligned);
	}
	pad(&payload, true);
	return payload;
}

/* On buffers of the exact size, so that a sanitizer sees any access beyond them. */
static int repack(uint8_t *out, size_t size, const uint8_t *in, size_t length,
                  enum amr_packing from)
{
	uint8_t *exact_in = malloc(length);
	uint8_t *exact_out = malloc(size);

	assert_true(exact_in && exact_out);
	memcpy(exact_in, in, length);
	memset(exact_out, 0xff, size);

	int result = amr_wb_repack(exact_out, size, exact_in, length, from);
	memcpy(out, exact_out, size);
	free(exact_in);
	free(exact_out);
	return result;
}

static void check(const struct payload *in, enum amr_packing from, const struct payload *expected)
{
	uint8_t out[sizeof(expected->bytes)];
	size_t length = expected->bits / 8;

	assert_int_equal(repack(out, length, in->bytes, in->bits / 8, from), length);
	assert_memory_equal(out, expected->bytes, length);
	assert_int_equal(repack(out, length - 1, in->bytes, in->bits / 8, from), -ENOBUFS);
}

static void check_both_ways(const unsigned *types, size_t count)
{
	struct payload efficient = build(types, count, false);
	struct payload aligned = build(types, count, true);

	check(&efficient, EFFICIENT, &aligned);
	check(&aligned, ALIGNED, &efficient);
}

static void converts_every_frame_type_alone_and_in_company(void **state)
{
	for (size_t i = 0; i < COUNT_OF(valid_types); i++) {
		check_both_ways(&valid_types[i], 1);
		for (size_t j = 0; j < COUNT_OF(valid_types); j++)
			check_both_ways((unsigned[]){ valid_types[i], valid_types[j], 1 }, 3);
	}
}

static void ignores_reserved_and_padding_bits(void **state)
{
	const struct payload aligned = { { 0xff, 0x4f, 0xff, 0x00, 0xff, 0x00, 0xff }, 56 };
	const struct payload efficient = { { 0xf4, 0xff, 0xc0, 0x3f, 0xc0, 0x3f, 0xc0 }, 56 };

	check(&aligned, ALIGNED, &efficient);
}

static void refuses_a_payload_of_the_wrong_length(void **state)
{
	uint8_t out[512];

	for (int aligned = 0; aligned <= 1; aligned++) {
		struct payload payload = build((unsigned[]){ 0, 9, 15, 1 }, 4, aligned);

		for (size_t length = 1; length < sizeof(payload.bytes); length++)
			if (length != payload.bits / 8)
				assert_int_equal(repack(out, sizeof(out), payload.bytes, length,
				                        aligned ? ALIGNED : EFFICIENT),
				                 -EBADMSG);
	}
}

static void refuses_what_is_not_a_payload(void **state)
{
	uint8_t endless[64];
	uint8_t out[512];

	for (unsigned type = 10; type <= 13; type++)
		assert_int_equal(repack(out, sizeof(out), build(&type, 1, true).bytes, 2, ALIGNED),
		                 -EBADMSG);
	memset(endless, 0xff, sizeof(endless));
	assert_int_equal(repack(out, sizeof(out), endless, sizeof(endless), EFFICIENT), -EBADMSG);
	assert_int_equal(repack(out, sizeof(out), endless, sizeof(endless), ALIGNED), -EBADMSG);
	assert_int_equal(amr_wb_repack(out, sizeof(out), endless, 0, ALIGNED), -EBADMSG);
	assert_int_equal(amr_wb_repack(out, sizeof(out), endless, 2, AMR_PACKING_ROBUST), -EINVAL);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(converts_every_frame_type_alone_and_in_company),
		cmocka_unit_test(ignores_reserved_and_padding_bits),
		cmocka_unit_test(refuses_a_payload_of_the_wrong_length),
		cmocka_unit_test(refuses_what_is_not_a_payload),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
