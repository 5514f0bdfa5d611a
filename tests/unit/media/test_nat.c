/* Parties behind NAT: their SDP names a private address, and their sockets are the NAT's. */
#include <stdio.h>
#include <string.h>

#include "mcptt/wire/floor_ids.h"
#include "rig.h"

enum {
	RTP_SSRC = 0x01020304, /* as rtp() writes it */
};

static const struct packet empty;
static const struct packet stun = { 20, { 0, 0x11, 0, 0, 0x21, 0x12, 0xa4, 0x42 } };
static const struct packet app = { 12, { 0x80, 204, 0, 2, 0, 0, 0, 1, 'p', 'i', 'n', 'g' } };

static struct peer *alice; /* behind NAT */
static struct peer *bob;

static struct address private_address(uint16_t port)
{
	return parse("127.1.2.3", port);
}

static struct peer *behind_nat(void)
{
	struct peer *peer = peer_open_with(AF_INET, BOTH_STREAMS | ENDPOINT_OWN_PORTS);

	peer->remote.speech = private_address(4000);
	peer->remote.rtcp = private_address(4001);
	peer->remote.control = private_address(4002);
	peer->remote.learn_from = own_host(5060);
	return peer;
}

/* Other sockets that aim at the same endpoint. */
static struct peer impostor(const struct peer *peer, struct address host)
{
	struct peer other = *peer;

	other.rtp = udp_bind(host);
	other.rtcp = udp_bind(host);
	other.control = udp_bind(host);
	return other;
}

static struct peer neighbour_of(const struct peer *peer)
{
	return impostor(peer, own_host(0));
}

static void send_on_all(const struct peer *peer, struct packet packet)
{
	send_rtp(peer, packet);
	send_rtcp(peer, packet);
	send_control(peer, packet);
}

/* Alice is not connected yet. */
static void open_relay(void)
{
	open_bridge(BRIDGE_PORTS_PER_ENDPOINT);
	start_bridge(BRIDGE_RELAY);
	alice = behind_nat();
	bob = peer_connected();
}

static void connect_relay(void)
{
	open_relay();
	peer_connect(alice);
}

static void check_passes(const struct peer *from, const struct peer *to)
{
	send_rtp(from, rtp(PCMU, "speech"));
	expect(&to->rtp, rtp(PCMU, "speech"));
	send_rtcp(from, receiver_report());
	expect(&to->rtcp, receiver_report());
	send_control(from, app);
	expect(&to->control, app);
}

static void check_nothing_passes(const struct peer *from)
{
	uint64_t sent = counters().packets_sent;

	send_rtp(from, rtp(PCMU, "speech"));
	send_rtcp(from, receiver_report());
	send_control(from, app);
	assert_int_equal(counters().packets_sent, sent);
}

static void each_stream_is_learned_by_itself(void **state)
{
	connect_relay();
	check_nothing_passes(bob);

	send_rtp(alice, rtp(PCMU, "first"));
	expect(&bob->rtp, rtp(PCMU, "first"));
	send_rtcp(bob, receiver_report());
	send_control(bob, app);
	assert_int_equal(counters().packets_sent, 1);

	send_rtcp(alice, receiver_report());
	expect(&bob->rtcp, receiver_report());
	send_control(bob, app);
	assert_int_equal(counters().packets_sent, 2);

	send_control(alice, app);
	expect(&bob->control, app);
	check_passes(bob, alice);
}

static void keep_alives_teach_and_are_not_passed_on(void **state)
{
	const struct packet keep_alives[] = { empty, stun };

	for (size_t i = 0; i < COUNT_OF(keep_alives); i++) {
		connect_relay();
		send_on_all(alice, keep_alives[i]);
		check_passes(bob, alice);
		check_passes(alice, bob);
		close_bridge();
	}
}

static void a_floor_message_behind_a_report_teaches(void **state)
{
	struct packet compound = receiver_report();
	struct packet request = floor_message(MCPT_FLOOR_REQUEST, 1);

	memcpy(compound.bytes + compound.length, request.bytes, request.length);
	compound.length += request.length;
	connect_relay();
	send_control(alice, compound);
	expect(&bob->control, compound);
}

static void implausible_packets_teach_nothing(void **state)
{
	struct packet cut_stun = stun;

	connect_relay();
	struct peer neighbour = neighbour_of(alice);

	cut_stun.bytes[3] = 8;
	send_on_all(&neighbour, packet_of("neither RTP nor STUN", 20));
	send_on_all(&neighbour, cut_stun);
	send_rtp(&neighbour, app);
	send_rtcp(&neighbour, rtp(PCMU, "x"));
	send_control(&neighbour, rtp(PCMU, ""));
	send_control(&neighbour, receiver_report());
	check_nothing_passes(bob);
	check_passes(alice, bob);
}

