/* A bridge with its floor control server. The server's own rules have their own tests. */
#include <stdio.h>

#include "mcptt/wire/floor_message.h"
#include "rig.h"
#include "signalling.h"

static struct bridge_settings settings;
static unsigned inactive_calls;

static void count_inactive(void *owner)
{
	(*(unsigned *)owner)++;
}

static int set_up(void **state)
{
	inactive_calls = 0;
	settings = (struct bridge_settings){
		.mode = BRIDGE_FLOOR,
		.floor = { .t1 = NEVER,
		           .t2 = NEVER,
		           .t7 = NEVER,
		           .t8 = NEVER,
		           .t20 = NEVER,
		           .c7 = 1,
		           .c20 = 1,
		           .pre_empt_from = 256 },
		.inactive = count_inactive,
		.owner = &inactive_calls,
	};
	return rig_up(state);
}

static void open_floor(void)
{
	open_bridge(BRIDGE_PORTS_SHARED);
	assert_int_equal(bridge_start(rig.bridge, &settings), 0);
}

static void expect_floor(const struct peer *peer, enum mcpt_type type)
{
	struct address source;
	struct packet packet = receive(&peer->control, &source);

	assert_true(address_equal(&source, &endpoint_local(peer->endpoint)->control));
	assert_memory_equal(packet.bytes + 8, "MCPT", 4);
	assert_int_equal(packet.bytes[0] & 0x0f, type);
}

static void join(struct peer *peer, struct floor_member member)
{
	snprintf(member.id, sizeof(member.id), "sip:member@mcptt.example");
	assert_int_equal(endpoint_join(peer->endpoint, &member), 0);
}

/* Joins while the floor is idle. */
static struct peer *member(void)
{
	struct peer *peer = peer_connected();

	join(peer, (struct floor_member){ 0 });
	endpoint_confirm(peer->endpoint);
	expect_floor(peer, MCPT_FLOOR_IDLE);
	return peer;
}

static void take_floor(const struct peer *peer)
{
	send_control(peer, floor_message(MCPT_FLOOR_REQUEST, 1));
	expect_floor(peer, MCPT_FLOOR_GRANTED);
}

/* The worker runs every command that was posted before it handles a packet. */
static void await_commands(const struct peer *peer)
{
	deliver(&rig.stranger, &endpoint_local(peer->endpoint)->speech, packet_of("", 0));
}

static void only_the_holder_is_heard(void **state)
{
	open_floor();
	struct peer *alice = member();
	struct peer *bob = member();

	take_floor(alice);
	expect_floor(bob, MCPT_FLOOR_TAKEN);
	send_rtp(alice, rtp(PCMU, "alice"));
	expect(&bob->rtp, rtp(PCMU, "alice"));

	send_rtp(bob, rtp(PCMU, ""));
	send_rtp(bob, rtp(55, "an unknown payload type"));
	expect_nothing(&bob->control);
	send_rtp(bob, rtp(PCMU, "bob"));
	expect_floor(bob, MCPT_FLOOR_REVOKE);
	expect_nothing(&alice->rtp);
	assert_int_equal(counters().packets_dropped, 3);
}

static void before_joining_it_neither_hears_nor_is_heard(void **state)
{
	open_floor();
	struct peer *alice = member();
	struct peer *bob = member();
	struct peer *outsider = peer_connected();

	take_floor(alice);
	send_rtp(outsider, rtp(PCMU, "outsider"));
	send_rtp(alice, rtp(PCMU, "alice"));
	expect(&bob->rtp, rtp(PCMU, "alice"));
	expect_nothing(&outsider->rtp);
	expect_nothing(&outsider->control);
	assert_int_equal(endpoint_join(peer_open(AF_INET)->endpoint, &(struct floor_member){ 0 }),
	                 -EINVAL);
}

static void without_a_control_address_it_only_listens(void **state)
{
	open_floor();
	struct peer *alice = member();
	struct peer *listener = peer_open(AF_INET);

	listener->remote.control = (struct address){ 0 };
	peer_connect(listener);
	join(listener, (struct floor_member){ .implicit = FLOOR_IMPLICIT_REQUEST });
	send_rtp(listener, rtp(PCMU, "listener"));
	expect_nothing(&alice->rtp);
	take_floor(alice);
	send_rtp(alice, rtp(PCMU, "alice"));
	expect(&listener->rtp, rtp(PCMU, "alice"));
}

static void a_grant_waits_until_the_answer_is_confirmed(void **state)
{
	open_floor();
	struct peer *alice = peer_connected();

	join(alice, (struct floor_member){ .implicit = FLOOR_IMPLICIT_ORIGINATOR });
	await_commands(alice);
	expect_nothing(&alice->control);
	endpoint_confirm(alice->endpoint);
	endpoint_confirm(alice->endpoint);
	expect_floor(alice, MCPT_FLOOR_GRANTED);
	await_commands(alice);
	expect_nothing(&alice->control);
}

