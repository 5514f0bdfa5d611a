#include <string.h>

#include "mcptt/speech/jitter.h"
#include "tones.h"

enum {
	ALICE,
	BOB,
	PACKET = 160,
	FIRST = 65530, /* so that the sequence numbers wrap */
	START = 5000,
};

static const unsigned pitches[] = { [ALICE] = 400, [BOB] = 1000 };
static uint8_t payloads[2][PACKET]; /* whole periods, so one may follow itself */
static struct speech_format pcmu;
static struct jitter *jitter;
static struct tape heard;
static char order[128];

static void keep_payload(void *payload, const uint8_t *bytes, size_t length)
{
	memcpy(payload, bytes, length);
}

static void note_packet(void *owner, const struct speech_packet *packet)
{
	size_t length = strlen(order);

	if (length + 1 < sizeof(order))
		order[length] = (char)('a' + (uint16_t)(packet->header.sequence - FIRST) % 26);
}

static int set_up(void **state)
{
	speech_format_named(&pcmu, "PCMU");
	for (size_t talker = ALICE; talker <= BOB; talker++) {
		struct encoder *encoder;

		heard.count = 0;
		tape_add_tone(&heard, pitches[talker], 60, AMPLITUDE);
		assert_int_equal(encoder_new(&encoder, &pcmu, keep_payload, payloads[talker]), 0);
		encoder_write(encoder, heard.samples, heard.count);
		encoder_free(encoder);
	}
	heard.count = 0;
	memset(order, 0, sizeof(order));
	return jitter_new(&jitter, &(struct jitter_sinks){ note_packet, tape_add, &heard });
}

static int tear_down(void **state)
{
	jitter_free(jitter);
	return 0;
}

static void put(uint32_t ssrc, unsigned number, uint64_t time)
{
	const struct speech_packet packet = {
		.header = { .marker = number == 0,
		            .sequence = (uint16_t)(FIRST + number),
		            .timestamp = UINT32_MAX - 300 + number * PACKET,
		            .ssrc = ssrc,
		            .payload_length = PACKET },
		.codec = &pcmu.codec,
		.payload = payloads[ssrc % 2],
	};

	jitter_put(jitter, &packet, START + time);
}

static void put_all(const char *letters)
{
	for (; *letters; letters++)
		put(ALICE, (unsigned)(*letters - 'a'), 0);
}

static void reordered_and_repeated_packets_come_out_in_order_once(void **state)
{
	put_all("acbbdafehgiji");
	assert_string_equal(order, "abcdefghij");
	assert_int_equal(jitter_deadline(jitter), 0);
	assert_tone(&heard, 400, 200);
}

static void the_first_packet_may_be_overtaken(void **state)
{
	put_all("cb");
	assert_string_equal(order, "");
	put_all("a");
	assert_string_equal(order, "abc");
}

static void a_late_entry_begins_after_one_wait(void **state)
{
	put_all("ed");
	jitter_expire(jitter, START + JITTER_WAIT);
	assert_string_equal(order, "de");
	assert_int_equal(jitter_lost(jitter), 0);
}

static void a_lost_packet_is_waited_for_and_then_concealed(void **state)
{
	put_all("abcdfg");
	assert_int_equal(jitter_deadline(jitter), START + JITTER_WAIT);
	jitter_expire(jitter, START + JITTER_WAIT - 1);
	assert_string_equal(order, "abcd");
	jitter_expire(jitter, START + JITTER_WAIT);
	put_all("eh");
	assert_string_equal(order, "abcdfgh");
	assert_int_equal(jitter_lost(jitter), 1);
	assert_int_equal(heard.count, 160 * MS);
	assert_true(tape_amplitude(&heard, 400, 85, 100) > AMPLITUDE / 2);
}

static void a_replay_at_twice_real_time_loses_nothing(void **state)
{
	for (unsigned number = 0; number < 100; number++)
		put(number < 50 ? ALICE : BOB, number % 50, (uint64_t)number * 10);
	jitter_flush(jitter);
	assert_int_equal(heard.count, 2000 * MS);
	assert_true(tape_amplitude(&heard, 400, 0, 1000) > AMPLITUDE * 9 / 10);
	assert_true(tape_amplitude(&heard, 1000, 1000, 2000) > AMPLITUDE * 9 / 10);
}

static void a_talker_who_follows_another_is_not_held_for_ever(void **state)
{
	put(ALICE, 0, 0);
	put(BOB, 0, 20);
	assert_int_equal(heard.count, 20 * MS);
	jitter_expire(jitter, jitter_deadline(jitter));
	assert_int_equal(heard.count, 40 * MS);
	assert_int_equal(jitter_deadline(jitter), 0);
}

static void two_who_talk_together_are_mixed(void **state)
{
	for (unsigned number = 0; number < 20; number++) {
		put(ALICE, number, (uint64_t)number * 20);
		put(BOB, number, (uint64_t)number * 20);
	}
	jitter_flush(jitter);
	assert_int_equal(heard.count, 420 * MS);
	assert_true(tape_amplitude(&heard, 400, 20, 400) > AMPLITUDE * 9 / 10);
	assert_true(tape_amplitude(&heard, 1000, 20, 400) > AMPLITUDE * 9 / 10);
}

static void a_source_that_begins_anew_is_followed(void **state)
{
	put_all("ab");
	put(ALICE, 30000, 40);
	jitter_expire(jitter, START + 40 + JITTER_WAIT);
	put(ALICE, 29990, 2000); /* a new burst may have any number */
	jitter_flush(jitter);
	assert_int_equal(heard.count, 80 * MS);
	assert_int_equal(jitter_lost(jitter), 0);
}

static void any_number_of_sources_and_gaps_is_bounded(void **state)
{
	jitter_set_decoding(jitter, false);
	for (unsigned number = 1; number < 400; number += 2)
		put(ALICE, number, 0);
	assert_int_equal(strlen(order), sizeof(order) - 1);
	for (uint32_t ssrc = 0; ssrc < 100; ssrc++)
		put(ssrc, 1, 1);
	assert_int_equal(heard.count, 0);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(reordered_and_repeated_packets_come_out_in_order_once),
		TEST(the_first_packet_may_be_overtaken),
		TEST(a_late_entry_begins_after_one_wait),
		TEST(a_lost_packet_is_waited_for_and_then_concealed),
		TEST(a_replay_at_twice_real_time_loses_nothing),
		TEST(a_talker_who_follows_another_is_not_held_for_ever),
		TEST(two_who_talk_together_are_mixed),
		TEST(a_source_that_begins_anew_is_followed),
		TEST(any_number_of_sources_and_gaps_is_bounded),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