static void speech_must_have_the_ssrc_but_a_keep_alive_need_not(void **state)
{
	open_relay();
	struct peer neighbour = neighbour_of(alice);

	alice->remote.has_ssrc = true;
	alice->remote.ssrc = RTP_SSRC + 1;
	send_rtp(&neighbour, rtp(PCMU, "before the SDP"));
	peer_connect(alice);
	send_rtp(&neighbour, rtp(PCMU, "after it"));
	check_nothing_passes(bob);
	send_rtp(alice, rtp(PCMU, ""));
	send_rtp(bob, rtp(PCMU, "found"));
	expect(&alice->rtp, rtp(PCMU, "found"));

	close_bridge();
	open_relay();
	alice->remote.has_ssrc = true;
	alice->remote.ssrc = RTP_SSRC;
	peer_connect(alice);
	check_passes(alice, bob);
}

static void third_parties_lose_the_race(void **state)
{
	open_relay();
	struct peer outsider = impostor(alice, private_address(0));
	struct peer neighbour = neighbour_of(alice);

	check_nothing_passes(&outsider);
	peer_connect(alice);
	check_nothing_passes(&outsider);
	check_nothing_passes(bob);

	check_passes(alice, bob);
	check_nothing_passes(&outsider);
	check_nothing_passes(&neighbour);
	send_on_all(&neighbour, empty);
	peer_connect(alice); /* as a session refresh does */
	check_nothing_passes(&neighbour);
	check_passes(bob, alice);
}

static void the_first_packets_that_overtake_the_sdp_teach(void **state)
{
	open_relay();
	struct peer neighbour = neighbour_of(alice);

	for (int i = 0; i < 20; i++) {
		struct peer outsider = impostor(alice, private_address(0));

		send_on_all(&outsider, empty);
	}
	send_rtp(alice, rtp(PCMU, ""));
	send_rtcp(alice, stun);
	send_control(alice, floor_message(MCPT_FLOOR_REQUEST, 1));
	send_on_all(&neighbour, empty);
	peer_connect(alice);
	expect(&bob->control, floor_message(MCPT_FLOOR_REQUEST, 1));
	check_passes(bob, alice);
	check_nothing_passes(&neighbour);
}

static void the_very_address_in_the_sdp_teaches(void **state)
{
	open_relay();
	struct peer direct = impostor(alice, private_address(0));

	alice->remote.speech = direct.rtp.address;
	alice->remote.rtcp = direct.rtcp.address;
	alice->remote.control = direct.control.address;
	peer_connect(alice);
	check_nothing_passes(bob);
	check_passes(&direct, bob);
	check_nothing_passes(alice);
	check_passes(bob, &direct);
}

static void an_sdp_with_the_public_host_is_believed_at_first(void **state)
{
	open_relay();
	struct peer named = neighbour_of(alice);

	alice->remote.speech = named.rtp.address;
	alice->remote.rtcp = named.rtcp.address;
	alice->remote.control = named.control.address;
	peer_connect(alice);
	check_passes(bob, &named);
	send_control(bob, floor_message(MCPT_FLOOR_TAKEN, 1));
	expect(&named.control, floor_message(MCPT_FLOOR_TAKEN, 1));

	send_on_all(alice, empty);
	expect(&alice->control, floor_message(MCPT_FLOOR_TAKEN, 1));
	check_passes(bob, alice);
	check_nothing_passes(&named);
}

static void a_message_is_not_repeated_if_the_sdp_was_right(void **state)
{
	open_relay();
	alice->remote.control = alice->control.address;
	peer_connect(alice);
	send_control(bob, floor_message(MCPT_FLOOR_TAKEN, 1));
	expect(&alice->control, floor_message(MCPT_FLOOR_TAKEN, 1));
	send_on_all(alice, empty);
	expect_nothing(&alice->control);
}

static void rtcp_mux_has_one_port_to_learn(void **state)
{
	open_relay();
	alice->remote.rtcp_mux = true;
	alice->remote.rtcp = alice->remote.speech;
	peer_connect(alice);
	send_rtcp(alice, receiver_report());
	check_nothing_passes(bob);

	send_rtp(alice, receiver_report());
	expect(&bob->rtcp, receiver_report());
	alice->rtcp = alice->rtp;
	send_control(alice, empty);
	check_passes(bob, alice);
}