static void a_keep_alive_confirms_and_brings_the_latest_messages(void **state)
{
	open_floor();
	struct peer *alice = member();
	struct peer *bob = peer_connected();

	join(bob, (struct floor_member){ 0 });
	take_floor(alice);
	send_control(alice, floor_message(MCPT_FLOOR_RELEASE, 1));
	send_rtp(bob, rtp(PCMU, ""));
	expect_floor(bob, MCPT_FLOOR_TAKEN);
	expect_floor(bob, MCPT_FLOOR_IDLE);
	expect_nothing(&bob->control);
}

static void a_request_that_overtakes_the_answer_is_granted_on_joining(void **state)
{
	open_floor();
	member();
	struct peer *invitee = peer_open(AF_INET);

	send_control(invitee, floor_message(MCPT_FLOOR_REQUEST, 1));
	peer_connect(invitee);
	join(invitee, (struct floor_member){ 0 });
	expect_floor(invitee, MCPT_FLOOR_IDLE);
	expect_floor(invitee, MCPT_FLOOR_GRANTED);
	assert_int_equal(counters().packets_dropped, 0);
}

static void a_second_join_changes_what_was_negotiated(void **state)
{
	open_floor();
	struct peer *alice = member();

	member();
	join(alice, (struct floor_member){ .receive_only = true });
	send_control(alice, floor_message(MCPT_FLOOR_REQUEST, 1));
	expect_floor(alice, MCPT_FLOOR_DENY);
}

static void a_second_join_may_ask_for_the_floor(void **state)
{
	open_floor();
	struct peer *alice = member();

	member();
	join(alice, (struct floor_member){ .implicit = FLOOR_IMPLICIT_REQUEST });
	expect_floor(alice, MCPT_FLOOR_GRANTED);
}

static uint32_t next_indicator(const struct peer *peer)
{
	struct address source;
	struct packet packet = receive(&peer->control, &source);
	struct floor_reader reader = { packet.bytes, packet.length };
	struct floor_message message;
	struct floor_field field;

	assert_int_equal(floor_read_message(&reader, &message), 0);
	assert_true(floor_find_field(&message, MCPT_INDICATOR, &field));
	return field.values[0].number;
}

static void the_latest_urgency_shows_in_the_floor_indicator(void **state)
{
	open_floor();
	bridge_set_urgency(rig.bridge, URGENCY_IMMINENT_PERIL);
	bridge_set_urgency(rig.bridge, URGENCY_EMERGENCY);
	struct peer *alice = peer_connected();

	join(alice, (struct floor_member){ 0 });
	endpoint_confirm(alice->endpoint);
	assert_int_equal(next_indicator(alice), MCPT_INDICATOR_EMERGENCY);
}

static struct peer *unconfirmed_talker(void)
{
	struct peer *peer = peer_connected();

	join(peer,
	     (struct floor_member){ .multi_talker = true, .implicit = FLOOR_IMPLICIT_REQUEST });
	return peer;
}

static void several_talkers_hear_each_other_but_not_themselves(void **state)
{
	settings.floor.max_talkers = 2;
	open_floor();
	struct peer *listener = member();
	struct peer *talkers[] = { unconfirmed_talker(), unconfirmed_talker() };

	for (size_t i = 0; i < 2; i++) {
		send_rtp(talkers[i], rtp(PCMU, "speech"));
		send_rtcp(talkers[i], receiver_report());
		expect(&listener->rtp, rtp(PCMU, "speech"));
		expect(&listener->rtcp, receiver_report());
		expect(&talkers[!i]->rtp, rtp(PCMU, "speech"));
		expect(&talkers[!i]->rtcp, receiver_report());
		expect_nothing(&talkers[i]->rtp);
		expect_nothing(&talkers[i]->rtcp);
	}
}

static void a_held_grant_outlasts_the_news_of_other_talkers(void **state)
{
	settings.floor.max_talkers = 9;
	open_floor();
	member();
	struct peer *alice = unconfirmed_talker();

	for (size_t i = 0; i < 8; i++)
		unconfirmed_talker();
	endpoint_confirm(alice->endpoint);
	expect_floor(alice, MCPT_FLOOR_GRANTED);
	expect_floor(alice, MCPT_FLOOR_TAKEN);
	await_commands(alice);
	expect_nothing(&alice->control);
}

/* Messages to it carry `ssrc`, and those from it should carry 100 more. */
static void join_with_ssrc(struct peer *peer, uint32_t ssrc)
{
	peer_connect(peer);
	join(peer, (struct floor_member){ .has_floor_ssrc = true,
	                                  .floor_ssrc = ssrc,
	                                  .our_floor_ssrc = 100 + ssrc });
	endpoint_confirm(peer->endpoint);
	expect_floor(peer, MCPT_FLOOR_IDLE);
}

