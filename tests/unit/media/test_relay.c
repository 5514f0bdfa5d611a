#include "rig.h"

static struct peer *alice;
static struct peer *bob;

static void open_relay(void)
{
	open_bridge(BRIDGE_PORTS_PER_ENDPOINT);
	alice = peer_open(AF_INET);
	bob = peer_open(AF_INET6);
}

static void connect_relay(void)
{
	open_relay();
	start_bridge(BRIDGE_RELAY);
	peer_connect(alice);
	peer_connect(bob);
}

static void check_all_streams(const struct peer *from, const struct peer *to)
{
	const struct endpoint_local *local = endpoint_local(to->endpoint);

	send_rtp(from, rtp(111, "any format"));
	struct address source = expect(&to->rtp, rtp(111, "any format"));
	assert_true(address_equal(&source, &local->speech));

	send_rtcp(from, receiver_report());
	source = expect(&to->rtcp, receiver_report());
	assert_int_equal(address_port(&source), address_port(&local->speech) + 1);

	send_control(from, floor_message(13, 7));
	source = expect(&to->control, floor_message(13, 7));
	assert_true(address_equal(&source, &local->control));
}

static void passes_three_streams_both_ways_between_families(void **state)
{
	connect_relay();
	check_all_streams(alice, bob);
	check_all_streams(bob, alice);
	assert_int_equal(counters().packets_sent, 6);
	assert_int_equal(counters().packets_dropped, 0);
}

static void drops_and_counts_strangers(void **state)
{
	rig.settings.early_wait = 10;
	restart(&rig.settings);
	connect_relay();
	struct peer impostor = *alice;

	impostor.rtp = impostor.rtcp = impostor.control = rig.stranger;
	send_rtp(&impostor, rtp(PCMU, "x"));
	send_rtcp(&impostor, receiver_report());
	send_control(&impostor, floor_message(0, 7));
	AWAIT(counters().packets_dropped == 3);

	alice->remote.control = rig.stranger.address; /* too late for that message */
	peer_connect(alice);
	send_rtp(&impostor, rtp(PCMU, "x"));
	assert_int_equal(counters().packets_sent, 0);
}

static void drops_keep_alives_stun_and_oversized_datagrams(void **state)
{
	const struct packet stun = { 20, { 0, 1, 0, 0, 0x21, 0x12, 0xa4, 0x42 } };
	struct packet large = rtp(PCMU, "x");

	connect_relay();
	send_rtp(alice, rtp(PCMU, ""));
	send_rtp(alice, packet_of("", 0));
	send_rtp(alice, stun);
	send_rtcp(alice, stun);
	send_control(alice, stun);
	large.length = 2049;
	send_rtp(alice, large);
	assert_int_equal(counters().packets_dropped, 6);
	large.length = 2048;
	send_rtp(alice, large);
	expect(&bob->rtp, large);
	assert_int_equal(counters().packets_sent, 1);
}

static void joins_a_leg_with_rtcp_mux_to_one_without(void **state)
{
	connect_relay();
	alice->remote.rtcp_mux = true;
	alice->remote.rtcp = alice->remote.speech;
	alice->remote.sends = alice->remote.receives = false;
	peer_connect(alice);

	send_rtp(alice, receiver_report());
	expect(&bob->rtcp, receiver_report());
	send_rtcp(bob, receiver_report());
	struct address source = expect(&alice->rtp, receiver_report());
	assert_true(address_equal(&source, &endpoint_local(alice->endpoint)->speech));
	assert_int_equal(counters().packets_sent, 2);
}

static void sends_no_rtcp_to_a_control_port(void **state)
{
	connect_relay();
	bob->remote.rtcp = bob->remote.control;
	peer_connect(bob);
	send_rtcp(alice, receiver_report());
	send_control(alice, floor_message(0, 7));
	expect(&bob->control, floor_message(0, 7));
}

static void honours_directions_and_hold(void **state)
{
	connect_relay();
	alice->remote.sends = false;
	peer_connect(alice);
	send_rtp(alice, rtp(PCMU, "not wanted"));
	send_rtp(bob, rtp(PCMU, "wanted"));
	expect(&alice->rtp, rtp(PCMU, "wanted"));

	alice->remote.receives = false;
	peer_connect(alice);
	send_rtp(bob, rtp(PCMU, "inactive"));
	alice->remote.receives = true;
	alice->remote.speech = parse("0.0.0.0", address_port(&alice->rtp.address));
	peer_connect(alice);
	send_rtp(bob, rtp(PCMU, "on hold"));
	assert_int_equal(counters().packets_sent, 1);
}

