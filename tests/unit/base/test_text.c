#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <string.h>

#include "mcptt/base/text.h"

static void appends_bytes_strings_and_formats(void **state)
{
	struct text text = { 0 };

	text_append(&text, NULL, 0);
	assert_string_equal(text_string(&text), "");
	text_add(&text, "a");
	text_append(&text, "\0b", 2);
	text_printf(&text, "%d", 12);
	assert_int_equal(text.length, 5);
	assert_memory_equal(text_string(&text), "a\0b12", 6);

	text_free(&text);
	text_add(&text, "again");
	assert_string_equal(text_string(&text), "again");
	text_free(&text);
}

/* Wherever the end of the buffer falls, nothing is cut. */
static void grows_at_any_length(void **state)
{
	for (int width = 1; width < 2100; width++) {
		struct text text = { 0 };

		text_printf(&text, "%*s", width, "a");
		text_add(&text, "b");
		text_printf(&text, "%s", "cd");
		assert_int_equal(text.length, width + 3);
		assert_int_equal(strlen(text.data), text.length);
		assert_string_equal(text.data + width - 1, "abcd");
		text_free(&text);
	}
}

static void takes_nothing_after_a_failure(void **state)
{
	struct text text = { 0 };

	text_add(&text, "kept");
	text.failed = true;
	text_add(&text, "lost");
	text_printf(&text, "%s", "lost");
	assert_string_equal(text_string(&text), "kept");
	text_free(&text);
	assert_false(text.failed);
}

static void prints_plain_formats_as_stdio_does(void **state)
{
	struct text text = { 0 };

	text_printf(&text, "%c=%s%s %u:%u.", 'a', "100%s", "", 0U, 4294967295U);
	text_printf(&text, "%%s%s", "|");
	text_shrink(&text);
	assert_int_equal(text.capacity, text.length + 1);
	text_add(&text, "end");
	assert_string_equal(text.data, "a=100%s 0:4294967295.%s|end");
	text_free(&text);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(appends_bytes_strings_and_formats),
		cmocka_unit_test(prints_plain_formats_as_stdio_does),
		cmocka_unit_test(grows_at_any_length),
		cmocka_unit_test(takes_nothing_after_a_failure),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
