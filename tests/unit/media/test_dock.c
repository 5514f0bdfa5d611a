/* Docks. A test holds up a worker to see what happens while the ports are on their way. */
#include <semaphore.h>
#include <stdio.h>
#include <string.h>

#include "mcptt/media/dock.h"
#include "mcptt/wire/floor_ids.h"
#include "rig.h"
#include "signalling.h"

enum {
	CALLS = 500,
	BUSY = 1,
	FLOOD = 100,
};

static const struct packet stun = { 20, { 0, 1, 0, 0, 0x21, 0x12, 0xa4, 0x42 } };

static struct dock *dock;
static struct endpoint_local local;
static struct peer client;
static struct peer far; /* a controlling function, or a member of a group */
static unsigned acknowledges;
static uint16_t last_reason;

static struct {
	struct command command;
	sem_t entered, released;
	bool is_on;
} stall;

static void stall_on_worker(struct command *command)
{
	sem_post(&stall.entered);
	sem_wait(&stall.released);
	sem_post(&stall.entered);
}

static void hold_up(size_t worker)
{
	worker_post_now(rig.media->workers[worker], &stall.command, stall_on_worker);
	sem_wait(&stall.entered);
	stall.is_on = true;
}

static void let_go(void)
{
	sem_post(&stall.released);
	sem_wait(&stall.entered);
	stall.is_on = false;
}

static void note_acknowledge(void *owner, uint16_t reason_code)
{
	assert_ptr_equal(owner, &client);
	acknowledges++;
	last_reason = reason_code;
}

/* The kernel begins to note times a moment after the first socket has asked for them. */
static bool notes_times(const struct udp *udp)
{
	struct port port = { .socket.fd = udp->fd };
	uint64_t came = 0;

	assert_int_equal(port_note_times(&port), 0);
	udp_send(udp, &udp->address, stun);
	AWAIT(has_packet(udp));

	uint64_t before_reading = port_clock();
	assert_true(port_peek(&port, &came));
	expect(udp, stun);
	return came < before_reading;
}

/* The dock starts on worker 0. */
static int set_up(void **state)
{
	rig_up(state);
	sem_init(&stall.entered, 0, 0);
	sem_init(&stall.released, 0, 0);
	acknowledges = 0;
	last_reason = 0;
	client = peer_without_endpoint(AF_INET);
	far = peer_without_endpoint(AF_INET);
	assert_int_equal(dock_open(&dock, rig.media, AF_INET, note_acknowledge, &client), 0);
	assert_int_equal(dock_connect(dock, &client.remote), 0);
	local = *dock_local(dock);
	AWAIT(notes_times(&rig.stranger));
	return 0;
}

static int tear_down(void **state)
{
	if (stall.is_on)
		let_go();
	dock_close(dock);
	return rig_down(state);
}

static void open_on(size_t worker, enum bridge_ports ports)
{
	rig.media->workers[1 - worker]->load += CALLS;
	open_bridge(ports);
	rig.media->workers[1 - worker]->load -= CALLS;
	assert_ptr_equal(rig.bridge->worker, rig.media->workers[worker]);
}

static void dock_client(void)
{
	assert_int_equal(endpoint_open_docked(&client.endpoint, rig.bridge, dock), 0);
	peer_connect(&client);
}

static void open_relay(size_t worker)
{
	open_on(worker, BRIDGE_PORTS_PER_ENDPOINT);
	start_bridge(BRIDGE_RELAY);
	assert_int_equal(endpoint_open_beside(&far.endpoint, rig.bridge, dock), 0);
	dock_client();
}

static void relay_call(size_t worker)
{
	open_relay(worker);
	peer_connect(&far);
	endpoint_confirm(client.endpoint);
}

static void join(const struct peer *peer, enum floor_implicit implicit)
{
	const struct floor_member member = { .id = "sip:someone@mcptt.example",
		                             .implicit = implicit };

	assert_int_equal(endpoint_join(peer->endpoint, &member), 0);
}

/* Only `far` is in it yet, on the shared ports. */
static void open_group(size_t worker, enum floor_implicit implicit, uint32_t buffer_time)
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
		.buffer_time = buffer_time,
	};

	open_on(worker, BRIDGE_PORTS_SHARED);
	assert_int_equal(bridge_start(rig.bridge, &settings), 0);
	assert_int_equal(endpoint_open(&far.endpoint, rig.bridge, AF_INET, BOTH_STREAMS), 0);
	peer_connect(&far);
	join(&far, implicit);
	endpoint_confirm(far.endpoint);
}

