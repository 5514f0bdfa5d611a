/*
 * A million random events, over calls of every kind, under the eyes of referee.c. The clients lose
 * messages in both directions, repeat them, and now and then act against what they know.
 * An argument replaces the seed.
 */
#include <stdio.h>

#include "mcptt/base/macros.h"
#include "referee.h"
#include "unit.h"

enum {
	EVENTS = 1000000,
	EVENTS_PER_CALL = 2000,
	LOSS_PERCENT = 10,
};

/* What a client believes. */
struct client {
	struct sent last;
	enum {
		LISTENING,
		ASKING,
		TALKING,
		STOPPING
	} state;
	bool probed; /* the next Floor Queue Position Info says whether it is queued at all */
};

static const char *const ids[SEATS] = { "sip:a@x", "sip:b@x", "sip:c@x",
	                                "sip:d@x", "sip:e@x", "sip:f@x" };
static uint64_t seed = 24380;
static struct referee referee;
static struct client clients[SEATS];
static struct floor_server *server;

/* A linear congruential generator, so that a seed gives the same events with any C library. */
static uint32_t below(uint32_t limit)
{
	seed = seed * 6364136223846793005U + 1442695040888963407U;
	return (uint32_t)(seed >> 33) % limit;
}

static bool chance(uint32_t percent)
{
	return below(100) < percent;
}

static struct heard decode(size_t who, const uint8_t *bytes, size_t length)
{
	static struct floor_field field;
	struct floor_reader datagram = { bytes, length };
	struct floor_message message;

	assert_int_equal(floor_read_message(&datagram, &message), 0);

	struct heard heard = { .type = message.header.type };
	bool announces = heard.type == MCPT_FLOOR_IDLE || heard.type == MCPT_FLOOR_TAKEN;

	/* Most messages are announcements to listeners, whose fields change nothing. */
	if (announces && !referee.seats[who].granted)
		return heard;
	while (floor_read_field(&message, &field)) {
		assert_true(field.count > 0);
		if (field.id == MCPT_INDICATOR)
			heard.dual = field.values[0].number & MCPT_INDICATOR_DUAL_FLOOR;
		if (field.id == MCPT_REJECT_CAUSE || field.id == MCPT_QUEUE_INFO ||
		    field.id == MCPT_QUEUED_PURPOSE)
			heard.value = field.values[0].number;
		for (size_t i = 0; field.id == MCPT_SSRCS && i < field.count; i++)
			heard.lists_me |= field.values[i].number == who;
	}
	return heard;
}

static void on_send(void *owner, const uint8_t *bytes, size_t length)
{
	struct client *client = owner;
	struct seat *seat = &referee.seats[client - clients];
	struct heard heard = decode(client - clients, bytes, length);

	if (client->probed && heard.value == MCPT_POSITION_NOT_QUEUED)
		heard = (struct heard){ .type = MCPT_FLOOR_DENY, .value = MCPT_DENY_FLOOR_TAKEN };
	referee_heard(&referee, seat, &heard);
	if (chance(LOSS_PERCENT))
		return;
	if (heard.type == MCPT_FLOOR_REVOKE)
		client->state = STOPPING;
	else if (seat->granted)
		client->state = TALKING;
	else if (!seat->waiting)
		client->state = LISTENING;
}

static void on_inactive(void *owner)
{
	(void)owner;
	for (size_t who = 0; who < SEATS; who++)
		assert_false(referee.seats[who].granted);
}

static void transmit(size_t who, struct sent message)
{
	struct seat *seat = &referee.seats[who];

	clients[who].last = message;
	if (chance(LOSS_PERCENT))
		return;
	referee_sent(&referee, seat, &message);
	assert_true(sent_to(seat->participant, &message, referee.now));
}

static void request(size_t who)
{
	static const uint16_t indicators[] = { 0, 0, 0, 0x8000, 0x1000, 0x0800 };
	struct sent message = { .type = MCPT_FLOOR_REQUEST, .priority = 4 * below(5) };

	message.indicator = indicators[below(COUNT_OF(indicators))];
	clients[who].state = ASKING;
	transmit(who, message);
}

static void release(size_t who)
{
	clients[who].state = STOPPING;
	transmit(who, (struct sent){ .type = MCPT_FLOOR_RELEASE, .ack = chance(20) });
}

static void speak(size_t who)
{
	const struct seat *seat = &referee.seats[who];

	referee_verdict(&referee, seat, floor_rtp(seat->participant, who, referee.now));
}

static void repeat(size_t who)
{
	transmit(who, clients[who].last);
}

static void ask_position(size_t who)
{
	transmit(who, (struct sent){ .type = MCPT_FLOOR_QUEUE_POSITION_REQUEST });
}

static void moderate(size_t who)
{
	struct sent message = { .type = chance(50) ? MCPT_QUEUED_FLOOR_REQUESTS
		                                   : MCPT_FLOOR_REVOKE_REQUEST };

	message.users[0] = chance(80) ? ids[below(SEATS)] : NULL;
	transmit(who, message);
}

static void behave(size_t who)
{
	if (clients[who].state == LISTENING)
		request(who);
	else if (clients[who].state == ASKING)
		repeat(who);
	else if (clients[who].state == TALKING && chance(85))
		speak(who);
	else
		release(who);
}

