#include "crowd.h"

#include <stdio.h>

#include "mcptt/base/macros.h"
#include "unit.h"

enum {
	DELAY_MAX_MS = 12
};

struct crowd crowd;

static uint64_t random_state;
static struct flight {
	uint64_t due;
	struct packet packet;
} flights[1024];
static size_t flight_count;

void crowd_seed(uint32_t seed)
{
	crowd = (struct crowd){ 0 };
	flight_count = 0;
	random_state = seed;
}

uint32_t crowd_draw(uint32_t below)
{
	random_state = random_state * 6364136223846793005U + 1442695040888963407U;
	return (uint32_t)(random_state >> 33) % below;
}

void crowd_send(struct packet packet)
{
	if (crowd_draw(100) < crowd.loss)
		return;
	assert_true(flight_count < COUNT_OF(flights));
	flights[flight_count++] =
		(struct flight){ crowd.now + 1 + crowd_draw(DELAY_MAX_MS), packet };
}

static void transmit(struct packet packet)
{
	if (crowd.to_server) {
		packet.to = CROWD_SERVER;
		crowd_send(packet);
		return;
	}
	for (packet.to = 0; packet.to < crowd.count; packet.to++)
		crowd_send(packet);
}

static void on_send(void *owner, const uint8_t *bytes, size_t length)
{
	struct packet packet = { .from = (struct person *)owner - crowd.people, .length = length };

	assert_in_range(length, 1, sizeof(packet.bytes));
	memcpy(packet.bytes, bytes, length);
	transmit(packet);
}

/* A press has one answer, and only a talker is told to stop. */
static void on_notice(void *owner, const struct floor_notice *notice)
{
	struct person *person = owner;
	bool granted = notice->type == FLOOR_NOTICE_GRANTED;

	if (granted || notice->type == FLOOR_NOTICE_DENIED || notice->type == FLOOR_NOTICE_FAILED) {
		assert_true(person->asking);
		person->asking = false;
		person->talking = granted;
		person->grants += granted;
	} else if (notice->type == FLOOR_NOTICE_REVOKED) {
		assert_true(person->talking);
		person->talking = false;
	} else if (notice->type == FLOOR_NOTICE_QUEUED) {
		assert_true(person->asking);
	}
}

struct person *crowd_add(const struct floor_client_terms *terms)
{
	static const struct floor_client_actions actions = { on_send, on_notice };
	struct person *person = &crowd.people[crowd.count++];
	const struct floor_client_settings settings = {
		.ssrc = crowd_draw(1000) * 100 + (uint32_t)crowd.count,
		.off_network = !crowd.to_server,
		.id = person->id,
	};

	snprintf(person->id, sizeof(person->id), "sip:%c@x", 'A' + (int)crowd.count - 1);
	assert_int_equal(floor_client_new(&person->client, &settings, &actions, person), 0);
	floor_client_start(person->client, terms, crowd.now);
	return person;
}

void crowd_free(void)
{
	for (size_t i = 0; i < crowd.count; i++)
		floor_client_free(crowd.people[i].client);
}

void crowd_press(struct person *person)
{
	person->asking = !person->talking;
	floor_client_press(person->client, crowd.now);
}

void crowd_let_go(struct person *person)
{
	person->asking = person->talking = false;
	floor_client_release(person->client, crowd.now);
}

static void deliver(const struct packet *packet)
{
	if (packet->to == CROWD_SERVER) {
		crowd.to_server(packet);
		return;
	}

	struct person *to = &crowd.people[packet->to];

	if (packet->length > 0)
		assert_true(
			floor_client_receive(to->client, packet->bytes, packet->length, crowd.now));
	else
		to->heard += floor_client_rtp(to->client, packet->ssrc, crowd.now);
}

static void deliver_due(void)
{
	for (size_t i = 0; i < flight_count;) {
		if (flights[i].due > crowd.now) {
			i++;
			continue;
		}

		const struct packet packet = flights[i].packet;

		flights[i] = flights[--flight_count];
		deliver(&packet);
	}
}

static void tick(size_t who)
{
	struct person *person = &crowd.people[who];

	floor_client_expire(person->client, crowd.now);
	assert_int_equal(floor_client_may_talk(person->client), person->talking);
	if (person->talking && crowd.now % CROWD_TICK_MS == 0)
		transmit((struct packet){ .from = who,
		                          .ssrc = floor_client_audio_ssrc(person->client) });
}

void crowd_run(uint64_t ms)
{
	for (uint64_t end = crowd.now + ms; crowd.now < end;) {
		crowd.now += CROWD_TICK_MS / 2;
		deliver_due();
		if (crowd.server_tick)
			crowd.server_tick();
		for (size_t who = 0; who < crowd.count; who++)
			tick(who);
	}
}

void crowd_stir(void)
{
	struct person *person = &crowd.people[crowd_draw(crowd.count)];

	if (person->asking && crowd_draw(2))
		floor_client_ask_position(person->client, crowd.now);
	else if (person->asking || person->talking)
		crowd_let_go(person);
	else
		crowd_press(person);
	crowd_run(crowd_draw(3) ? crowd_draw(40) : crowd_draw(600));
}

size_t crowd_talkers(void)
{
	size_t count = 0;

	for (size_t i = 0; i < crowd.count; i++)
		count += crowd.people[i].talking;
	return count;
}