static struct packet mcpc(uint8_t type, uint32_t ssrc)
{
	struct packet packet = floor_message(type, ssrc);

	packet.bytes[11] = 'C';
	return packet;
}

static struct packet acknowledge(uint8_t reason_code)
{
	struct packet packet = mcpc(MCPC_ACKNOWLEDGE, 1);

	packet.bytes[3]++;
	memcpy(packet.bytes + packet.length, (uint8_t[]){ MCPC_REASON_CODE, 2, 0, reason_code }, 4);
	packet.length += 4;
	return packet;
}

static struct packet compound(struct packet first, struct packet second)
{
	memcpy(first.bytes + first.length, second.bytes, second.length);
	first.length += second.length;
	return first;
}

static struct packet word(unsigned number)
{
	char text[16];

	snprintf(text, sizeof(text), "word %u", number);
	return rtp(PCMU, text);
}

static void tell(struct packet packet)
{
	assert_int_equal(dock_send(dock, packet.bytes, packet.length), 0);
}

static void expect_floor(const struct peer *peer, enum mcpt_type type)
{
	struct address source;
	struct packet packet = receive(&peer->control, &source);

	assert_memory_equal(packet.bytes + 8, "MCPT", 4);
	assert_int_equal(packet.bytes[0] & 0x0f, type);
}

static void expect_silence(const struct peer *peer)
{
	expect_nothing(&peer->rtp);
	expect_nothing(&peer->rtcp);
	expect_nothing(&peer->control);
}

static void relays_both_sides_on_the_same_ports(void **state)
{
	const struct peer *sides[] = { &client, &far };

	relay_call(1);
	assert_int_equal(counters().sockets_open, 3);
	for (size_t i = 0; i < 2; i++) {
		const struct peer *to = sides[1 - i];

		send_rtp(sides[i], word(i));
		struct address source = expect(&to->rtp, word(i));
		assert_true(address_equal(&source, &local.speech));
		send_rtcp(sides[i], receiver_report());
		expect(&to->rtcp, receiver_report());
		send_control(sides[i], floor_message(0, i));
		expect(&to->control, floor_message(0, i));
		deliver(&sides[i]->rtp, &local.speech, stun);
	}
	assert_int_equal(counters().packets_sent, 6);
}

static void mcpc_is_between_us_and_the_client_alone(void **state)
{
	relay_call(1);
	send_control(&far, mcpc(MCPC_DISCONNECT, 7));
	send_control(&far, acknowledge(0));
	deliver(&rig.stranger, &local.control, acknowledge(0));
	send_control(&client, mcpc(MCPC_ACKNOWLEDGE, 7));
	assert_int_equal(counters().packets_dropped, 4);
	send_control(&far, compound(floor_message(5, 7), mcpc(MCPC_DISCONNECT, 7)));
	expect(&client.control, floor_message(5, 7));
	send_control(&client, compound(acknowledge(BUSY), floor_message(0, 7)));
	expect(&far.control, floor_message(0, 7));
	AWAIT(acknowledges > 0);
	assert_int_equal(acknowledges, 1);
	assert_int_equal(last_reason, BUSY);
}

static void a_call_without_floor_control_still_has_mcpc(void **state)
{
	client.remote.control = (struct address){ 0 };
	client.remote.speech = rig.stranger.address; /* the dock knows better */
	relay_call(1);
	tell(mcpc(MCPC_CONNECT, 7));
	expect(&client.control, mcpc(MCPC_CONNECT, 7));
	send_control(&client, acknowledge(0));
	AWAIT(acknowledges == 1);
	send_control(&client, floor_message(0, 7));
	send_control(&far, floor_message(1, 7));
	send_rtp(&far, word(0));
	expect(&client.rtp, word(0));
	assert_int_equal(counters().packets_sent, 2);
}

static void floor_messages_wait_for_their_source_and_for_confirmation(void **state)
{
	open_relay(1);
	send_control(&far, floor_message(MCPT_FLOOR_GRANTED, 7));
	peer_connect(&far);
	send_control(&client, acknowledge(0));
	send_rtp(&client, word(0));
	expect(&far.rtp, word(0));
	expect_nothing(&client.control);
	endpoint_confirm(client.endpoint);
	expect(&client.control, floor_message(MCPT_FLOOR_GRANTED, 7));
}