static struct floor_member random_member(size_t who)
{
	struct floor_member member = { .has_audio_ssrc = true, .audio_ssrc = who };

	snprintf(member.id, sizeof(member.id), "%s", ids[who]);
	member.queueing = chance(65);
	member.max_priority = 4 * below(5);
	member.receive_only = chance(referee.settings.broadcast && who > 0 ? 100 : 5);
	member.multi_talker = chance(70);
	member.privacy = chance(20);
	member.may_cancel_queued = chance(30);
	member.urgency = chance(60) ? URGENCY_NORMAL : URGENCY_IMMINENT_PERIL + below(2);
	member.implicit = chance(70) ? FLOOR_IMPLICIT_NONE : FLOOR_IMPLICIT_REQUEST + below(2);
	return member;
}

static void join(size_t who)
{
	const struct sent probe = { .type = MCPT_FLOOR_QUEUE_POSITION_REQUEST };
	const struct floor_member member = random_member(who);
	struct seat *seat = &referee.seats[who];

	clients[who] = (struct client){ .state = LISTENING };
	referee_join(&referee, seat, &member);
	floor_join(server, seat->participant, &member, referee.now);
	/* Floor Taken may be the refusal of an implicit request, or come before its grant. */
	if (seat->unanswered && !referee.initialising &&
	    (!member.queueing || referee.settings.audio_cut_in)) {
		clients[who].probed = true;
		assert_true(sent_to(seat->participant, &probe, referee.now));
		clients[who].probed = false;
		seat->refused &= !member.receive_only;
	}
}

static void update(size_t who)
{
	const struct floor_member member = random_member(who);

	referee_update(&referee, &referee.seats[who], &member);
	floor_update(referee.seats[who].participant, &member, referee.now);
}

static void leave(size_t who)
{
	referee_leave(&referee.seats[who]);
	floor_leave(referee.seats[who].participant, referee.now);
}

static void control_call(size_t who)
{
	(void)who;
	if (!referee.initialising) {
		floor_set_urgency(server, below(3), referee.now);
	} else if (chance(50)) {
		referee.initialising = false;
		floor_start(server, referee.now);
	}
}

/* No further than the next deadline, so that the rules are checked at each. */
static void pass_time(size_t who)
{
	uint64_t deadline = floor_deadline(server);

	(void)who;
	assert_true(deadline > referee.now);
	referee.now += below(1500);
	if (referee.now > deadline)
		referee.now = deadline;
	floor_expire(server, referee.now);
}

static void run_event(void)
{
	static const struct {
		uint32_t percent;
		void (*run)(size_t who);
	} events[] = {
		{ 38, behave }, { 22, pass_time }, { 10, speak },       { 5, request },
		{ 5, release }, { 4, repeat },     { 3, ask_position }, { 3, moderate },
		{ 5, update },  { 2, leave },      { 3, control_call },
	};
	size_t who = below(SEATS);
	uint32_t dice = below(100);
	size_t kind = 0;

	for (; dice >= events[kind].percent; kind++)
		dice -= events[kind].percent;
	if (referee.seats[who].joined)
		events[kind].run(who);
	else
		join(who);
	referee_check(&referee);
}

static struct floor_settings random_settings(void)
{
	struct floor_settings settings = {
		.t1 = 4000,
		.t4 = 3000,
		.t7 = 1000,
		.t8 = 1000,
		.t11 = 2000,
		.t12 = 3000,
		.t20 = 1000,
		.c7 = 3,
		.c20 = 3,
	};
	uint32_t variant = below(8);

	settings.t2 = 3000 * below(3);
	settings.t3 = 1500 * below(3);
	settings.pre_empt_from = chance(75) ? 8 : 256;
	settings.queue_depth = below(5);
	settings.max_talkers = variant < 2 ? 2 + variant : 1;
	settings.dual_floor = variant == 2 || variant == 3;
	settings.audio_cut_in = variant == 4;
	settings.broadcast = chance(5);
	settings.temporary = chance(30);
	return settings;
}

static void run_call(void)
{
	static const struct floor_actions actions = { on_send, on_inactive };

	referee.settings = random_settings();
	referee.initialising = referee.settings.temporary;
	assert_int_equal(floor_server_new(&server, &referee.settings, &actions, NULL), 0);
	for (int i = 0; i < EVENTS_PER_CALL; i++)
		run_event();
	floor_server_free(server);
	for (size_t who = 0; who < SEATS; who++)
		referee_leave(&referee.seats[who]);
}

static void rules_hold_over_a_million_events(void **state)
{
	(void)state;
	for (size_t who = 0; who < SEATS; who++)
		assert_int_equal(
			floor_participant_new(&referee.seats[who].participant, &clients[who]), 0);
	while (referee.event < EVENTS)
		run_call();
	for (size_t who = 0; who < SEATS; who++)
		floor_participant_free(referee.seats[who].participant);

	const struct coverage *seen = &referee.coverage;
	const unsigned counts[] = { seen->grants,       seen->shared_grants, seen->overrides,
		                    seen->positions,    seen->revokes,       seen->emergency_waits,
		                    seen->cancellations };

	for (size_t i = 0; i < COUNT_OF(counts); i++)
		assert_in_range(counts[i], 300, EVENTS);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = { cmocka_unit_test(rules_hold_over_a_million_events) };

	if (argc > 1)
		seed = strtoull(argv[1], NULL, 0);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
