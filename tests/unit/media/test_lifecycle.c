/* Starting, the addresses that may be named, and opening and closing. */
#include <ifaddrs.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "rig.h"

static struct media_settings one_interface(struct address bind, struct address advertise)
{
	return (struct media_settings){
		.interfaces = { { bind, advertise } },
		.interface_count = 1,
		.first_port = FIRST_PORT,
		.last_port = FIRST_PORT + 4,
		.workers = 1,
	};
}

/* "" if the address may be named. */
static const char *refusal(struct address address)
{
	const char *why = media_refuses_address(rig.media, &address);

	return why ? why : "";
}

static void refuses_settings_that_cannot_work(void **state)
{
	struct media_settings settings = one_interface(parse("203.0.113.9", 0), own_host(0));
	struct media *media;

	assert_int_equal(media_start(&media, rig.loop, &settings), -EADDRNOTAVAIL);
	settings = one_interface(own_host(0), own_host(0));
	settings.last_port = FIRST_PORT - 1;
	assert_int_equal(media_start(&media, rig.loop, &settings), -EINVAL);
	settings.last_port = LAST_PORT;
	settings.workers = 0;
	assert_int_equal(media_start(&media, rig.loop, &settings), -EINVAL);
}

static void says_why_an_address_may_not_be_named(void **state)
{
	struct media_settings settings = one_interface(own_host(0), parse("127.0.0.9", 0));
	struct address sip = parse("127.0.0.8", 5060);

	settings.own_addresses = &sip;
	settings.own_address_count = 1;
	restart(&settings);
	assert_non_null(strstr(refusal((struct address){ 0 }), "not a numeric"));
	assert_non_null(strstr(refusal(parse("::1", 4000)), "IP version"));
	assert_non_null(strstr(refusal(parse("239.1.1.1", 4000)), "multicast"));
	assert_non_null(strstr(refusal(parse("0.0.0.1", 4000)), "0.0.0.0/8"));
	assert_non_null(strstr(refusal(own_host(FIRST_PORT)), "own ports"));
	assert_non_null(strstr(refusal(parse("::ffff:127.0.0.9", FIRST_PORT + 4)), "own ports"));
	assert_non_null(strstr(refusal(parse("127.0.0.9", 5060)), "own ports"));
	assert_non_null(strstr(refusal(sip), "own ports"));

	assert_string_equal(refusal(own_host(FIRST_PORT - 1)), "");
	assert_string_equal(refusal(own_host(FIRST_PORT + 5)), "");
	assert_string_equal(refusal(parse("127.0.0.8", FIRST_PORT)), "");
	assert_string_equal(refusal(parse("0.0.0.0", FIRST_PORT)), "");
	assert_int_equal(media_family(rig.media, AF_INET6), AF_INET);
}

static void bound_to_every_address_it_owns_them_all(void **state)
{
	struct media_settings settings = one_interface(parse("0.0.0.0", 0), own_host(0));
	struct ifaddrs *machine;

	restart(&settings);
	assert_string_not_equal(refusal(parse("127.9.9.9", FIRST_PORT)), "");
	assert_string_equal(refusal(parse("203.0.113.9", FIRST_PORT)), "");
	assert_int_equal(getifaddrs(&machine), 0);
	for (const struct ifaddrs *entry = machine; entry; entry = entry->ifa_next) {
		if (entry->ifa_addr && entry->ifa_addr->sa_family == AF_INET) {
			struct address local = address_from_sockaddr(entry->ifa_addr);

			assert_string_not_equal(refusal(address_with_port(&local, FIRST_PORT)), "");
		}
	}
	freeifaddrs(machine);
}

static void running_out_of_ports_leaks_none(void **state)
{
	struct media_settings settings = one_interface(own_host(0), parse("127.0.0.9", 0));
	struct endpoint *first;
	struct endpoint *second;

	restart(&settings);
	open_bridge(BRIDGE_PORTS_PER_ENDPOINT);
	assert_int_equal(endpoint_open(&first, rig.bridge, AF_INET6, BOTH_STREAMS), -EAFNOSUPPORT);
	assert_int_equal(endpoint_open(&first, rig.bridge, AF_INET, BOTH_STREAMS), 0);
	assert_string_equal(address_host(&endpoint_local(first)->speech).text, "127.0.0.9");
	assert_int_equal(endpoint_open(&second, rig.bridge, AF_INET, BOTH_STREAMS), -EADDRINUSE);
	assert_int_equal(counters().sockets_open, 3);

	endpoint_close(first);
	AWAIT(counters().sockets_open == 0);
	assert_int_equal(endpoint_open(&second, rig.bridge, AF_INET, BOTH_STREAMS), 0);
}

