/*
 * One controlling and two non-controlling functions, wired together. Rough spells, in which packets
 * between them are late or lost while groups merge and split, alternate with calm ones, after which
 * all must agree. The clients never repeat a message. An argument replaces the seed.
 */
#include <stdio.h>

#include "mcptt/base/macros.h"
#include "mcptt/wire/floor_message.h"
#include "sent.h"
#include "unit.h"

enum {
	CALLS = 150,
	SPELLS_PER_CALL = 8,
	SITES = 3, /* the first has the controlling function */
	CLIENTS = 3 * SITES,
	LOSS_PERCENT = 25,
	STEP_MS = 250,
	ROUGH_STEPS = 40,
	CALM_STEPS = 48,
	IN_FLIGHT_MAX = 256,
};

struct packet {
	size_t length; /* 0 for speech */
	uint32_t ssrc;
	uint8_t bytes[FLOOR_SEND_MAX];
};

/* A participant: a client, or one end of the link between two servers. */
struct seat {
	struct floor_participant *participant;
	size_t site;
	bool joined;

	enum {
		LISTENING,
		ASKING,
		QUEUED,
		TALKING,
		REVOKED
	} state;
	bool overriding;
	unsigned heard;

	struct seat *other_end;
	size_t in_flight; /* packets that are on their way to the other end */
	struct packet packets[IN_FLIGHT_MAX];
};

static uint64_t seed = 65;
static uint64_t now;
static uint32_t loss;
static struct floor_settings settings[SITES];
static struct floor_server *servers[SITES];
/* The clients; then for each constituent its leg at the controlling function, and its superior. */
static struct seat seats[CLIENTS + 2 * (SITES - 1)];
static struct {
	unsigned merges_in_a_burst, splits_in_a_burst, shared_floors, queues, remote_talkers;
} seen;

static uint32_t below(uint32_t limit)
{
	seed = seed * 6364136223846793005U + 1442695040888963407U;
	return (uint32_t)(seed >> 33) % limit;
}

static bool chance(uint32_t percent)
{
	return below(100) < percent;
}

static struct seat *leg_of(size_t site)
{
	return &seats[CLIENTS + 2 * (site - 1)];
}

static uint32_t ssrc_of(const struct seat *client)
{
	return 1 + (uint32_t)(client - seats);
}

static void transmit(struct seat *end, const uint8_t *bytes, size_t length, uint32_t ssrc)
{
	if (chance(loss))
		return;
	assert_true(end->in_flight < IN_FLIGHT_MAX);

	struct packet *packet = &end->packets[end->in_flight++];

	packet->length = length;
	packet->ssrc = ssrc;
	if (length > 0)
		memcpy(packet->bytes, bytes, length);
}

/* Whether a talker's grant outlasts this Floor Idle or Floor Taken. */
static bool goes_on(struct seat *client, const struct floor_message *message, bool dual)
{
	struct floor_field ssrcs;
	bool overrode = client->overriding;
	bool listed = false;

	if (message->header.type == MCPT_FLOOR_IDLE) {
		client->overriding = false;
		return dual != overrode;
	}
	if (floor_find_field(message, MCPT_SSRCS, &ssrcs))
		for (size_t i = 0; i < ssrcs.count; i++)
			listed |= ssrcs.values[i].number == ssrc_of(client);
	return dual || listed;
}

static void follow(struct seat *client, const struct floor_message *message)
{
	bool dual = floor_number(message, MCPT_INDICATOR, 0) & MCPT_INDICATOR_DUAL_FLOOR;
	uint8_t type = message->header.type;
	bool announces = type == MCPT_FLOOR_IDLE || type == MCPT_FLOOR_TAKEN;
	bool waits = client->state == ASKING || client->state == QUEUED;

	if (type == MCPT_FLOOR_GRANTED) {
		client->state = TALKING;
		client->overriding = dual;
	} else if (type == MCPT_FLOOR_REVOKE && client->state != LISTENING) {
		client->state = REVOKED;
	} else if (type == MCPT_FLOOR_QUEUE_POSITION_INFO && waits) {
		client->state = QUEUED;
	} else if ((type == MCPT_FLOOR_DENY && waits) ||
	           (type == MCPT_FLOOR_IDLE && client->state == QUEUED) ||
	           (announces && client->state == TALKING && !goes_on(client, message, dual))) {
		client->state = LISTENING;
	}
}

