#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "json.h"
#include "mcptt/base/macros.h"

#define BAD "\xef\xbf\xbd"

static void any_bytes_become_text(void **state)
{
	static const char *const cases[][2] = {
		{ "plain", "plain" },
		{ "\xc3\xa9\xe2\x82\xac\xf0\x9f\x9a\x92\xff",
		  "\xc3\xa9\xe2\x82\xac\xf0\x9f\x9a\x92" BAD },
		{ "cut \xe2\x82", "cut " BAD BAD },
		{ "\xe2\x82x", BAD BAD "x" },
		{ "\xc0\xaf", BAD BAD }, /* overlong, like the next two */
		{ "\xe0\x9f\xbf", BAD BAD BAD },
		{ "\xf0\x8f\xbf\xbf", BAD BAD BAD BAD },
		{ "\xed\xa0\x80", BAD BAD BAD },         /* a surrogate */
		{ "\xf4\x90\x80\x80", BAD BAD BAD BAD }, /* past U+10FFFF */
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		json_t *text = json_text(cases[i][0]);

		assert_non_null(text);
		assert_string_equal(json_string_value(text), cases[i][1]);
		json_decref(text);
	}
}

static void times(void **state)
{
	json_t *time = json_time(1700000000987654);
	json_t *backwards = json_span(5, 3);

	assert_string_equal(json_string_value(time), "2023-11-14T22:13:20.987Z");
	assert_true(json_is_real(backwards) && json_real_value(backwards) == 0);
	assert_true(json_is_null(json_time(0)));
	json_decref(time);
	json_decref(backwards);
}

static void a_missing_item_fails_the_whole(void **state)
{
	json_t *list = json_array();
	json_t *object = json_object();

	json_push(&list, json_count(1));
	json_push(&list, NULL);
	json_push(&list, json_count(3));
	json_put(&object, "list", list);
	json_put(&object, "more", json_count(4));
	assert_null(object);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(any_bytes_become_text),
		cmocka_unit_test(times),
		cmocka_unit_test(a_missing_item_fails_the_whole),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
