/* Buffered speech: Alice is answered first and talks, and the others join late. */
#include <stdio.h>
#include <string.h>

#include "mcptt/wire/floor_message.h"
#include "rig.h"
#include "signalling.h"

#define ALICE "sip:alice@mcptt.example"
#define BOB "sip:bob@mcptt.example"

enum {
	BRIEF = 1000, /* a buffer_time whose end a test waits for */
	PACKET_TIME = 20,
};

static const struct packet keep_alive;

static struct bridge_settings settings;
static unsigned inactive_calls;
static struct peer *alice;
static unsigned spoken;

static void count_inactive(void *owner)
{
	inactive_calls++;
}

static int set_up(void **state)
{
	inactive_calls = 0;
	spoken = 0;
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
		.buffer_time = NEVER,
		.inactive = count_inactive,
	};
	return rig_up(state);
}

static struct packet expect_floor(const struct peer *peer, enum mcpt_type type)
{
	struct address source;
	struct packet packet = receive(&peer->control, &source);

	assert_int_equal(packet.bytes[0] & 0x0f, type);
	return packet;
}

static struct packet expect_taken(const struct peer *peer, const char *talker)
{
	struct packet packet = expect_floor(peer, MCPT_FLOOR_TAKEN);

	assert_non_null(memmem(packet.bytes, packet.length, talker, strlen(talker)));
	return packet;
}

static struct peer *join(struct peer *peer, struct floor_member member)
{
	peer_connect(peer);
	assert_int_equal(endpoint_join(peer->endpoint, &member), 0);
	endpoint_confirm(peer->endpoint);
	return peer;
}

static struct peer *join_bob(struct peer *peer)
{
	return join(peer, (struct floor_member){ .id = BOB });
}

static struct peer *member(void)
{
	return join_bob(peer_open(AF_INET));
}

static struct peer *member_behind_nat(void)
{
	struct peer *peer = peer_open_with(AF_INET, BOTH_STREAMS | ENDPOINT_OWN_PORTS);

	peer->remote.speech = parse("127.1.2.3", 4000);
	peer->remote.rtcp = parse("127.1.2.3", 4001);
	peer->remote.control = parse("127.1.2.3", 4002);
	peer->remote.learn_from = own_host(5060);
	return join_bob(peer);
}

static void open_call(void)
{
	open_bridge(BRIDGE_PORTS_SHARED);
	assert_int_equal(bridge_start(rig.bridge, &settings), 0);
	alice = join(peer_open(AF_INET),
	             (struct floor_member){ .id = ALICE, .implicit = FLOOR_IMPLICIT_ORIGINATOR });
	expect_floor(alice, MCPT_FLOOR_GRANTED);
}

static struct packet word(unsigned number)
{
	char text[16];

	snprintf(text, sizeof(text), "word %u", number);
	return rtp(PCMU, text);
}

static void talk(const struct peer *talker, unsigned words)
{
	while (words-- > 0)
		send_rtp(talker, word(spoken++));
}

static void talk_in_real_time(unsigned words)
{
	while (words-- > 0) {
		uint64_t next = loop_now() + PACKET_TIME;

		talk(alice, 1);
		AWAIT(loop_now() >= next);
	}
}

static void release(const struct peer *talker)
{
	send_control(talker, floor_message(MCPT_FLOOR_RELEASE, 1));
	expect_floor(talker, MCPT_FLOOR_IDLE);
}

static void expect_words(const struct peer *peer, unsigned first, unsigned end)
{
	while (first < end)
		expect(&peer->rtp, word(first++));
}

/* Whatever is sent to a live listener has gone by the time that talk() returns. */
static void expect_live(const struct peer *peer)
{
	talk(alice, 1);
	assert_true(has_packet(&peer->rtp));
	expect_words(peer, spoken - 1, spoken);
	expect_nothing(&peer->rtp);
}

static void each_hears_all_from_the_first_packet_and_then_is_live(void **state)
{
	struct peer *members[6];

	open_call();
	for (size_t i = 0; i < COUNT_OF(members); i += 2) {
		talk_in_real_time(5);
		members[i] = member();
		members[i + 1] = join_bob(peer_open(AF_INET6));
	}
	talk_in_real_time(25);
	for (size_t i = 0; i < COUNT_OF(members); i++)
		expect_words(members[i], 0, spoken);
	talk(alice, 1);
	for (size_t i = 0; i < COUNT_OF(members); i++) {
		expect_words(members[i], spoken - 1, spoken);
		expect_nothing(&members[i]->rtp);
		expect_taken(members[i], ALICE);
		expect_nothing(&members[i]->control);
	}
	expect_nothing(&alice->rtp);
}