static void on_send(void *owner, const uint8_t *bytes, size_t length)
{
	struct seat *seat = owner;
	struct floor_reader datagram = { bytes, length };
	struct floor_message message;

	assert_true(seat->joined);
	assert_int_equal(floor_read_message(&datagram, &message), 0);
	if (seat->other_end)
		transmit(seat, bytes, length, 0);
	else
		follow(seat, &message);
}

static void on_inactive(void *owner)
{
	assert_false(floor_has_talker(*(struct floor_server **)owner));
}

/* As a bridge does. */
static void speak(const struct seat *from, uint32_t ssrc)
{
	if (!floor_rtp(from->participant, ssrc, now))
		return;
	for (struct seat *to = seats; to < seats + COUNT_OF(seats); to++) {
		if (to == from || !to->joined || to->site != from->site)
			continue;
		if (to->other_end)
			transmit(to, NULL, 0, ssrc);
		else
			to->heard++;
	}
}

/* What an end receives makes only the other ends send, so its own packets stay as they are. */
static bool carry(struct seat *end)
{
	size_t count = end->in_flight;

	for (const struct packet *packet = end->packets; packet < end->packets + count; packet++) {
		if (packet->length == 0)
			speak(end->other_end, packet->ssrc);
		else
			assert_true(floor_receive(end->other_end->participant, packet->bytes,
			                          packet->length, now));
	}
	end->in_flight = 0;
	return count > 0;
}

static void carry_all(void)
{
	bool busy = true;

	for (int rounds = 0; busy; rounds++) {
		assert_true(rounds < 50);
		busy = false;
		for (struct seat *end = seats + CLIENTS; end < seats + COUNT_OF(seats); end++)
			busy |= carry(end);
	}
}

static void join(struct seat *seat, const struct floor_member *member)
{
	seat->joined = true;
	floor_join(servers[seat->site], seat->participant, member, now);
}

static void leave(struct seat *seat)
{
	seat->joined = false;
	seat->state = LISTENING;
	floor_leave(seat->participant, now);
	seat->in_flight = 0;
}

static void join_client(struct seat *client)
{
	struct floor_member member = { .max_priority = 20,
		                       .multi_talker = true,
		                       .has_audio_ssrc = true,
		                       .audio_ssrc = ssrc_of(client) };

	snprintf(member.id, sizeof(member.id), "sip:%u@x", ssrc_of(client));
	member.queueing = chance(70);
	member.privacy = chance(20);
	member.urgency = chance(15) ? URGENCY_EMERGENCY : URGENCY_NORMAL;
	join(client, &member);
}

static void merge_or_split(size_t site)
{
	struct seat *leg = leg_of(site);

	if (leg->joined) {
		seen.splits_in_a_burst += floor_has_talker(servers[site]);
		leave(leg);
		leave(leg->other_end);
		return;
	}
	join(leg, &(struct floor_member){
			  .constituent = true, .max_priority = 20, .multi_talker = true });
	join(leg->other_end, &(struct floor_member){ .superior = true });

	const struct floor_reported_talker talker = floor_merged_talker(servers[site]);

	seen.merges_in_a_burst += talker.present;
	if (chance(50))
		floor_report_talker(leg->participant, &talker, now);
}

static void release(struct seat *client)
{
	client->state = LISTENING;
	assert_true(
		sent_to(client->participant, &(struct sent){ .type = MCPT_FLOOR_RELEASE }, now));
}

static void act(struct seat *client)
{
	const struct sent request = { .type = MCPT_FLOOR_REQUEST, .priority = 4 * below(4) };

	if (!client->joined) {
		join_client(client);
	} else if (chance(8)) {
		leave(client);
	} else if (client->state == LISTENING) {
		client->state = ASKING;
		assert_true(sent_to(client->participant, &request, now));
	} else if (chance(50)) {
		release(client);
	}
}

static void step(void)
{
	now += STEP_MS;
	for (size_t site = 0; site < SITES; site++)
		floor_expire(servers[site], now);
	for (struct seat *client = seats; client < seats + CLIENTS; client++) {
		if (client->state == TALKING)
			speak(client, ssrc_of(client));
		else if (client->state == REVOKED && chance(30))
			release(client);
	}
}

static void rough_step(void)
{
	step();
	act(&seats[below(CLIENTS)]);
	if (chance(6))
		merge_or_split(1 + below(SITES - 1));
	if (chance(3))
		floor_set_urgency(servers[0], below(3), now);
	if (chance(5))
		floor_start(servers[0], now);
	for (struct seat *end = seats + CLIENTS; end < seats + COUNT_OF(seats); end++)
		if (chance(60))
			carry(end);
}

