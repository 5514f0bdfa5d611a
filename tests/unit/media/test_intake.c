/* In what order a worker reads its ports, and when. */
#include "mcptt/media/dock.h"
#include "mcptt/wire/floor_ids.h"
#include "rig.h"
#include "signalling.h"

static struct {
	struct command command;
	sem_t entered, released;
	bool was_paced;
} stall;

static void stall_on_worker(struct command *command)
{
	stall.was_paced = rig.bridge->worker->intake.paced;
	sem_post(&stall.entered);
	sem_wait(&stall.released);
}

/* Packets pile up from here on, and the worker finds them all at once. */
static void hold_up(void)
{
	worker_post_now(rig.bridge->worker, &stall.command, stall_on_worker);
	sem_wait(&stall.entered);
}

static void let_go(void)
{
	sem_post(&stall.released);
}

static bool is_paced(void)
{
	hold_up();
	let_go();
	return stall.was_paced;
}

static void speak(const struct peer *peer, const char *words)
{
	udp_send(&peer->rtp, &endpoint_local(peer->endpoint)->speech, rtp(PCMU, words));
}

static void say(const struct peer *peer, enum mcpt_type type)
{
	udp_send(&peer->control, &endpoint_local(peer->endpoint)->control, floor_message(type, 1));
}

/* It has one socket for speech and control, which shows in what order they come. */
static struct peer *listener_of_relay(void)
{
	open_bridge(BRIDGE_PORTS_PER_ENDPOINT);
	start_bridge(BRIDGE_RELAY);

	struct peer *listener = peer_open(AF_INET);
	listener->remote.control = listener->remote.speech;
	peer_connect(listener);
	return listener;
}

static void a_floor_request_is_read_before_speech(void **state)
{
	struct peer *listener = listener_of_relay();
	struct peer *talker = peer_connected();

	hold_up();
	speak(talker, "earlier");
	say(talker, MCPT_FLOOR_REQUEST);
	let_go();
	expect(&listener->rtp, floor_message(MCPT_FLOOR_REQUEST, 1));
	expect(&listener->rtp, rtp(PCMU, "earlier"));
}

static void check_last_words(const struct peer *talker, const struct peer *listener)
{
	static const enum mcpt_type ends[] = { MCPT_FLOOR_RELEASE, MCPT_FLOOR_IDLE,
		                               MCPT_FLOOR_RELEASE_MULTI_TALKER };

	speak(talker, "first");
	expect(&listener->rtp, rtp(PCMU, "first"));
	for (size_t i = 0; i < COUNT_OF(ends); i++) {
		hold_up();
		speak(talker, "last");
		speak(talker, "words");
		say(talker, ends[i]);
		let_go();
		expect(&listener->rtp, rtp(PCMU, "last"));
		expect(&listener->rtp, rtp(PCMU, "words"));
		expect(&listener->rtp, floor_message(ends[i], 1));
	}
}

static void the_end_of_a_talk_burst_does_not_overtake_it(void **state)
{
	struct peer *listener = listener_of_relay();

	check_last_words(peer_connected(), listener);
}

static void nor_does_it_on_a_dock(void **state)
{
	struct peer *listener = listener_of_relay();
	struct peer talker = peer_without_endpoint(AF_INET);
	struct dock *dock;

	assert_int_equal(dock_open(&dock, rig.media, AF_INET, NULL, NULL), 0);
	assert_int_equal(dock_connect(dock, &talker.remote), 0);
	assert_int_equal(endpoint_open_docked(&talker.endpoint, rig.bridge, dock), 0);
	peer_connect(&talker);
	check_last_words(&talker, listener);
	dock_close(dock);
}

static void more_ports_than_one_round_takes_are_all_read(void **state)
{
	struct peer *talkers[SENDER_BATCH + 8];

	open_bridge(BRIDGE_PORTS_PER_ENDPOINT);
	start_bridge(BRIDGE_DUPLEX);
	for (size_t i = 0; i < COUNT_OF(talkers); i++)
		talkers[i] = peer_connected();
	hold_up();
	for (size_t i = 0; i < COUNT_OF(talkers); i++)
		speak(talkers[i], "all at once");
	let_go();
	AWAIT(counters().packets_received == COUNT_OF(talkers));
	assert_int_equal(counters().packets_sent, COUNT_OF(talkers) * (COUNT_OF(talkers) - 1));
}

static void pretend_to_be_busy(struct command *command)
{
	rig.bridge->worker->intake.reads = SIZE_MAX / 2;
	sem_post(&stall.entered);
}

static bool is_paced_after_a_packet(const struct peer *talker, const struct peer *listener)
{
	speak(talker, "hello");
	expect(&listener->rtp, rtp(PCMU, "hello"));
	return is_paced();
}

static void a_busy_worker_reads_by_the_clock_until_it_is_quiet(void **state)
{
	struct peer *listener = listener_of_relay();
	struct peer *talker = peer_connected();
	struct command command;

	for (uint64_t since = loop_now(); !is_paced_after_a_packet(talker, listener);) {
		worker_post_now(rig.bridge->worker, &command, pretend_to_be_busy);
		sem_wait(&stall.entered);
		rig_turn(since, "the worker to read by the clock");
	}
	AWAIT(!is_paced_after_a_packet(talker, listener));
	speak(talker, "woken");
	expect(&listener->rtp, rtp(PCMU, "woken"));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(a_floor_request_is_read_before_speech),
		RIG_TEST(the_end_of_a_talk_burst_does_not_overtake_it),
		RIG_TEST(nor_does_it_on_a_dock),
		RIG_TEST(more_ports_than_one_round_takes_are_all_read),
		RIG_TEST(a_busy_worker_reads_by_the_clock_until_it_is_quiet),
	};

	sem_init(&stall.entered, 0, 0);
	sem_init(&stall.released, 0, 0);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
