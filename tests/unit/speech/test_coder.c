#include <errno.h>
#include <string.h>

#include "mcptt/speech/repacker.h"
#include "tones.h"

static struct {
	size_t count;
	size_t lengths[64];
	uint8_t payloads[64][SPEECH_PAYLOAD_MAX];
} coded;
static struct tape said, heard;

static int reset(void **state)
{
	coded.count = said.count = heard.count = 0;
	return 0;
}

static void keep(void *owner, const uint8_t *payload, size_t length)
{
	assert_true(coded.count < COUNT_OF(coded.lengths));
	memcpy(coded.payloads[coded.count], payload, length);
	coded.lengths[coded.count++] = length;
}

static struct speech_format format_of(const char *name, bool aligned, uint16_t packet_time)
{
	struct speech_format format;

	assert_true(speech_format_named(&format, name));
	if (aligned)
		format.codec.packing = AMR_PACKING_OCTET_ALIGNED;
	format.packet_time = packet_time;
	return format;
}

static void encode_tone(const struct speech_format *format, unsigned time)
{
	struct encoder *encoder;

	tape_add_tone(&said, 440, time, AMPLITUDE);
	assert_int_equal(encoder_new(&encoder, format, keep, NULL), 0);
	encoder_write(encoder, said.samples, 7);
	encoder_write(encoder, said.samples + 7, said.count - 7);
	encoder_flush(encoder);
	encoder_flush(encoder);
	encoder_free(encoder);
}

static void a_tone_comes_through_whole_in_every_format(void **state)
{
	const struct speech_format formats[] = {
		format_of("AMR-WB", false, 20), format_of("amr-wb", true, 20),
		format_of("AMR-WB", false, 60), format_of("AMR-WB", true, 160),
		format_of("PCMU", false, 10),   format_of("PCMU", false, 160),
		format_of("PCMA", false, 30),
	};

	for (const struct speech_format *format = formats; format < formats + COUNT_OF(formats);
	     format++) {
		struct decoder *decoder;

		reset(state);
		encode_tone(format, 300);
		assert_int_equal(coded.count,
		                 (310 + format->packet_time - 1) / format->packet_time);
		assert_int_equal(decoder_new(&decoder, &format->codec, tape_add, &heard), 0);
		for (size_t i = 0; i < coded.count; i++) {
			assert_int_equal(speech_payload_samples(&format->codec, coded.payloads[i],
			                                        coded.lengths[i]),
			                 format->packet_time * MS);
			decoder_write(decoder, coded.payloads[i], coded.lengths[i]);
		}
		decoder_free(decoder);
		assert_tone(&heard, 440, 300);
	}
}

static void the_two_packings_agree_with_the_relays_conversion(void **state)
{
	struct speech_format aligned = format_of("AMR-WB", true, 60);
	struct speech_format efficient = format_of("AMR-WB", false, 60);
	uint8_t converted[SPEECH_PAYLOAD_MAX];

	encode_tone(&aligned, 40);
	said.count = 0;
	encode_tone(&efficient, 40);
	assert_int_equal(coded.lengths[0], 1 + 3 * 61);
	assert_int_equal(amr_wb_repack(converted, sizeof(converted), coded.payloads[0],
	                               coded.lengths[0], AMR_PACKING_OCTET_ALIGNED),
	                 coded.lengths[1]);
	assert_memory_equal(converted, coded.payloads[1], coded.lengths[1]);
}

static void the_mode_follows_the_mode_set_and_requests_within_it(void **state)
{
	static const struct {
		uint8_t request, mode;
	} steps[] = { { 15, 4 }, { 1, 1 }, { 8, 1 }, { 12, 1 }, { 0, 0 }, { 15, 4 } };
	struct speech_format format = format_of("AMR-WB", true, 20);
	struct encoder *encoder;

	format.modes = 1 << 0 | 1 << 1 | 1 << 4;
	assert_int_equal(encoder_new(&encoder, &format, keep, NULL), 0);
	for (size_t i = 0; i < COUNT_OF(steps); i++) {
		encoder_heed(encoder, &(uint8_t){ (uint8_t)(steps[i].request << 4) }, 1);
		encoder_write(encoder, said.samples, SPEECH_FRAME);
		assert_int_equal(coded.payloads[i][1] >> 3, steps[i].mode);
	}
	encoder_free(encoder);
}

