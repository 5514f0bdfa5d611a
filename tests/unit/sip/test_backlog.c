#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "backlog.h"

enum {
	MILLISECOND = 1000,
	SECOND = 1000 * MILLISECOND,
	T1 = 500,
	NEVER = -1,
};

/* Calls through one queue to one server. Times are in microseconds. */
struct load {
	unsigned calls;
	uint64_t gap; /* between their arrivals */
	uint64_t cost;
	uint64_t stall;   /* of the server, as the first comes */
	unsigned at_once; /* if not 0, the callers let no more than these wait */
	unsigned room;    /* if not 0, the socket holds only these */
};

/* How long the call had waited, in milliseconds, that was the first to show overload. */
static int64_t wait_at_onset(struct load load)
{
	struct backlog backlog = { 0 };
	uint64_t now = SECOND + load.stall;

	for (unsigned i = 0; i < load.calls; i++) {
		uint64_t arrival = SECOND + i * load.gap;

		if (load.at_once && i >= load.at_once)
			arrival = now - load.at_once * load.cost;
		if (now < arrival)
			now = arrival;
		if (load.room && now - arrival > load.room * load.cost)
			continue;

		const struct queued_call call = {
			.taken = now / MILLISECOND,
			.wait = (now - arrival) / MILLISECOND,
			.crowded = load.room && now - arrival > load.room / 2 * load.cost,
		};
		if (backlog_grows(&backlog, &call))
			return (int64_t)call.wait;
		now += load.cost;
	}
	return NEVER;
}

static void test_twice_too_much_shows_before_calls_are_sent_again(void **state)
{
	assert_in_range(wait_at_onset((struct load){ .calls = 9000, .gap = 200, .cost = 400 }),
	                BACKLOG_LONGEST_WAIT, T1 - 1);
}

static void test_a_little_too_much_shows(void **state)
{
	assert_in_range(wait_at_onset((struct load){ .calls = 90000, .gap = 390, .cost = 400 }),
	                BACKLOG_LONGEST_WAIT, T1 - 1);
}

static void test_it_shows_though_a_small_buffer_keeps_the_wait_short(void **state)
{
	const struct load load = { .calls = 9000, .gap = 200, .cost = 400, .room = 100 };

	assert_in_range(wait_at_onset(load), 0, BACKLOG_LONGEST_WAIT);
}

static void test_nearly_full_load_is_none(void **state)
{
	assert_int_equal(wait_at_onset((struct load){ .calls = 90000, .gap = 401, .cost = 400 }),
	                 NEVER);
}

static void test_a_slow_machine_is_none(void **state)
{
	const struct load load = { .calls = 9000,
		                   .cost = 50 * (uint64_t)MILLISECOND,
		                   .at_once = 200 };

	assert_int_equal(wait_at_onset(load), NEVER);
}

static void test_a_stall_is_none(void **state)
{
	const struct load load = { .calls = 90000, .gap = 500, .cost = 400, .stall = SECOND };

	assert_int_equal(wait_at_onset(load), NEVER);
}

static void test_a_burst_is_none(void **state)
{
	assert_int_equal(wait_at_onset((struct load){ .calls = 2000, .gap = 50, .cost = 4000 }),
	                 NEVER);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_twice_too_much_shows_before_calls_are_sent_again),
		cmocka_unit_test(test_a_little_too_much_shows),
		cmocka_unit_test(test_it_shows_though_a_small_buffer_keeps_the_wait_short),
		cmocka_unit_test(test_nearly_full_load_is_none),
		cmocka_unit_test(test_a_slow_machine_is_none),
		cmocka_unit_test(test_a_stall_is_none),
		cmocka_unit_test(test_a_burst_is_none),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