static uint32_t whose_grant(const struct peer *twins)
{
	struct address source;
	struct packet packet;

	do
		packet = receive(&twins->control, &source);
	while ((packet.bytes[0] & 0x0f) != MCPT_FLOOR_GRANTED);
	return packet.bytes[7];
}

static void one_address_is_told_apart_by_ssrc_then_floor_then_age(void **state)
{
	open_floor();
	struct peer *listener = member();
	struct peer *twins = peer_open(AF_INET);

	join_with_ssrc(twins, 1);
	for (uint32_t ssrc = 2; ssrc <= 5; ssrc++)
		join_with_ssrc(peer_twin(twins), ssrc);

	send_control(twins, floor_message(MCPT_FLOOR_REQUEST, 103));
	assert_int_equal(whose_grant(twins), 3);
	send_rtp(twins, rtp(PCMU, "the third"));
	expect(&listener->rtp, rtp(PCMU, "the third"));
	expect_nothing(&twins->rtp);

	send_control(twins, floor_message(MCPT_FLOOR_RELEASE, 999));
	send_control(twins, floor_message(MCPT_FLOOR_REQUEST, 999));
	assert_int_equal(whose_grant(twins), 1);
}

static void in_a_group_rtcp_passes_only_from_the_holder(void **state)
{
	open_floor();
	struct peer *alice = member();
	struct peer *bob = member();

	send_rtcp(bob, receiver_report());
	expect(&alice->rtcp, receiver_report());

	struct peer *carol = member();
	take_floor(alice);
	send_rtcp(bob, receiver_report());
	expect_nothing(&alice->rtcp);
	expect_nothing(&carol->rtcp);
	send_rtcp(alice, receiver_report());
	expect(&bob->rtcp, receiver_report());
	expect(&carol->rtcp, receiver_report());
}

static void the_floor_ends_when_the_holder_falls_silent(void **state)
{
	settings.floor.t1 = 20;
	open_floor();
	struct peer *alice = member();

	member();
	take_floor(alice);
	expect_floor(alice, MCPT_FLOOR_IDLE);
}

static void a_leaving_holder_is_announced_but_a_closing_bridge_is_not(void **state)
{
	open_floor();
	struct peer *alice = member();
	struct peer *bob = member();
	struct peer *carol = member();

	take_floor(alice);
	expect_floor(carol, MCPT_FLOOR_TAKEN);
	endpoint_close(alice->endpoint);
	expect_floor(carol, MCPT_FLOOR_IDLE);

	send_control(bob, floor_message(MCPT_FLOOR_REQUEST, 1));
	expect_floor(carol, MCPT_FLOOR_TAKEN);
	close_bridge();
	AWAIT(counters().sockets_open == 0);
	expect_nothing(&carol->control);
}

static void inactivity_is_reported_again_and_again(void **state)
{
	settings.floor.t4 = 5;
	open_floor();
	member();
	AWAIT(inactive_calls >= 3);
}

static void inactivity_is_not_reported_after_closing(void **state)
{
	settings.floor.t4 = 1;
	open_floor();
	member();
	inactive_calls = 0;
	while (!rig.bridge->inactive_posted)
		sched_yield();
	close_bridge();
	AWAIT(counters().sockets_open == 0);
	assert_int_equal(inactive_calls, 0);
}

#define FLOOR_TEST(test) cmocka_unit_test_setup_teardown(test, set_up, rig_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		FLOOR_TEST(only_the_holder_is_heard),
		FLOOR_TEST(before_joining_it_neither_hears_nor_is_heard),
		FLOOR_TEST(without_a_control_address_it_only_listens),
		FLOOR_TEST(a_grant_waits_until_the_answer_is_confirmed),
		FLOOR_TEST(a_keep_alive_confirms_and_brings_the_latest_messages),
		FLOOR_TEST(a_request_that_overtakes_the_answer_is_granted_on_joining),
		FLOOR_TEST(a_second_join_changes_what_was_negotiated),
		FLOOR_TEST(a_second_join_may_ask_for_the_floor),
		FLOOR_TEST(the_latest_urgency_shows_in_the_floor_indicator),
		FLOOR_TEST(several_talkers_hear_each_other_but_not_themselves),
		FLOOR_TEST(a_held_grant_outlasts_the_news_of_other_talkers),
		FLOOR_TEST(one_address_is_told_apart_by_ssrc_then_floor_then_age),
		FLOOR_TEST(in_a_group_rtcp_passes_only_from_the_holder),
		FLOOR_TEST(the_floor_ends_when_the_holder_falls_silent),
		FLOOR_TEST(a_leaving_holder_is_announced_but_a_closing_bridge_is_not),
		FLOOR_TEST(inactivity_is_reported_again_and_again),
		FLOOR_TEST(inactivity_is_not_reported_after_closing),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
