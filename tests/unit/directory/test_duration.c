#include "fixture.h"
#include "mcptt/directory/duration.h"

static void every_form_is_read(void **state)
{
	static const struct {
		const char *text;
		uint32_t duration;
	} cases[] = {
		{ "0", 0 },
		{ "0s", 0 },
		{ "500ms", 500 },
		{ "30s", 30000 },
		{ "30 s", 30000 },
		{ "1.5s", 1500 },
		{ "5m", 300000 },
		{ "1h", 3600000 },
		{ "PT30S", 30000 },
		{ "PT0.5S", 500 },
		{ "PT0.025000S", 25 },
		{ "PT1H2M3S", 3723000 },
		{ "P1D", 86400000 },
		{ "P0Y0M0DT0H1M0S", 60000 },
		{ "4294967295ms", UINT32_MAX },
	};
	uint32_t duration;

	(void)state;
	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		assert_true(duration_parse(&duration, cases[i].text));
		assert_int_equal(duration, cases[i].duration);
	}
}

static void what_is_ambiguous_or_too_large_is_refused(void **state)
{
	static const char *const cases[] = {
		"",
		"30",
		"s",
		"-1s",
		"1.s",
		"1,5s",
		"0.5ms",
		"1.0001s",
		"5M",
		"1s2",
		"P",
		"PT",
		"P1DT",
		"P1M",
		"P1Y",
		"PT30",
		"PT1S1M",
		"PT1S1S",
		"PT1ST",
		"-PT1S",
		"4294967296ms",
		"4294967295h",
		"P49DT24H",
	};
	uint32_t duration;

	(void)state;
	for (size_t i = 0; i < COUNT_OF(cases); i++)
		if (duration_parse(&duration, cases[i]))
			fail_msg("\"%s\" was accepted", cases[i]);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_form_is_read),
		cmocka_unit_test(what_is_ambiguous_or_too_large_is_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
