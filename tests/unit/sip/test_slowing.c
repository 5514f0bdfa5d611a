#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <stdio.h>

#include "mcptt/base/macros.h"
#include "slowing.h"

#define HOME "192.0.2.1"

enum {
	SECOND = 1000,
	MINUTE = 60 * SECOND,
	NAME_LIMIT = 5,
	HOST_LIMIT = 30,
	CAPACITY = 100,
};

static struct slowing slowing;
static uint64_t now;

static int set_up(void **state)
{
	now = SECOND;
	slowing = (struct slowing){ .capacity = CAPACITY };
	return 0;
}

static int tear_down(void **state)
{
	slowing_free(&slowing);
	return 0;
}

/* With a new guess each time. It lasts until the next call. */
static const struct attempt *by(const char *username, const char *host, uint16_t port)
{
	static struct address source;
	static struct attempt attempt;
	static char response[16];
	static unsigned guesses;

	assert_true(address_parse(&source, host, port));
	snprintf(response, sizeof(response), "%u", guesses++);
	attempt = (struct attempt){ &source, username, response, now };
	return &attempt;
}

static uint64_t wait_for(const char *username, const char *host, uint16_t port)
{
	return slowing_wait(&slowing, by(username, host, port));
}

static void fail_times(int count, const char *username, const char *host, uint16_t port)
{
	for (int i = 0; i < count; i++)
		slowing_note_failure(&slowing, by(username, host, port));
}

static void fail_with_many_names(int count, const char *host)
{
	char username[16];

	for (int i = 0; i < count; i++) {
		snprintf(username, sizeof(username), "user%d", i);
		fail_times(1, username, host, 1);
	}
}

static void the_wait_doubles_up_to_a_ceiling(void **state)
{
	static const uint64_t seconds[] = { 2, 4, 8, 16, 32, 64, 128, 256, 512, 900, 900 };

	fail_times(NAME_LIMIT - 1, "alice", HOME, 1);
	for (size_t i = 0; i < COUNT_OF(seconds); i++) {
		assert_int_equal(wait_for("alice", HOME, 1), 0);
		fail_times(1, "alice", HOME, 1);
		assert_int_equal(wait_for("alice", HOME, 1), seconds[i] * SECOND);
		now += seconds[i] * SECOND;
	}
}

static void failures_are_forgiven_in_time(void **state)
{
	fail_times(NAME_LIMIT - 1, "alice", HOME, 1);
	now += 60 * (uint64_t)MINUTE;
	fail_times(1, "alice", HOME, 1);
	assert_int_equal(wait_for("alice", HOME, 1), 0);
	fail_times(1, "alice", HOME, 1);
	assert_int_equal(wait_for("alice", HOME, 1), 2 * SECOND);
}

static void a_retransmission_is_no_new_guess(void **state)
{
	const struct attempt *attempt = by("alice", HOME, 1);

	for (int i = 0; i < HOST_LIMIT; i++)
		slowing_note_failure(&slowing, attempt);
	assert_int_equal(wait_for("alice", HOME, 1), 0);
}

static void only_that_name_at_that_host_waits(void **state)
{
	fail_times(NAME_LIMIT, "alice", HOME, 1);
	assert_int_not_equal(wait_for("alice", HOME, 2), 0);
	assert_int_not_equal(wait_for("alice@example.org", HOME, 1), 0);
	assert_int_equal(wait_for("alice", "192.0.2.2", 1), 0);
	assert_int_equal(wait_for("bob", HOME, 1), 0);
}

static void an_ipv6_subnet_is_one_host(void **state)
{
	fail_times(NAME_LIMIT, "alice", "2001:db8::1", 1);
	assert_int_not_equal(wait_for("alice", "2001:db8::2", 1), 0);
	assert_int_equal(wait_for("alice", "2001:db8:0:1::1", 1), 0);
}

static void many_names_slow_the_host_but_not_its_known_users(void **state)
{
	slowing_note_success(&slowing, by("alice", HOME, 2));
	fail_with_many_names(HOST_LIMIT - 1, HOME);
	assert_int_equal(wait_for("bob", HOME, 3), 0);
	fail_times(1, "carol", HOME, 1);
	assert_int_equal(wait_for("bob", HOME, 3), 2 * SECOND);
	assert_int_equal(wait_for("alice", HOME, 4), 0);
}

static void a_neighbour_cannot_lock_out_a_signed_on_user(void **state)
{
	slowing_note_success(&slowing, by("alice", HOME, 2));
	fail_times(NAME_LIMIT, "alice", HOME, 1);
	assert_int_equal(wait_for("alice", HOME, 2), 0);
	slowing_note_success(&slowing, by("alice", HOME, 2));
	assert_int_not_equal(wait_for("alice", HOME, 1), 0);

	fail_times(1, "alice", HOME, 2); /* the port is no licence to guess */
	assert_int_not_equal(wait_for("alice", HOME, 2), 0);
}

static void the_table_is_bounded(void **state)
{
	fail_times(NAME_LIMIT, "alice", HOME, 1);
	fail_with_many_names(CAPACITY, "192.0.2.2");
	assert_int_equal(wait_for("alice", HOME, 1), 0);
	assert_int_not_equal(wait_for("alice", "192.0.2.2", 1), 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup_teardown(the_wait_doubles_up_to_a_ceiling, set_up,
		                                tear_down),
		cmocka_unit_test_setup_teardown(failures_are_forgiven_in_time, set_up, tear_down),
		cmocka_unit_test_setup_teardown(a_retransmission_is_no_new_guess, set_up,
		                                tear_down),
		cmocka_unit_test_setup_teardown(only_that_name_at_that_host_waits, set_up,
		                                tear_down),
		cmocka_unit_test_setup_teardown(an_ipv6_subnet_is_one_host, set_up, tear_down),
		cmocka_unit_test_setup_teardown(many_names_slow_the_host_but_not_its_known_users,
		                                set_up, tear_down),
		cmocka_unit_test_setup_teardown(a_neighbour_cannot_lock_out_a_signed_on_user,
		                                set_up, tear_down),
		cmocka_unit_test_setup_teardown(the_table_is_bounded, set_up, tear_down),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