static void waiting_messages_die_with_their_call(void **state)
{
	open_relay(1);
	peer_connect(&far);
	send_control(&far, floor_message(MCPT_FLOOR_TAKEN, 7));
	dock_clear(dock);
	endpoint_confirm(client.endpoint);
	close_bridge();

	open_relay(1);
	send_control(&far, floor_message(MCPT_FLOOR_GRANTED, 7));
	close_bridge();

	relay_call(1);
	send_control(&far, floor_message(MCPT_FLOOR_IDLE, 7));
	expect(&client.control, floor_message(MCPT_FLOOR_IDLE, 7));
}

static void send_all_kinds(const struct peer *peer, unsigned number)
{
	udp_send(&peer->rtp, &local.speech, word(number));
	udp_send(&peer->control, &local.control, floor_message(0, number));
}

static void what_came_between_calls_is_dropped_even_if_read_late(void **state)
{
	send_all_kinds(&client, 0);
	send_all_kinds(&far, 0);
	AWAIT(counters().packets_dropped == 4);
	hold_up(0);
	send_all_kinds(&client, 1);
	send_all_kinds(&far, 1);
	udp_send(&client.control, &local.control, acknowledge(0));
	relay_call(1);
	send_all_kinds(&client, 2);
	let_go();
	expect(&far.rtp, word(2));
	expect(&far.control, floor_message(0, 2));
	expect_silence(&client);
	AWAIT(acknowledges == 1);
	assert_int_equal(counters().packets_dropped, 8);
}

static void what_the_client_sends_during_a_move_is_handled_in_order(void **state)
{
	hold_up(0);
	open_group(1, FLOOR_IMPLICIT_NONE, 0);
	dock_client();
	join(&client, FLOOR_IMPLICIT_NONE);
	udp_send(&client.control, &local.control, floor_message(MCPT_FLOOR_REQUEST, 7));
	for (unsigned i = 0; i < 40; i++)
		udp_send(&client.rtp, &local.speech, word(i));
	udp_send(&client.control, &local.control, floor_message(MCPT_FLOOR_RELEASE, 7));
	let_go();
	for (unsigned i = 0; i < 40; i++)
		expect(&far.rtp, word(i));
	AWAIT(counters().packets_received == 42);
	assert_int_equal(counters().packets_dropped, 0);
}

/* With one socket for everything, the client sees the order. */
static void what_is_sent_to_the_client_during_a_move_follows_the_connect(void **state)
{
	client.remote.speech = client.control.address;
	assert_int_equal(dock_connect(dock, &client.remote), 0);
	hold_up(0);
	tell(mcpc(MCPC_DISCONNECT, 7));
	open_group(1, FLOOR_IMPLICIT_ORIGINATOR, 0);
	dock_client();
	tell(mcpc(MCPC_CONNECT, 8));
	join(&client, FLOOR_IMPLICIT_NONE);
	endpoint_confirm(client.endpoint);
	for (unsigned i = 0; i < 40; i++)
		send_rtp(&far, word(i));
	expect_nothing(&client.control);
	let_go();
	expect(&client.control, mcpc(MCPC_DISCONNECT, 7));
	expect(&client.control, mcpc(MCPC_CONNECT, 8));
	expect_floor(&client, MCPT_FLOOR_TAKEN);
	for (unsigned i = 0; i <= 40; i++) {
		if (i == 40)
			send_rtp(&far, word(i));
		expect(&client.control, word(i));
	}
}

static void a_docked_member_hears_buffered_speech(void **state)
{
	hold_up(0);
	open_group(1, FLOOR_IMPLICIT_ORIGINATOR, NEVER);
	send_rtp(&far, word(0));
	dock_client();
	join(&client, FLOOR_IMPLICIT_NONE);
	endpoint_confirm(client.endpoint);
	send_rtp(&far, word(1));
	let_go();
	expect_floor(&client, MCPT_FLOOR_TAKEN);
	expect(&client.rtp, word(0));
	expect(&client.rtp, word(1));
}

