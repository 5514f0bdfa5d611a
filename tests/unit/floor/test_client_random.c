/*
 * Seeded runs of many floor participants under loss: against our floor control server, and among
 * themselves off-network. Once the loss ends, all must agree, and nobody may be left waiting.
 */
#include "crowd.h"
#include "unit.h"

enum {
	SEEDS = 40,
	STIRS = 100,
	SETTLING_MS = 9000, /* longer than any chain of repeats */
};

static struct floor_server *server;
static struct floor_participant *participants[CROWD_MAX];

static void server_sends(void *owner, const uint8_t *bytes, size_t length)
{
	struct packet packet = { .to = (struct person *)owner - crowd.people, .length = length };

	memcpy(packet.bytes, bytes, length);
	crowd_send(packet);
}

static void server_is_inactive(void *owner)
{
	(void)owner;
	fail_msg("T4 is not set");
}

static void server_receives(const struct packet *packet)
{
	struct packet copy = *packet;

	if (packet->length > 0) {
		assert_true(floor_receive(participants[packet->from], packet->bytes, packet->length,
		                          crowd.now));
		return;
	}
	if (!floor_rtp(participants[packet->from], packet->ssrc, crowd.now))
		return;
	for (copy.to = 0; copy.to < crowd.count; copy.to++)
		if (copy.to != packet->from)
			crowd_send(copy);
}

static void server_tick(void)
{
	floor_expire(server, crowd.now);
}

static struct floor_client_terms draw_terms(void)
{
	return (struct floor_client_terms){
		.priority = crowd_draw(2) ? crowd_draw(13) : 0,
		.queueing = crowd_draw(4),
		.urgency = crowd_draw(8) ? URGENCY_NORMAL : URGENCY_EMERGENCY,
	};
}

/* By turns an ordinary call, dual floor, multi-talker and audio cut-in. */
static void start_on_network(uint32_t seed)
{
	static const struct floor_actions actions = { server_sends, server_is_inactive };
	const struct floor_settings settings = {
		.t1 = 4000,
		.t3 = 3000,
		.t7 = 1000,
		.t8 = 1000,
		.t20 = 1000,
		.t11 = 4000,
		.c7 = 10,
		.c20 = 3,
		.pre_empt_from = 10,
		.queue_depth = 3,
		.dual_floor = seed % 4 == 1,
		.max_talkers = seed % 4 == 2 ? 2 : 1,
		.audio_cut_in = seed % 4 == 3,
	};

	crowd.to_server = server_receives;
	crowd.server_tick = server_tick;
	assert_int_equal(floor_server_new(&server, &settings, &actions, NULL), 0);
	for (size_t i = 0; i < 5; i++) {
		const struct floor_client_terms terms = draw_terms();
		struct person *person = crowd_add(&terms);
		struct floor_member member = { .queueing = terms.queueing,
			                       .max_priority = terms.priority,
			                       .urgency = terms.urgency,
			                       .multi_talker = true };

		memcpy(member.id, person->id, sizeof(person->id));
		assert_int_equal(floor_participant_new(&participants[i], person), 0);
		floor_join(server, participants[i], &member, crowd.now);
	}
}

static void stir_under_loss(void)
{
	crowd.loss = crowd_draw(35);
	for (int i = 0; i < STIRS; i++)
		crowd_stir();
	crowd.loss = 0;
	crowd_run(SETTLING_MS);
}

/* Talker after talker lets go, and so each that waits has its turn or its refusal. */
static void drain(void)
{
	for (size_t round = 0; round < crowd.count && crowd_talkers() > 0; round++) {
		for (size_t i = 0; i < crowd.count; i++)
			if (crowd.people[i].talking)
				crowd_let_go(&crowd.people[i]);
		crowd_run(1000);
	}
	for (size_t i = 0; i < crowd.count; i++)
		assert_false(crowd.people[i].asking || crowd.people[i].talking);
}

static void assert_one_talker_heard_by_all(void)
{
	assert_int_equal(crowd_talkers(), 1);
	for (size_t i = 0; i < crowd.count; i++)
		crowd.people[i].heard = 0;
	crowd_run(10 * (uint64_t)CROWD_TICK_MS);
	for (size_t i = 0; i < crowd.count; i++)
		if (crowd.people[i].talking)
			assert_int_equal(crowd.people[i].heard, 0);
		else
			assert_in_range(crowd.people[i].heard, 9, 11);
}

static unsigned grants(void)
{
	unsigned sum = 0;

	for (size_t i = 0; i < crowd.count; i++)
		sum += crowd.people[i].grants;
	return sum;
}

static void clients_and_server_agree_after_loss(void **state)
{
	unsigned granted = 0;

	(void)state;
	for (uint32_t seed = 0; seed < SEEDS; seed++) {
		crowd_seed(seed);
		start_on_network(seed);
		stir_under_loss();
		for (size_t i = 0; i < crowd.count; i++)
			assert_int_equal(crowd.people[i].talking, floor_is_holder(participants[i]));
		drain();
		assert_false(floor_has_talker(server));
		crowd_press(&crowd.people[seed % crowd.count]);
		crowd_run(100);
		assert_one_talker_heard_by_all();
		granted += grants();
		floor_server_free(server);
		for (size_t i = 0; i < crowd.count; i++)
			floor_participant_free(participants[i]);
		crowd_free();
	}
	assert_true(granted > 10 * SEEDS);
}

static void start_off_network(void)
{
	for (size_t count = 2 + crowd_draw(CROWD_MAX - 1); crowd.count < count;) {
		const struct floor_client_terms terms = draw_terms();

		crowd_add(&terms);
	}
}

static void press_all(void)
{
	for (size_t i = 0; i < crowd.count; i++)
		crowd_press(&crowd.people[i]);
}

static void peers_that_ask_at_once_get_one_grant(void **state)
{
	(void)state;
	for (uint32_t seed = 0; seed < SEEDS; seed++) {
		crowd_seed(seed);
		start_off_network();
		press_all();
		crowd_run(1000);
		assert_int_equal(grants(), 1);
		assert_one_talker_heard_by_all();
		crowd_free();
	}
}

static void peers_end_with_one_talker_after_loss(void **state)
{
	unsigned granted = 0;

	(void)state;
	for (uint32_t seed = 0; seed < SEEDS; seed++) {
		crowd_seed(seed);
		start_off_network();
		stir_under_loss();
		assert_in_range(crowd_talkers(), 0, 1);
		drain();
		/* Out of each other's range, every one of them takes the floor. */
		crowd.loss = 100;
		press_all();
		crowd_run(200);
		assert_int_equal(crowd_talkers(), crowd.count);
		crowd.loss = 0;
		crowd_run(1000);
		assert_one_talker_heard_by_all();
		granted += grants() - crowd.count;
		crowd_free();
	}
	assert_true(granted > 5 * SEEDS);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(clients_and_server_agree_after_loss),
		cmocka_unit_test(peers_that_ask_at_once_get_one_grant),
		cmocka_unit_test(peers_end_with_one_talker_after_loss),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