static void running_out_of_descriptors_leaks_none(void **state)
{
	struct endpoint *endpoint;
	struct rlimit before;
	int next = dup(STDERR_FILENO);

	close(next);
	open_bridge(BRIDGE_PORTS_SHARED);
	getrlimit(RLIMIT_NOFILE, &before);
	setrlimit(RLIMIT_NOFILE, &(struct rlimit){ (rlim_t)next + 1, before.rlim_max });
	int err = endpoint_open(&endpoint, rig.bridge, AF_INET, BOTH_STREAMS);
	setrlimit(RLIMIT_NOFILE, &before);

	assert_int_equal(err, -EMFILE);
	assert_int_equal(counters().sockets_open, 0);
	assert_int_equal(udp_open(AF_INET).fd, next);
}

static void shared_ports_open_on_demand_and_last_as_long_as_the_bridge(void **state)
{
	struct endpoint *first;

	open_bridge(BRIDGE_PORTS_SHARED);
	assert_int_equal(endpoint_open(&first, rig.bridge, AF_INET, ENDPOINT_SPEECH), 0);
	struct endpoint_local local = *endpoint_local(first);
	assert_int_equal(address_family(&local.control), AF_UNSPEC);
	assert_int_equal(counters().sockets_open, 2);
	endpoint_close(first);

	struct peer *second = peer_connected();
	assert_true(address_equal(&endpoint_local(second->endpoint)->speech, &local.speech));
	send_rtp(second, rtp(PCMU, "heard by the port"));
	assert_int_equal(counters().sockets_open, 3);
	peer_open(AF_INET6);
	assert_int_equal(counters().sockets_open, 6);
}

static void refuses_calls_out_of_order(void **state)
{
	open_bridge(BRIDGE_PORTS_SHARED);
	start_bridge(BRIDGE_DUPLEX);
	assert_int_equal(bridge_start(rig.bridge, &(struct bridge_settings){ 0 }), -EALREADY);
	assert_int_equal(endpoint_join(peer_connected()->endpoint, &(struct floor_member){ 0 }),
	                 -EINVAL);
}

static void a_refused_connect_changes_nothing(void **state)
{
	open_bridge(BRIDGE_PORTS_PER_ENDPOINT);
	start_bridge(BRIDGE_RELAY);
	struct peer *alice = peer_connected();
	struct peer *bob = peer_connected();

	bob->remote.speech = endpoint_local(alice->endpoint)->speech;
	assert_int_equal(endpoint_connect(bob->endpoint, &bob->remote), -EINVAL);
	bob->remote.speech = udp_open(AF_INET6).address;
	assert_int_equal(endpoint_connect(bob->endpoint, &bob->remote), -EINVAL);
	send_rtp(alice, rtp(PCMU, "still"));
	expect(&bob->rtp, rtp(PCMU, "still"));
}

/* The worker is often between reading a port and handling its packets when the close arrives. */
static void ports_close_while_packets_arrive(void **state)
{
	open_bridge(BRIDGE_PORTS_PER_ENDPOINT);
	struct peer *peer = peer_open(AF_INET);

	for (int round = 0; round < 500; round++) {
		start_bridge(BRIDGE_RELAY);
		peer_connect(peer);
		for (int i = 0; i < round % 8; i++)
			udp_send(&peer->rtp, &endpoint_local(peer->endpoint)->speech,
			         rtp(PCMU, "x"));
		if (round % 3)
			endpoint_close(peer->endpoint);
		close_bridge();
		AWAIT(counters().sockets_open < 30);
		open_bridge(BRIDGE_PORTS_PER_ENDPOINT);
		peer = peer_twin(peer);
	}
}

static void stopping_finishes_the_closes_that_are_under_way(void **state)
{
	struct media_settings settings = one_interface(own_host(0), own_host(0));

	settings.last_port = FIRST_PORT + 2;
	restart(&settings);
	open_bridge(BRIDGE_PORTS_SHARED);
	peer_connected();
	close_bridge();
	restart(&settings);
	open_bridge(BRIDGE_PORTS_SHARED);
	assert_int_equal(address_port(&endpoint_local(peer_connected()->endpoint)->speech),
	                 FIRST_PORT);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(refuses_settings_that_cannot_work),
		RIG_TEST(says_why_an_address_may_not_be_named),
		RIG_TEST(bound_to_every_address_it_owns_them_all),
		RIG_TEST(running_out_of_ports_leaks_none),
		RIG_TEST(running_out_of_descriptors_leaks_none),
		RIG_TEST(shared_ports_open_on_demand_and_last_as_long_as_the_bridge),
		RIG_TEST(refuses_calls_out_of_order),
		RIG_TEST(a_refused_connect_changes_nothing),
		RIG_TEST(ports_close_while_packets_arrive),
		RIG_TEST(stopping_finishes_the_closes_that_are_under_way),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