static void it_is_played_no_faster_than_twice_real_time(void **state)
{
	open_call();
	talk(alice, 1);
	uint64_t began = loop_now();
	talk_in_real_time(20);
	uint64_t joined = loop_now();
	talk(alice, 1);

	struct peer *bob = member();
	expect_words(bob, 0, spoken);
	assert_true(loop_now() - joined >= (joined - began) / 2);
	expect_live(bob);
}

static void the_floor_messages_fit_what_is_heard(void **state)
{
	open_call();
	talk_in_real_time(5);
	release(alice);
	struct peer *bob = member();

	expect_taken(bob, ALICE);
	expect_floor(bob, MCPT_FLOOR_IDLE);
	for (unsigned i = 0; i < spoken; i++) {
		assert_true(has_packet(&bob->rtp));
		expect(&bob->rtp, word(i));
	}
	send_control(bob, floor_message(MCPT_FLOOR_REQUEST, 1));
	talk(bob, 2);

	struct peer *carol = member();
	expect_words(carol, 0, 1);
	assert_true(has_packet(&carol->control));
	expect_taken(carol, ALICE);
	expect_words(carol, 1, 6);
	expect_floor(carol, MCPT_FLOOR_IDLE);
	assert_true(has_packet(&carol->control));
	expect_taken(carol, BOB);
	expect_words(carol, 6, 7);
	expect_nothing(&bob->rtp);
}

static void floor_taken_has_the_members_ssrc_and_that_of_the_speech(void **state)
{
	open_call();
	talk(alice, 1);

	struct floor_member bob = { .has_floor_ssrc = true, .floor_ssrc = 77 };
	struct packet taken = expect_taken(join(peer_open(AF_INET), bob), ALICE);
	struct floor_message message;
	struct floor_field ssrc;

	assert_int_equal(
		floor_read_message(&(struct floor_reader){ taken.bytes, taken.length }, &message),
		0);
	assert_int_equal(message.header.ssrc, 77);
	assert_true(floor_find_field(&message, MCPT_SSRC, &ssrc));
	assert_int_equal(ssrc.values[0].number, 0x01020304);
}

static struct peer *with_amr_wb(struct peer *peer, uint8_t payload_type, enum amr_packing packing)
{
	peer->remote.its_codecs.codecs[0] =
		(struct codec){ payload_type, "AMR-WB", 16000, 1, packing, 0 };
	return peer;
}

static void each_gets_its_own_format_though_the_talker_has_left(void **state)
{
	static const char *const aligned[] = { "\xf0\x4c\xff\x11\xff\x11\xff",
		                               "\xf0\x4c\xff\xff\xff\xff\xff" };
	static const char *const efficient[] = { "\xf4\xff\xc4\x7f\xc4\x7f\xc0",
		                                 "\xf4\xff\xff\xff\xff\xff\xc0" };

	open_call();
	peer_connect(with_amr_wb(alice, 97, AMR_PACKING_OCTET_ALIGNED));
	send_rtp(alice, rtp(97, aligned[0]));
	send_rtp(alice, rtp(97, aligned[1]));
	endpoint_close(alice->endpoint);

	struct peer *bob = join_bob(with_amr_wb(peer_open(AF_INET), 99, AMR_PACKING_OCTET_ALIGNED));
	struct peer *carol =
		join_bob(with_amr_wb(peer_open(AF_INET), 96, AMR_PACKING_BANDWIDTH_EFFICIENT));
	for (size_t i = 0; i < 2; i++) {
		expect(&bob->rtp, rtp(99, aligned[i]));
		expect(&carol->rtp, rtp(96, efficient[i]));
	}
}

static void behind_nat_it_starts_when_the_ports_are_learned(void **state)
{
	open_call();
	struct peer *early = member_behind_nat();
	talk(alice, 2);
	struct peer *late = member_behind_nat();

	send_rtp(late, keep_alive);
	talk_in_real_time(5);
	expect_nothing(&late->rtp);
	send_control(late, keep_alive);
	send_control(early, keep_alive);
	send_rtp(early, keep_alive);
	expect_words(early, 0, spoken);
	expect_words(late, 0, spoken);
	expect_taken(early, ALICE);
	expect_taken(late, ALICE);
	expect_nothing(&early->control);
}

static void a_silent_control_port_does_not_keep_the_speech_back(void **state)
{
	rig.settings.early_wait = 1;
	restart(&rig.settings);
	open_call();
	talk(alice, 3);
	struct peer *bob = member_behind_nat();

	send_rtp(bob, keep_alive);
	expect_words(bob, 0, spoken);
}

static void one_that_speech_never_reaches_still_follows_the_floor(void **state)
{
	settings.buffer_time = BRIEF;
	open_call();
	talk(alice, 3);
	struct peer *bob = member_behind_nat();

	send_control(bob, keep_alive);
	release(alice);
	expect_taken(bob, ALICE);
	expect_floor(bob, MCPT_FLOOR_IDLE);
}