static void only_comfort_noise_fills_a_pause(void **state)
{
	static const uint8_t noise[] = { 0xf0, 9 << 3 | 4, 1, 2, 3, 4, 0x10 };
	static const uint8_t no_data[] = { 0xf0, 0x80 | 15 << 3 | 4, 14 << 3 | 4 };
	struct speech_format format = format_of("AMR-WB", true, 20);
	struct decoder *decoder;

	assert_int_equal(decoder_new(&decoder, &format.codec, tape_add, &heard), 0);
	decoder_write(decoder, no_data, sizeof(no_data));
	decoder_conceal(decoder, (size_t)140 * MS, false);
	assert_int_equal(heard.count, 40 * MS);
	decoder_write(decoder, noise, sizeof(noise));
	decoder_conceal(decoder, (size_t)140 * MS, false);
	assert_int_equal(heard.count, 200 * MS);
	decoder_free(decoder);
}

static void a_malformed_payload_gives_no_sound(void **state)
{
	static const uint8_t reserved[] = { 0xf0, 10 << 3 | 4 };
	static const uint8_t cut[] = { 0xf0, 2 << 3 | 4, 0 };
	struct speech_format format = format_of("AMR-WB", true, 20);
	uint8_t endless[40];
	struct decoder *decoder;

	memset(endless, 0xfc, sizeof(endless));
	assert_int_equal(decoder_new(&decoder, &format.codec, tape_add, &heard), 0);
	decoder_write(decoder, reserved, sizeof(reserved));
	decoder_write(decoder, cut, sizeof(cut));
	decoder_write(decoder, cut, 1);
	decoder_write(decoder, endless, sizeof(endless));
	assert_int_equal(heard.count, 0);
	decoder_free(decoder);
}

static void a_format_that_we_lack_is_refused(void **state)
{
	struct speech_format format = format_of("AMR-WB", false, 30);
	struct encoder *encoder;
	struct decoder *decoder;

	assert_int_equal(encoder_new(&encoder, &format, keep, NULL), -ENOTSUP);
	format.codec.packing = AMR_PACKING_ROBUST;
	assert_int_equal(decoder_new(&decoder, &format.codec, tape_add, NULL), -ENOTSUP);
	assert_false(speech_format_named(&format, "EVS"));
}

static void repacking_gives_what_coding_would_have(void **state)
{
	struct speech_format from = format_of("AMR-WB", true, 20);
	struct repacker repacker = { .format = format_of("AMR-WB", false, 40), .sink = keep };

	encode_tone(&from, 30);
	said.count = 0;
	encode_tone(&repacker.format, 30);
	for (size_t i = 0; i < 2; i++) {
		assert_true(repacker_takes(&repacker, &from.codec, coded.payloads[i],
		                           coded.lengths[i]));
		repacker_write(&repacker, &from.codec, coded.payloads[i], coded.lengths[i]);
	}
	assert_int_equal(coded.count, 4);
	assert_int_equal(coded.lengths[3], coded.lengths[2]);
	assert_memory_equal(coded.payloads[3], coded.payloads[2], coded.lengths[2]);

	repacker.format.modes = 1 << 2;
	assert_false(repacker_takes(&repacker, &from.codec, coded.payloads[0], coded.lengths[0]));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_tone_comes_through_whole_in_every_format),
		cmocka_unit_test_setup(the_two_packings_agree_with_the_relays_conversion, reset),
		cmocka_unit_test_setup(the_mode_follows_the_mode_set_and_requests_within_it, reset),
		cmocka_unit_test_setup(only_comfort_noise_fills_a_pause, reset),
		cmocka_unit_test_setup(a_malformed_payload_gives_no_sound, reset),
		cmocka_unit_test(a_format_that_we_lack_is_refused),
		cmocka_unit_test_setup(repacking_gives_what_coding_would_have, reset),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
