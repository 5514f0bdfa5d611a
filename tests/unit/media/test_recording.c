/* The ring that holds buffered speech. */
#include <string.h>

#include "check.h"
#include "recording.h"

static void expect_intact(const struct recording *recording, uint64_t number)
{
	const struct record *record = recording_get(recording, number);
	uint8_t bytes[DATAGRAM_MAX];

	memset(bytes, (uint8_t)number, sizeof(bytes));
	assert_int_equal(record->time, number);
	assert_memory_equal(record->datagram.bytes, bytes, record->datagram.length);
}

static void add(struct recording *recording, size_t length)
{
	uint8_t bytes[DATAGRAM_MAX];

	while (!recording_has_room(recording, length)) {
		expect_intact(recording, recording->first);
		recording_drop_first(recording);
	}
	memset(bytes, (uint8_t)recording->end, length);
	recording_add(recording,
	              &(struct record){ .time = recording->end,
	                                .datagram = { .bytes = bytes, .length = length } });
}

static void no_record_overwrites_one_that_is_kept(void **state)
{
	static const size_t longest[] = { 1, 100, 700, DATAGRAM_MAX };
	struct recording recording;

	assert_int_equal(recording_init(&recording, 100), 0);
	for (size_t i = 0; i < 8000; i++)
		add(&recording, 1 + i * 7919 % longest[i / 250 % 4]);
	assert_null(recording_get(&recording, recording.first - 1));
	assert_null(recording_get(&recording, recording.end));
	expect_intact(&recording, recording.end - 1);
	recording_release(&recording);
}

static void it_holds_its_time_of_protected_g711_in_short_packets(void **state)
{
	struct recording recording;

	assert_int_equal(recording_init(&recording, 5000), 0);
	for (size_t i = 0; i < 5000 / 10; i++)
		add(&recording, 12 + 80 + 16);
	assert_int_equal(recording.first, 0);
	recording_release(&recording);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(no_record_overwrites_one_that_is_kept),
		cmocka_unit_test(it_holds_its_time_of_protected_g711_in_short_packets),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
