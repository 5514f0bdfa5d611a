#include <stdlib.h>
#include <unistd.h>

#include "port_pool.h"
#include "rig.h"

static struct port_pool *pool;
static int fds[LAST_PORT - FIRST_PORT + 1];

/* Ports are given as offsets from FIRST_PORT. */
static void make_pool(unsigned first, unsigned last)
{
	struct address host = own_host(0);

	assert_int_equal(port_pool_new(&pool, &host, FIRST_PORT + first, FIRST_PORT + last), 0);
}

static int take(size_t count)
{
	struct bound_socket sockets[2];
	int err = port_pool_bind(pool, sockets, count);

	for (size_t i = 0; !err && i < count; i++) {
		assert_int_equal(sockets[i].port, sockets[0].port + i);
		fds[sockets[i].port - FIRST_PORT] = sockets[i].fd;
	}
	return err ? err : sockets[0].port - FIRST_PORT;
}

/* As another program would. */
static void hold(unsigned port)
{
	struct address address = own_host(FIRST_PORT + port);

	fds[port] = socket(AF_INET, SOCK_DGRAM, 0);
	assert_int_equal(bind(fds[port], &address.any, address_length(&address)), 0);
}

static void let_go(unsigned port)
{
	close(fds[port]);
	fds[port] = 0;
}

static void release(unsigned port)
{
	let_go(port);
	port_pool_release(pool, FIRST_PORT + port);
}

static int clean_up(void **state)
{
	for (unsigned port = 0; port < COUNT_OF(fds); port++)
		if (fds[port] > 0)
			let_go(port);
	port_pool_free(pool);
	return 0;
}

static void uses_every_port_of_a_range_with_odd_ends(void **state)
{
	make_pool(1, 30);
	for (int i = 0; i < 10; i++) {
		assert_int_equal(take(2) % 2, 0);
		assert_in_range(take(1), 1, 30);
	}
	assert_int_equal(port_pool_in_use(pool), 30);
	assert_int_equal(take(1), -EADDRINUSE);
	assert_int_equal(take(2), -EADDRINUSE);
}

static int take_and_release(size_t count)
{
	int port = take(count);

	assert_true(port >= 0);
	for (size_t i = 0; i < count; i++)
		release(port + i);
	return port;
}

static void freed_ports_rest_while_half_the_others_are_used(void **state)
{
	int last_used[100] = { 0 };

	make_pool(0, 99);
	for (int turn = 1; turn <= 1000; turn++) {
		int port = take_and_release(turn % 2 + 1) & ~1;

		assert_true(last_used[port] == 0 || turn - last_used[port] > 25);
		last_used[port] = turn;
	}
}

/* By chance, about one of the 100 is that near. */
static void a_port_says_nothing_about_the_next(void **state)
{
	make_pool(0, 999);
	for (size_t count = 1; count <= 2; count++) {
		int previous = take(count);
		int near = 0;

		for (int i = 0; i < 100; i++) {
			int port = take(count);

			near += abs(port - previous) <= 4;
			previous = port;
		}
		assert_in_range(near, 0, 20);
	}
}

static void scattered_free_ports_are_not_wasted(void **state)
{
	make_pool(0, 23);
	for (int i = 0; i < 24; i++)
		assert_true(take(1) >= 0);
	for (unsigned port = 0; port < 24; port++)
		if (port % 2 == 0 || port >= 12)
			release(port);
	for (int i = 0; i < 6; i++)
		assert_true(take(2) >= 0 && take(1) >= 0);
	assert_int_equal(port_pool_in_use(pool), 24);
}

static void skips_a_held_port_and_tries_it_later(void **state)
{
	make_pool(0, 3);
	hold(1);
	assert_int_equal(take(2), 2);
	assert_int_equal(take(2), -EADDRINUSE);
	let_go(1);
	assert_int_equal(take(2), 0);
}

static void uses_the_mate_of_a_held_port(void **state)
{
	make_pool(0, 1);
	hold(0);
	assert_int_equal(take(1), 1);
	assert_int_equal(take(1), -EADDRINUSE);
	assert_int_equal(port_pool_in_use(pool), 1);
}

static void a_long_run_of_held_ports_hides_no_others(void **state)
{
	make_pool(0, 999);
	for (unsigned port = 0; port < 400; port += 2)
		hold(port);
	for (int i = 0; i < 1000; i++)
		assert_in_range(take_and_release(2), 400, 998);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_teardown(uses_every_port_of_a_range_with_odd_ends, clean_up),
		cmocka_unit_test_teardown(freed_ports_rest_while_half_the_others_are_used,
		                          clean_up),
		cmocka_unit_test_teardown(a_port_says_nothing_about_the_next, clean_up),
		cmocka_unit_test_teardown(scattered_free_ports_are_not_wasted, clean_up),
		cmocka_unit_test_teardown(skips_a_held_port_and_tries_it_later, clean_up),
		cmocka_unit_test_teardown(uses_the_mate_of_a_held_port, clean_up),
		cmocka_unit_test_teardown(a_long_run_of_held_ports_hides_no_others, clean_up),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
