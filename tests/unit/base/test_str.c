#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <string.h>

#include "mcptt/base/macros.h"
#include "mcptt/base/str.h"

static void reads_numbers_up_to_a_limit(void **state)
{
	static const char *const bad[] = {
		"", "-1", "+1", " 1", "1 ", "0x1", "4294967296", "18446744073709551617",
	};
	uint32_t value = 0;

	assert_true(str_to_u32("4294967295", 10, UINT32_MAX, &value));
	assert_int_equal(value, UINT32_MAX);
	assert_true(str_to_u32("0129", 3, 12, &value));
	assert_false(str_to_u32("13", 2, 12, &value));
	for (size_t i = 0; i < COUNT_OF(bad); i++)
		assert_false(str_to_u32(bad[i], strlen(bad[i]), UINT32_MAX, &value));
	assert_int_equal(value, 12);
}

static void null_equals_only_null(void **state)
{
	assert_true(str_equal(NULL, NULL) && str_equal_nocase(NULL, NULL));
	assert_false(str_equal("", NULL) || str_equal_nocase(NULL, ""));
	assert_true(str_equal("a", "a") && str_equal_nocase("a", "A"));
	assert_false(str_equal("a", "A") || str_equal_nocase("a", "ab"));
}

static void trims_both_ends(void **state)
{
	assert_string_equal(str_trim((char[]){ " \t\r\na b\r\n\t " }), "a b");
	assert_string_equal(str_trim((char[]){ " \n" }), "");
	assert_string_equal(str_trim((char[]){ "" }), "");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(reads_numbers_up_to_a_limit),
		cmocka_unit_test(null_equals_only_null),
		cmocka_unit_test(trims_both_ends),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