static void a_new_address_holds_from_the_very_next_packet(void **state)
{
	connect_relay();
	const struct udp homes[] = { alice->rtp, rig.stranger };

	for (int round = 0; round < 2000; round++) {
		const struct udp *home = &homes[round % 2];

		/* Keeps the worker reading that port while the command arrives. */
		udp_send(&alice->rtcp, &endpoint_local(alice->endpoint)->speech,
		         rtp(PCMU, "noise"));
		alice->remote.speech = home->address;
		peer_connect(alice);
		udp_send(home, &endpoint_local(alice->endpoint)->speech, rtp(PCMU, "moved"));
		expect(&bob->rtp, rtp(PCMU, "moved"));
	}
}

static void the_latest_control_messages_wait_for_their_source(void **state)
{
	open_relay();
	start_bridge(BRIDGE_RELAY);
	peer_connect(alice);
	for (uint32_t ssrc = 1; ssrc <= 6; ssrc++)
		send_control(bob, floor_message(1, ssrc));
	assert_int_equal(counters().packets_dropped, 2);
	peer_connect(bob);
	for (uint32_t ssrc = 3; ssrc <= 6; ssrc++)
		expect(&alice->control, floor_message(1, ssrc));
}

static void a_control_message_waits_for_the_other_endpoint(void **state)
{
	open_relay();
	start_bridge(BRIDGE_RELAY);
	peer_connect(alice);
	send_control(alice, floor_message(0, 7));
	peer_connect(bob);
	expect(&bob->control, floor_message(0, 7));
}

static void nothing_passes_before_the_start_and_only_control_waits(void **state)
{
	open_relay();
	peer_connect(alice);
	peer_connect(bob);
	send_rtp(alice, rtp(PCMU, "early"));
	send_control(alice, floor_message(0, 7));
	assert_int_equal(counters().packets_sent, 0);
	start_bridge(BRIDGE_RELAY);
	expect(&bob->control, floor_message(0, 7));
	expect_nothing(&bob->rtp);
}

static void maps_payload_types_and_repacks_when_asked(void **state)
{
	struct codec aligned = { .name = "AMR-WB",
		                 .payload_type = 97,
		                 .clock_rate = 16000,
		                 .channels = 1,
		                 .packing = AMR_PACKING_OCTET_ALIGNED };
	struct codec efficient = aligned;
	const struct bridge_settings settings = { .mode = BRIDGE_RELAY,
		                                  .maps_payload_types = true };

	efficient.payload_type = 104;
	efficient.packing = AMR_PACKING_BANDWIDTH_EFFICIENT;
	open_relay();
	assert_int_equal(bridge_start(rig.bridge, &settings), 0);
	alice->remote.its_codecs = (struct codec_list){ 1, { aligned } };
	bob->remote.its_codecs = (struct codec_list){ 1, { efficient } };
	peer_connect(alice);
	peer_connect(bob);

	/* No mode request, and one good frame of the type "no data". */
	send_rtp(alice, rtp(97, "\xf0\x7c"));
	expect(&bob->rtp, rtp(104, "\xf7\xc0"));
	send_rtp(bob, rtp(104, "\xf7\xc0"));
	expect(&alice->rtp, rtp(97, "\xf0\x7c"));
	send_rtp(alice, rtp(111, "never agreed"));
	expect_nothing(&bob->rtp);
	send_control(alice, floor_message(0, 7));
	expect(&bob->control, floor_message(0, 7));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(passes_three_streams_both_ways_between_families),
		RIG_TEST(drops_and_counts_strangers),
		RIG_TEST(drops_keep_alives_stun_and_oversized_datagrams),
		RIG_TEST(joins_a_leg_with_rtcp_mux_to_one_without),
		RIG_TEST(sends_no_rtcp_to_a_control_port),
		RIG_TEST(honours_directions_and_hold),
		RIG_TEST(a_new_address_holds_from_the_very_next_packet),
		RIG_TEST(the_latest_control_messages_wait_for_their_source),
		RIG_TEST(a_control_message_waits_for_the_other_endpoint),
		RIG_TEST(nothing_passes_before_the_start_and_only_control_waits),
		RIG_TEST(maps_payload_types_and_repacks_when_asked),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
