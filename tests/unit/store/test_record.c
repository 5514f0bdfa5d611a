#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <stdlib.h>
#include <string.h>

#include "record_private.h"

enum colour {
	RED,
	GREEN,
};

struct sample {
	bool flag;
	uint8_t small;
	uint64_t large;
	enum colour colour;
	const char *text;
	char chars[4];
	struct address address;
	size_t count;
	uint16_t numbers[3];
	bool has_inner;
	uint32_t inner;
};

static void describe(struct record *record, struct sample *sample)
{
	static const char *const colours[] = { "red", "green" };

	record_bool(record, "f", &sample->flag);
	record_u8(record, "s", &sample->small);
	RECORD_ENUM(record, "c", sample->colour, colours);
	record_text(record, "t", &sample->text);
	record_chars(record, "h", sample->chars, sizeof(sample->chars));
	record_address(record, "a", &sample->address);
	sample->count = record_enter_list(record, "n", sample->count);
	for (size_t i = 0; i < sample->count && i < COUNT_OF(sample->numbers); i++)
		record_u16(record, NULL, &sample->numbers[i]);
	if (sample->count)
		record_leave(record);
	sample->has_inner = record_enter(record, "i", sample->has_inner);
	if (sample->has_inner) {
		record_u32(record, "s", &sample->inner);
		record_leave(record);
	}
	record_u64(record, "l", &sample->large);
}

static struct text written(struct sample sample)
{
	struct text bytes = { 0 };
	struct record record;

	record_begin_writing(&record, &bytes);
	describe(&record, &sample);
	assert_false(record_failed(&record));
	record_end_writing(&record);
	return bytes;
}

static void reads_what_it_wrote(void **state)
{
	struct sample sample = { true,
		                 255,
		                 UINT64_MAX,
		                 GREEN,
		                 "",
		                 "abc",
		                 .count = 3,
		                 .numbers = { 7, 0, 9 },
		                 .has_inner = true,
		                 .inner = 70000 };
	struct sample read = { 0 };
	struct record record;

	assert_true(address_parse(&sample.address, "fd00::1", 5060));

	struct text bytes = written(sample);
	record_begin_reading(&record, bytes.data, bytes.length);
	describe(&record, &read);
	assert_false(record_failed(&record));
	assert_true(read.flag && read.small == 255 && read.large == UINT64_MAX);
	assert_int_equal(read.colour, GREEN);
	assert_string_equal(read.text, "");
	assert_string_equal(read.chars, "abc");
	assert_true(address_equal(&read.address, &sample.address));
	assert_int_equal(read.count, 3);
	assert_memory_equal(read.numbers, sample.numbers, sizeof(read.numbers));
	assert_true(read.has_inner && read.inner == 70000);
	record_end_reading(&record);
	text_free(&bytes);
}

static void leaves_out_what_is_zero(void **state)
{
	struct text bytes = written((struct sample){ .small = 5 });
	struct sample read = { .flag = true, .colour = GREEN, .text = "old", .chars = "old" };
	struct record record;

	assert_int_equal(bytes.length, 6);
	assert_memory_equal(bytes.data, "\xde\0\1\xa1s\5", 6);
	record_begin_reading(&record, bytes.data, bytes.length);
	describe(&record, &read);
	assert_true(!read.flag && read.colour == RED && !read.text && !read.chars[0]);
	record_end_reading(&record);
	text_free(&bytes);
}

static void fails_on_values_that_do_not_fit(void **state)
{
	static const struct {
		const char *bytes;
		const char *why;
	} cases[] = {
		{ "\x81\xa1z\x01", NULL },
		{ "\x81\x01\x01", NULL },
		{ "\x81\xa1s\xcd\x01\x01", "a number is too large" },
		{ "\x81\xa1s\xff", "a value has the wrong type" },
		{ "\x81\xa1i\x91\x01", "a value has the wrong type" },
		{ "\x81\xa1n\x91\xa1x", "a value has the wrong type" },
		{ "\x81\xa1\x63\xa4grey", "a word is unknown" },
		{ "\x81\xa1h\xa4long", "a text is too long" },
		{ "\x81\xa1\x61\xa3x:1", "an address is malformed" },
		{ "\x81\xa1s", "it is no MessagePack map" },
		{ "\x80\x80", "it is no MessagePack map" },
		{ "\x90", "it is no MessagePack map" },
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		struct sample read = { 0 };
		struct record record;

		record_begin_reading(&record, cases[i].bytes, strlen(cases[i].bytes));
		describe(&record, &read);
		assert_string_equal(record.failure ? record.failure : "none",
		                    cases[i].why ? cases[i].why : "none");
		assert_int_equal(record.depth, 0);
		record_end_reading(&record);
	}
}

static void ignore(void *owner)
{
}

static void times_go_by_the_calendar(void **state)
{
	enum {
		HOUR_MS = 3600 * 1000,
		MINUTE_MS = 60 * 1000
	};
	struct loop *loop;
	struct timer timers[2];
	uint64_t moment = loop_now() + HOUR_MS, date = 0, read = 0;
	struct text bytes = { 0 };
	struct record record;

	assert_int_equal(loop_new(&loop), 0);
	timer_init(&timers[0], loop, ignore, NULL);
	timer_init(&timers[1], loop, ignore, NULL);
	timer_start(&timers[0], HOUR_MS);
	record_begin_writing(&record, &bytes);
	record_moment(&record, "m", &moment);
	record_timer(&record, "t", &timers[0]);
	record_end_writing(&record);

	record_begin_reading(&record, bytes.data, bytes.length);
	record_u64(&record, "m", &date);
	record_moment(&record, "m", &read);
	record_timer(&record, "t", &timers[1]);
	record_timer(&record, "absent", &timers[0]);
	record_end_reading(&record);
	assert_in_range(date, calendar_now() + HOUR_MS - MINUTE_MS,
	                calendar_now() + HOUR_MS + MINUTE_MS);
	assert_in_range(read, moment - MINUTE_MS, moment + MINUTE_MS);
	assert_in_range(timer_date(&timers[1]), date - MINUTE_MS, date + MINUTE_MS);
	assert_false(timer_running(&timers[0]));
	timer_stop(&timers[1]);
	text_free(&bytes);
	loop_free(loop);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(reads_what_it_wrote),
		cmocka_unit_test(leaves_out_what_is_zero),
		cmocka_unit_test(fails_on_values_that_do_not_fit),
		cmocka_unit_test(times_go_by_the_calendar),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