static void only_a_changed_stream_is_learned_anew(void **state)
{
	connect_relay();
	struct peer moved = *alice;

	send_on_all(alice, empty);
	moved.rtp = udp_open(AF_INET);
	alice->remote.speech = private_address(5000);
	peer_connect(alice);
	send_rtp(bob, rtp(PCMU, "to nobody"));
	assert_int_equal(counters().packets_sent, 0);

	send_rtp(alice, rtp(PCMU, "")); /* still on its way from the old port */
	send_rtp(&moved, empty);
	send_rtp(alice, rtp(PCMU, "stale"));
	check_passes(bob, &moved);
	check_passes(&moved, bob);
}

static void another_nat_has_all_streams_learned_anew(void **state)
{
	connect_relay();
	struct peer moved = impostor(alice, private_address(0));

	send_on_all(alice, empty);
	send_on_all(&moved, empty);
	alice->remote.learn_from = private_address(0);
	peer_connect(alice);
	check_nothing_passes(alice);
	check_passes(bob, &moved);
}

static void let_early_wait_pass(void)
{
	uint64_t end = loop_now() + rig.settings.early_wait;

	AWAIT(loop_now() > end);
}

static void a_change_opens_a_stream_only_briefly_to_what_came_before_or_after(void **state)
{
	rig.settings.early_wait = 1;
	restart(&rig.settings);
	connect_relay();
	struct peer neighbour = neighbour_of(alice);

	send_on_all(alice, empty);
	send_rtp(&neighbour, empty);
	let_early_wait_pass();
	alice->remote.speech = private_address(5000);
	peer_connect(alice);
	send_rtp(alice, empty);
	let_early_wait_pass();
	check_nothing_passes(&neighbour);
	check_passes(bob, alice);
}

static void directions_and_hold_still_apply(void **state)
{
	connect_relay();
	send_on_all(alice, empty);
	alice->remote.receives = false;
	peer_connect(alice);
	send_rtp(bob, rtp(PCMU, "not wanted"));
	alice->remote.receives = true;
	alice->remote.speech = parse("0.0.0.0", 4000);
	peer_connect(alice);
	send_rtp(alice, empty);
	send_rtp(bob, rtp(PCMU, "on hold"));
	assert_int_equal(counters().packets_sent, 0);
}

static void our_own_ports_are_not_learned(void **state)
{
	rig.settings.own_addresses = &rig.stranger.address;
	rig.settings.own_address_count = 1;
	restart(&rig.settings);
	open_relay();
	struct peer ourselves = *alice;

	ourselves.rtp = ourselves.rtcp = ourselves.control = rig.stranger;
	send_on_all(&ourselves, empty);
	peer_connect(alice);
	check_nothing_passes(&ourselves);
	check_passes(alice, bob);
}

static void the_sdp_may_be_of_the_other_family(void **state)
{
	open_relay();
	alice->remote.speech = parse("ff02::1", 4000);
	assert_int_equal(endpoint_connect(alice->endpoint, &alice->remote), -EINVAL);
	alice->remote.speech = parse("::1", 4000);
	alice->remote.learn_from = parse("::1", 0);
	assert_int_equal(endpoint_connect(alice->endpoint, &alice->remote), -EINVAL);
	alice->remote.learn_from = own_host(0);
	peer_connect(alice);
	check_passes(alice, bob);
	check_passes(bob, alice);
}

static void the_latest_floor_messages_wait_at_a_relay(void **state)
{
	open_relay();
	send_control(bob, floor_message(MCPT_FLOOR_TAKEN, 1));
	peer_connect(alice);
	send_control(bob, floor_message(MCPT_FLOOR_IDLE, 2));
	send_control(bob, floor_message(MCPT_FLOOR_TAKEN, 3));
	send_control(bob, app);
	assert_int_equal(counters().packets_dropped, 2);
	send_rtp(alice, empty);
	send_control(alice, empty);
	expect(&alice->control, floor_message(MCPT_FLOOR_IDLE, 2));
	expect(&alice->control, floor_message(MCPT_FLOOR_TAKEN, 3));
	peer_connect(alice);
	send_control(alice, empty);
	expect_nothing(&alice->control);
}

static void open_floor(void)
{
	const struct bridge_settings settings = {
		.mode = BRIDGE_FLOOR,
		.floor = { .t1 = NEVER,
		           .t2 = NEVER,
		           .t7 = NEVER,
		           .t8 = NEVER,
		           .t20 = NEVER,
		           .c7 = 1,
		           .c20 = 1,
		           .pre_empt_from = 256 },
	};

	open_bridge(BRIDGE_PORTS_SHARED);
	assert_int_equal(bridge_start(rig.bridge, &settings), 0);
}