static void calls_that_end_before_the_ports_arrive_leave_only_their_mcpc(void **state)
{
	hold_up(0);
	for (unsigned call = 0; call < 6; call++) {
		open_group(call % 3 != 2, FLOOR_IMPLICIT_ORIGINATOR, 0);
		dock_client();
		tell(mcpc(MCPC_CONNECT, call));
		join(&client, FLOOR_IMPLICIT_NONE);
		endpoint_confirm(client.endpoint);
		if (call % 3 != 2)
			send_rtp(&far, word(call));
		close_bridge();
	}
	tell(mcpc(MCPC_DISCONNECT, 7));
	let_go();
	for (unsigned call = 0; call < 6; call++)
		expect(&client.control, mcpc(MCPC_CONNECT, call));
	expect(&client.control, mcpc(MCPC_DISCONNECT, 7));
	expect_silence(&client);
}

static void a_new_call_silences_an_endpoint_that_is_still_open(void **state)
{
	open_group(0, FLOOR_IMPLICIT_ORIGINATOR, 0);
	dock_client();
	join(&client, FLOOR_IMPLICIT_NONE);
	expect_floor(&far, MCPT_FLOOR_GRANTED);

	struct bridge *earlier = rig.bridge;
	struct peer talker = far;
	struct peer silenced = client;
	far = peer_without_endpoint(AF_INET);
	relay_call(1);
	peer_connect(&silenced);
	endpoint_confirm(silenced.endpoint);
	send_rtp(&talker, word(0));
	expect_silence(&client);
	endpoint_close(silenced.endpoint);
	bridge_close(earlier);
	send_rtp(&far, word(1));
	expect(&client.rtp, word(1));
}

static void what_is_learned_behind_nat_holds_for_every_call(void **state)
{
	client.remote.speech = parse("127.1.2.3", 4000);
	client.remote.rtcp = parse("127.1.2.3", 4001);
	client.remote.control = parse("127.1.2.3", 4002);
	client.remote.learn_from = own_host(5060);
	assert_int_equal(dock_connect(dock, &client.remote), 0);
	deliver(&client.rtp, &local.speech, stun);

	relay_call(1);
	send_control(&far, floor_message(MCPT_FLOOR_TAKEN, 7)); /* from the same host */
	send_control(&client, stun);
	expect(&client.control, floor_message(MCPT_FLOOR_TAKEN, 7));
	close_bridge();

	relay_call(0);
	deliver(&rig.stranger, &local.speech, word(0));
	send_rtp(&far, word(1));
	expect(&client.rtp, word(1));
	tell(mcpc(MCPC_DISCONNECT, 7));
	expect(&client.control, mcpc(MCPC_DISCONNECT, 7));
	expect_silence(&far);
}

static void the_client_can_move_in_a_call(void **state)
{
	struct peer moved = peer_without_endpoint(AF_INET);
	struct endpoint_remote refused = { .speech = local.speech };

	relay_call(1);
	assert_int_equal(dock_connect(dock, &refused), -EINVAL);
	assert_int_equal(dock_connect(dock, &moved.remote), 0);
	send_rtp(&far, word(0));
	expect(&moved.rtp, word(0));
	send_control(&client, acknowledge(0));
	assert_int_equal(counters().packets_dropped, 1);
}

static void sends_up_to_the_longest_message(void **state)
{
	static const uint8_t longest[DOCK_SEND_MAX + 1];

	assert_int_equal(dock_send(dock, longest, sizeof(longest)), -EMSGSIZE);
	assert_int_equal(dock_send(dock, longest, DOCK_SEND_MAX), 0);
	AWAIT(has_packet(&client.control));
	assert_int_equal(recv(client.control.fd, NULL, 0, MSG_TRUNC), DOCK_SEND_MAX);
}

static void a_flood_of_acknowledges_is_cut_short(void **state)
{
	rig_turn(loop_now(), "the worker to be woken");
	for (unsigned i = 0; i < FLOOD; i++)
		udp_send(&client.control, &local.control, acknowledge(0));
	for (uint64_t since = loop_now(); counters().packets_received < FLOOD; sched_yield())
		assert_true(loop_now() - since < NEVER); /* without running the signalling loop */
	AWAIT(acknowledges + counters().packets_dropped == FLOOD);
	assert_in_range(acknowledges, 1, 8);
	deliver(&client.control, &local.control, acknowledge(BUSY));
	AWAIT(last_reason == BUSY);
}