static void a_request_is_answered_at_once_and_a_grant_ends_the_replay(void **state)
{
	open_call();
	talk(alice, 3);
	struct peer *bob = member_behind_nat();

	send_control(bob, floor_message(MCPT_FLOOR_REQUEST, 1));
	expect_taken(bob, ALICE);
	expect_floor(bob, MCPT_FLOOR_DENY);
	release(alice);
	send_control(bob, floor_message(MCPT_FLOOR_REQUEST, 1));
	expect_floor(bob, MCPT_FLOOR_GRANTED);
	talk(bob, 1);
	expect_words(alice, 3, 4);
	release(bob);
	expect_nothing(&bob->rtp);
}

static void an_implicit_request_that_is_granted_draws_no_floor_taken(void **state)
{
	open_call();
	talk(alice, 3);
	release(alice);
	expect_floor(join(peer_open(AF_INET),
	                  (struct floor_member){ .implicit = FLOOR_IMPLICIT_REQUEST }),
	             MCPT_FLOOR_GRANTED);
}

static struct packet long_word(unsigned number)
{
	struct packet packet = word(number);

	packet.length = 2000;
	return packet;
}

static void an_overflow_keeps_the_latest(void **state)
{
	settings.buffer_time = 2 * BRIEF; /* 18 long words */
	open_call();
	for (unsigned i = 0; i < 36; i++)
		send_rtp(alice, long_word(i));
	struct peer *bob = member();

	expect_taken(bob, ALICE);
	for (unsigned i = 18; i < 36; i++)
		expect(&bob->rtp, long_word(i));
}

static void those_who_are_behind_lose_nothing_in_an_overflow(void **state)
{
	settings.buffer_time = 2 * BRIEF; /* 18 long words */
	open_call();
	talk_in_real_time(10);
	struct peer *bob = member();

	for (unsigned i = 0; i < 30; i++)
		send_rtp(alice, long_word(i));
	expect_words(bob, 0, spoken);
	for (unsigned i = 0; i < 30; i++)
		expect(&bob->rtp, long_word(i));
	expect_live(bob);
}

static void inactivity_waits_until_all_is_played_and_then_all_is_live(void **state)
{
	settings.buffer_time = BRIEF;
	settings.floor.t4 = 1;
	open_call();
	talk(alice, 1);
	struct peer *bob = member_behind_nat();

	send_rtp(bob, keep_alive); /* but none for control, so it starts last thing */
	talk_in_real_time(10);
	release(alice);
	AWAIT(inactive_calls > 0);
	for (unsigned i = 0; i < spoken; i++) {
		assert_true(has_packet(&bob->rtp));
		expect(&bob->rtp, word(i));
	}

	struct peer *carol = member();
	expect_floor(carol, MCPT_FLOOR_IDLE);
	send_control(alice, floor_message(MCPT_FLOOR_REQUEST, 1));
	expect_live(carol);
	assert_null(rig.bridge->hub.replay);
}

static void members_may_leave_and_the_call_end_in_mid_replay(void **state)
{
	open_call();
	talk_in_real_time(10);
	struct peer *bob = member();
	struct peer *carol = member();

	endpoint_close(member_behind_nat()->endpoint);
	expect_words(bob, 0, 1);
	endpoint_close(bob->endpoint);
	expect_words(carol, 0, 3);
}

#define REPLAY_TEST(test) cmocka_unit_test_setup_teardown(test, set_up, rig_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		REPLAY_TEST(each_hears_all_from_the_first_packet_and_then_is_live),
		REPLAY_TEST(it_is_played_no_faster_than_twice_real_time),
		REPLAY_TEST(the_floor_messages_fit_what_is_heard),
		REPLAY_TEST(floor_taken_has_the_members_ssrc_and_that_of_the_speech),
		REPLAY_TEST(each_gets_its_own_format_though_the_talker_has_left),
		REPLAY_TEST(behind_nat_it_starts_when_the_ports_are_learned),
		REPLAY_TEST(a_silent_control_port_does_not_keep_the_speech_back),
		REPLAY_TEST(one_that_speech_never_reaches_still_follows_the_floor),
		REPLAY_TEST(a_request_is_answered_at_once_and_a_grant_ends_the_replay),
		REPLAY_TEST(an_implicit_request_that_is_granted_draws_no_floor_taken),
		REPLAY_TEST(an_overflow_keeps_the_latest),
		REPLAY_TEST(those_who_are_behind_lose_nothing_in_an_overflow),
		REPLAY_TEST(inactivity_waits_until_all_is_played_and_then_all_is_live),
		REPLAY_TEST(members_may_leave_and_the_call_end_in_mid_replay),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