static struct peer *join(struct peer *peer, struct floor_member member)
{
	snprintf(member.id, sizeof(member.id), "sip:member@mcptt.example");
	peer_connect(peer);
	assert_int_equal(endpoint_join(peer->endpoint, &member), 0);
	endpoint_confirm(peer->endpoint);
	return peer;
}

static void expect_floor(const struct peer *peer, enum mcpt_type type)
{
	struct address source;
	struct packet packet = receive(&peer->control, &source);

	assert_true(address_equal(&source, &endpoint_local(peer->endpoint)->control));
	assert_int_equal(packet.bytes[0] & 0x0f, type);
}

static void two_parties_behind_one_nat_share_a_call_with_a_third(void **state)
{
	open_floor();
	alice = join(behind_nat(), (struct floor_member){ .implicit = FLOOR_IMPLICIT_ORIGINATOR });
	bob = join(peer_open(AF_INET), (struct floor_member){ 0 });
	struct peer *carol = join(behind_nat(), (struct floor_member){ 0 });

	expect_floor(bob, MCPT_FLOOR_TAKEN);
	send_rtp(carol, rtp(PCMU, ""));
	send_rtp(alice, rtp(PCMU, "before her control port is known"));
	expect(&bob->rtp, rtp(PCMU, "before her control port is known"));
	expect(&carol->rtp, rtp(PCMU, "before her control port is known"));
	expect_nothing(&carol->control);

	send_control(alice, app);
	expect_floor(alice, MCPT_FLOOR_GRANTED);
	send_control(carol, stun);
	expect_floor(carol, MCPT_FLOOR_TAKEN);

	uint64_t sent = counters().packets_sent;
	deliver(&carol->rtp, &endpoint_local(alice->endpoint)->speech, rtp(PCMU, "as Alice"));
	deliver(&carol->control, &endpoint_local(alice->endpoint)->control,
	        floor_message(MCPT_FLOOR_RELEASE, 1));
	assert_int_equal(counters().packets_sent, sent);
}

static void own_ports_close_with_their_endpoint(void **state)
{
	open_bridge(BRIDGE_PORTS_SHARED);
	start_bridge(BRIDGE_DUPLEX);
	alice = behind_nat();
	bob = peer_connected();
	peer_connected();
	behind_nat();
	assert_int_equal(counters().sockets_open, 9);
	endpoint_close(alice->endpoint);
	AWAIT(counters().sockets_open == 6);
}

static void shared_ports_learn_nothing(void **state)
{
	open_bridge(BRIDGE_PORTS_SHARED);
	start_bridge(BRIDGE_RELAY);
	alice = peer_open(AF_INET);
	bob = peer_connected();
	struct peer neighbour = neighbour_of(alice);

	alice->remote.learn_from = own_host(0);
	peer_connect(alice);
	check_nothing_passes(&neighbour);
	check_passes(alice, bob);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(each_stream_is_learned_by_itself),
		RIG_TEST(keep_alives_teach_and_are_not_passed_on),
		RIG_TEST(a_floor_message_behind_a_report_teaches),
		RIG_TEST(implausible_packets_teach_nothing),
		RIG_TEST(speech_must_have_the_ssrc_but_a_keep_alive_need_not),
		RIG_TEST(third_parties_lose_the_race),
		RIG_TEST(the_first_packets_that_overtake_the_sdp_teach),
		RIG_TEST(the_very_address_in_the_sdp_teaches),
		RIG_TEST(an_sdp_with_the_public_host_is_believed_at_first),
		RIG_TEST(a_message_is_not_repeated_if_the_sdp_was_right),
		RIG_TEST(rtcp_mux_has_one_port_to_learn),
		RIG_TEST(only_a_changed_stream_is_learned_anew),
		RIG_TEST(another_nat_has_all_streams_learned_anew),
		RIG_TEST(a_change_opens_a_stream_only_briefly_to_what_came_before_or_after),
		RIG_TEST(directions_and_hold_still_apply),
		RIG_TEST(our_own_ports_are_not_learned),
		RIG_TEST(the_sdp_may_be_of_the_other_family),
		RIG_TEST(the_latest_floor_messages_wait_at_a_relay),
		RIG_TEST(two_parties_behind_one_nat_share_a_call_with_a_third),
		RIG_TEST(own_ports_close_with_their_endpoint),
		RIG_TEST(shared_ports_learn_nothing),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