static void the_ports_close_with_the_last_reference(void **state)
{
	struct dock *closed = dock;
	struct endpoint *late;

	relay_call(1);
	dock_close(dock);
	dock = NULL;
	send_control(&client, acknowledge(0));
	send_rtp(&far, word(0));
	expect_silence(&client);
	assert_int_equal(endpoint_open_docked(&late, rig.bridge, closed), -ESHUTDOWN);
	endpoint_close(far.endpoint);
	assert_int_equal(counters().sockets_open, 3);
	endpoint_close(client.endpoint);
	AWAIT(counters().sockets_open == 0);
	assert_int_equal(acknowledges, 0);
}

static void stopping_waits_for_ports_on_their_way(void **state)
{
	for (unsigned call = 0; call < 50; call++) {
		relay_call(call % 2);
		close_bridge();
	}
	tell(mcpc(MCPC_DISCONNECT, 7));
	dock_close(dock);
	dock = NULL;
	restart(&rig.settings);
	expect(&client.control, mcpc(MCPC_DISCONNECT, 7));
}

static void talk_through_relay(unsigned call)
{
	relay_call(call % 2);
	tell(mcpc(MCPC_CONNECT, call));
	send_all_kinds(&client, call);
	send_all_kinds(&far, call);
	expect(&client.control, mcpc(MCPC_CONNECT, call));
	expect(&client.control, floor_message(0, call));
	expect(&client.rtp, word(call));
	expect(&far.control, floor_message(0, call));
	expect(&far.rtp, word(call));
}

static void talk_in_group(unsigned call)
{
	open_group(call % 2, FLOOR_IMPLICIT_NONE, NEVER);
	expect_floor(&far, MCPT_FLOOR_IDLE);
	dock_client();
	tell(mcpc(MCPC_CONNECT, call));
	join(&client, FLOOR_IMPLICIT_NONE);
	endpoint_confirm(client.endpoint);
	expect(&client.control, mcpc(MCPC_CONNECT, call));
	udp_send(&client.control, &local.control, floor_message(MCPT_FLOOR_REQUEST, call));
	expect_floor(&client, MCPT_FLOOR_IDLE);
	expect_floor(&client, MCPT_FLOOR_GRANTED);
	udp_send(&client.rtp, &local.speech, word(call));
	expect_floor(&far, MCPT_FLOOR_TAKEN);
	expect(&far.rtp, word(call));
}

static void carries_500_calls_on_alternating_workers(void **state)
{
	for (unsigned call = 0; call < CALLS; call++) {
		if (call % 3 == 0)
			talk_in_group(call);
		else
			talk_through_relay(call);
		dock_clear(dock);
		tell(mcpc(MCPC_DISCONNECT, call));
		send_all_kinds(&client, CALLS);
		send_all_kinds(&far, CALLS);
		close_bridge();
		expect(&client.control, mcpc(MCPC_DISCONNECT, call));
		udp_send(&client.control, &local.control, acknowledge(0));
		AWAIT(acknowledges + 1 >= call); /* the latest ones cross the next move */
	}
	AWAIT(acknowledges == CALLS && counters().sockets_open == 3);
	AWAIT(counters().packets_dropped == (uint64_t)4 * CALLS);
	expect_silence(&client);
	expect_silence(&far);
}

#define DOCK_TEST(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		DOCK_TEST(relays_both_sides_on_the_same_ports),
		DOCK_TEST(mcpc_is_between_us_and_the_client_alone),
		DOCK_TEST(a_call_without_floor_control_still_has_mcpc),
		DOCK_TEST(floor_messages_wait_for_their_source_and_for_confirmation),
		DOCK_TEST(waiting_messages_die_with_their_call),
		DOCK_TEST(what_came_between_calls_is_dropped_even_if_read_late),
		DOCK_TEST(what_the_client_sends_during_a_move_is_handled_in_order),
		DOCK_TEST(what_is_sent_to_the_client_during_a_move_follows_the_connect),
		DOCK_TEST(a_docked_member_hears_buffered_speech),
		DOCK_TEST(calls_that_end_before_the_ports_arrive_leave_only_their_mcpc),
		DOCK_TEST(a_new_call_silences_an_endpoint_that_is_still_open),
		DOCK_TEST(what_is_learned_behind_nat_holds_for_every_call),
		DOCK_TEST(the_client_can_move_in_a_call),
		DOCK_TEST(sends_up_to_the_longest_message),
		DOCK_TEST(a_flood_of_acknowledges_is_cut_short),
		DOCK_TEST(the_ports_close_with_the_last_reference),
		DOCK_TEST(stopping_waits_for_ports_on_their_way),
		DOCK_TEST(carries_500_calls_on_alternating_workers),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
