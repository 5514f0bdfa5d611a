#include "../floor/unit.h"
#include "load_tally.h"

static struct histogram histogram;

static int set_up(void **state)
{
	(void)state;
	memset(&histogram, 0, sizeof(histogram));
	return 0;
}

static void a_percentile_is_the_nearest_rank(void **state)
{
	(void)state;
	for (unsigned time = 1; time <= 10; time++)
		histogram_add(&histogram, time);
	assert_int_equal(histogram_percentile(&histogram, 50), 5);
	assert_int_equal(histogram_percentile(&histogram, 51), 6);
	assert_int_equal(histogram_percentile(&histogram, 99), 10);
}

static void a_time_is_never_too_low_nor_a_hundredth_too_high(void **state)
{
	for (uint64_t time = 0; time <= UINT32_MAX; time += 1 + time / 50) {
		set_up(state);
		histogram_add(&histogram, time);
		assert_int_equal(histogram_percentile(&histogram, 50), time);
		histogram_add(&histogram, UINT64_MAX);
		assert_in_range(histogram_percentile(&histogram, 50), time, time + time / 100);
		assert_int_equal(histogram_percentile(&histogram, 100), UINT32_MAX);
	}
}

static void loss_is_a_share_of_what_was_owed(void **state)
{
	static struct load_tally tally;

	(void)state;
	assert_float_equal(load_loss_percent(&tally), 0, 0);
	tally.received = 75;
	tally.lost = 25;
	assert_float_equal(load_loss_percent(&tally), 25, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup(a_percentile_is_the_nearest_rank, set_up),
		cmocka_unit_test(a_time_is_never_too_low_nor_a_hundredth_too_high),
		cmocka_unit_test(loss_is_a_share_of_what_was_owed),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
