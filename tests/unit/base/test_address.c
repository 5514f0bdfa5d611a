#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <string.h>

#include "mcptt/base/address.h"
#include "mcptt/base/macros.h"

static struct address make(const char *host, uint16_t port)
{
	struct address address;

	memset(&address, 0xff, sizeof(address));
	assert_true(address_parse(&address, host, port));
	return address;
}

static void parses_and_prints(void **state)
{
	static const char *const cases[][3] = {
		{ "192.0.2.1", "192.0.2.1", "192.0.2.1:65535" },
		{ "2001:DB8:0::1", "2001:db8::1", "[2001:db8::1]:65535" },
		{ "[::1]", "::1", "[::1]:65535" },
		{ "::ffff:192.0.2.1", "192.0.2.1", "192.0.2.1:65535" },
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		struct address address = make(cases[i][0], UINT16_MAX);

		assert_string_equal(address_host(&address).text, cases[i][1]);
		assert_string_equal(address_text(&address).text, cases[i][2]);
	}
}

static void takes_only_numeric_hosts(void **state)
{
	static const char *const cases[] = {
		"",         "localhost",
		"1.2.3",    "1.2.3.256",
		"1.2.3.4 ", "[1.2.3.4]",
		"[]",       "[::1",
		"::1%lo",   "[0000:0000:0000:0000:0000:0000:0000:0000:0000:0000]",
	};
	struct address address;

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		if (address_parse(&address, cases[i], 1))
			fail_msg("accepted %s", cases[i]);
	}
}

static void compares_hosts_and_ports(void **state)
{
	struct address a = make("2001:db8::1", 1);
	struct address b = address_with_port(&a, 2);
	struct address other = make("2001:db8::2", 1);
	struct address any_v4 = make("0.0.0.0", 0);
	struct address none = { 0 };

	assert_int_equal(address_port(&b), 2);
	assert_true(address_equal(&a, &a));
	assert_true(address_same_host(&a, &b));
	assert_false(address_equal(&a, &b));
	assert_false(address_same_host(&a, &other));
	assert_false(address_same_host(&any_v4, &none));
	assert_int_equal(address_length(&a), sizeof(struct sockaddr_in6));
	assert_int_equal(address_length(&any_v4), sizeof(struct sockaddr_in));
}

static void a_socket_address_becomes_a_clean_key(void **state)
{
	struct address expected = make("::1", 5060);
	struct sockaddr_in6 noisy = expected.v6;

	noisy.sin6_flowinfo = 7;
	struct address address = address_from_sockaddr((struct sockaddr *)&noisy);
	assert_memory_equal(&address, &expected, sizeof(address));

	noisy.sin6_family = AF_UNIX;
	address = address_from_sockaddr((struct sockaddr *)&noisy);
	assert_int_equal(address_family(&address), AF_UNSPEC);
	assert_string_equal(address_host(&address).text, "none");
}

static void tells_special_addresses(void **state)
{
	static const struct {
		const char *host;
		bool unspecified, multicast, loopback;
	} cases[] = {
		{ "0.0.0.0", .unspecified = true }, { "::", .unspecified = true },
		{ "224.0.0.1", .multicast = true }, { "255.255.255.255", .multicast = true },
		{ "ff02::1", .multicast = true },   { "::ffff:239.1.1.1", .multicast = true },
		{ "127.9.9.9", .loopback = true },  { "::1", .loopback = true },
		{ .host = "223.0.0.127" },          { .host = "2001:db8::1" },
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		struct address address = make(cases[i].host, 1);

		assert_int_equal(address_is_unspecified(&address), cases[i].unspecified);
		assert_int_equal(address_is_multicast(&address), cases[i].multicast);
		assert_int_equal(address_is_loopback(&address), cases[i].loopback);
	}
}

static void networks_end_at_their_prefix(void **state)
{
	/* A network, an address in it, and one outside. */
	static const char *const cases[][3] = {
		{ "10.0.0.0/8", "10.255.255.255", "11.0.0.0" },
		{ "192.0.2.130/25", "192.0.2.128", "192.0.2.127" },
		{ "192.0.2.1", "::ffff:192.0.2.1", "192.0.2.0" },
		{ "0.0.0.0/0", "203.0.113.1", "::1" },
		{ "fc00::/7", "fdff::1", "fe00::" },
		{ "::1/128", "::1", "::" },
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		struct address inside = make(cases[i][1], 1);
		struct address outside = make(cases[i][2], 1);
		struct network network;

		assert_true(network_parse(&network, cases[i][0]));
		assert_true(network_contains(&network, &inside));
		assert_false(network_contains(&network, &outside));
	}
}

static void refuses_bad_networks(void **state)
{
	static const char *const cases[] = {
		"",
		"/8",
		"10.0.0.0/",
		"10.0.0.0/33",
		"10.0.0.0/-1",
		"::/129",
		"example/8",
		"0000:0000:0000:0000:0000:0000:0000:0000:0000:0000/8",
	};
	struct network network;

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		if (network_parse(&network, cases[i]))
			fail_msg("accepted %s", cases[i]);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(parses_and_prints),
		cmocka_unit_test(takes_only_numeric_hosts),
		cmocka_unit_test(compares_hosts_and_ports),
		cmocka_unit_test(a_socket_address_becomes_a_clean_key),
		cmocka_unit_test(tells_special_addresses),
		cmocka_unit_test(networks_end_at_their_prefix),
		cmocka_unit_test(refuses_bad_networks),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
