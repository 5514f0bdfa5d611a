#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "remnants.h"

enum {
	LIFETIME = 32000,
	LENGTH = 1000,
};

static struct remnants remnants;

static int set_up(void **state)
{
	remnants = (struct remnants){ .capacity = 2 * (sizeof(struct remnant) + LENGTH + 1) };
	return 0;
}

static int tear_down(void **state)
{
	remnants_expire(&remnants, UINT64_MAX);
	return remnants.all || remnants.bytes;
}

static void test_one_lasts_for_its_lifetime(void **state)
{
	const struct remnant *a = remnants_add(&remnants, "a", LENGTH, 5, LIFETIME);
	const struct remnant *b = remnants_add(&remnants, "b", 0, 6, LIFETIME);

	assert_ptr_equal(remnants_find(&remnants, "a", 4 + LIFETIME), a);
	assert_null(remnants_find(&remnants, "a", 5 + LIFETIME));
	remnants_expire(&remnants, 5 + LIFETIME);
	assert_ptr_equal(remnants.all, b);
}

static void test_the_oldest_makes_room(void **state)
{
	remnants_add(&remnants, "a", LENGTH, 1, LIFETIME);
	remnants_add(&remnants, "b", LENGTH, 2, LIFETIME);
	remnants_add(&remnants, "c", LENGTH, 3, LIFETIME);
	assert_null(remnants_find(&remnants, "a", 3));
	assert_non_null(remnants_find(&remnants, "b", 3));
	assert_non_null(remnants_find(&remnants, "c", 3));
	assert_int_equal(remnants.bytes, remnants.capacity);
}

static void test_a_key_is_there_once(void **state)
{
	remnants_add(&remnants, "a", LENGTH, 1, LIFETIME);
	remnants_add(&remnants, "a", 0, 2, LIFETIME);
	assert_int_equal(HASH_COUNT(remnants.all), 1);
	assert_int_equal(remnants_find(&remnants, "a", 2)->made, 2);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup_teardown(test_one_lasts_for_its_lifetime, set_up, tear_down),
		cmocka_unit_test_setup_teardown(test_the_oldest_makes_room, set_up, tear_down),
		cmocka_unit_test_setup_teardown(test_a_key_is_there_once, set_up, tear_down),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