/* The site whose server decides for this client. */
static size_t arbiter_of(const struct seat *client)
{
	return client->site > 0 && leg_of(client->site)->joined ? 0 : client->site;
}

static void check_hearing(const struct seat *talker)
{
	for (struct seat *client = seats; client < seats + CLIENTS; client++)
		client->heard = 0;
	speak(talker, ssrc_of(talker));
	carry_all();
	for (const struct seat *client = seats; client < seats + CLIENTS; client++)
		assert_int_equal(client->heard, client->joined && client != talker &&
		                                        arbiter_of(client) == arbiter_of(talker));
}

static void check_floor(size_t site)
{
	unsigned talkers = 0;
	unsigned queued = 0;

	for (const struct seat *client = seats; client < seats + CLIENTS; client++) {
		if (arbiter_of(client) != site)
			continue;
		assert_int_not_equal(client->state, ASKING);
		assert_int_equal(floor_is_holder(client->participant), client->state == TALKING);
		queued += client->state == QUEUED;
		if (client->state != TALKING)
			continue;
		talkers++;
		seen.remote_talkers += client->site != site;
		check_hearing(client);
	}
	assert_in_range(talkers, queued > 0,
	                settings[site].dual_floor ? 2 : settings[site].max_talkers);
	seen.shared_floors += talkers > 1;
	seen.queues += queued > 0;
}

static void run_spell(void)
{
	loss = LOSS_PERCENT;
	for (int i = 0; i < ROUGH_STEPS; i++)
		rough_step();
	loss = 0;
	floor_start(servers[0], now);
	for (int i = 0; i < CALM_STEPS; i++) {
		step();
		carry_all();
	}
	for (size_t site = 0; site < SITES; site++)
		check_floor(site);
}

static void open_site(size_t site)
{
	static const struct floor_actions actions = { on_send, on_inactive };
	uint32_t variant = below(6);

	settings[site] = (struct floor_settings){ .t1 = 2000,
		                                  .t4 = 3000,
		                                  .t7 = 1000,
		                                  .t8 = 1000,
		                                  .t11 = 2000,
		                                  .t20 = 500,
		                                  .c7 = 3,
		                                  .c20 = 3,
		                                  .pre_empt_from = 8 };
	settings[site].t3 = 1000 * below(2);
	settings[site].queue_depth = below(6);
	settings[site].max_talkers = variant == 0 ? 3 : 1;
	settings[site].dual_floor = variant == 1;
	settings[site].audio_cut_in = variant == 2;
	settings[site].temporary = site == 0;
	assert_int_equal(
		floor_server_new(&servers[site], &settings[site], &actions, &servers[site]), 0);
}

static void run_call(void)
{
	for (size_t site = 0; site < SITES; site++)
		open_site(site);
	for (struct seat *client = seats; client < seats + CLIENTS; client++)
		join_client(client);
	for (int i = 0; i < SPELLS_PER_CALL; i++)
		run_spell();
	for (struct seat *seat = seats; seat < seats + COUNT_OF(seats); seat++)
		leave(seat);
	for (size_t site = 0; site < SITES; site++)
		floor_server_free(servers[site]);
}

static void servers_agree_once_messages_settle(void **state)
{
	(void)state;
	for (size_t i = 0; i < CLIENTS; i++) {
		seats[i].site = i % SITES;
		assert_int_equal(floor_participant_new(&seats[i].participant, &seats[i]), 0);
	}
	for (size_t site = 1; site < SITES; site++) {
		struct seat *ends = leg_of(site);

		ends[1].site = site;
		for (size_t i = 0; i < 2; i++) {
			ends[i].other_end = &ends[1 - i];
			assert_int_equal(floor_peer_new(&ends[i].participant, &ends[i]), 0);
		}
	}
	for (int i = 0; i < CALLS; i++)
		run_call();
	for (size_t i = 0; i < COUNT_OF(seats); i++)
		floor_participant_free(seats[i].participant);

	const unsigned counts[] = { seen.merges_in_a_burst, seen.splits_in_a_burst,
		                    seen.shared_floors, seen.queues, seen.remote_talkers };

	for (size_t i = 0; i < COUNT_OF(counts); i++)
		assert_in_range(counts[i], 100, UINT32_MAX);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = { cmocka_unit_test(servers_agree_once_messages_settle) };

	if (argc > 1)
		seed = strtoull(argv[1], NULL, 0);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
