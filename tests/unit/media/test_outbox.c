/* The outbox and the sender, with io_uring and as they work where a sandbox forbids that. */
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

#include "mcptt/wire/floor_ids.h"
#include "port.h"
#include "rig.h"
#include "worker.h"

/* It has no thread: the tests turn its loop, which is the rig's. */
static struct worker *worker;
static struct udp listener;
static int without_ring;

static int up(void **state)
{
	rig_up(state);
	listener = udp_open(AF_INET);
	worker = calloc(1, sizeof(*worker));
	assert_non_null(worker);
	without_ring = sender_open(&worker->sender, &worker->tally);
	outbox_init(&worker->outbox, rig.loop, &worker->sender, worker);
	return 0;
}

static int down(void **state)
{
	task_cancel(&worker->outbox.first_slice);
	timer_stop(&worker->outbox.next_slice);
	sender_close(&worker->sender);
	free(worker);
	return rig_down(state);
}

static struct packet numbered(size_t number)
{
	return packet_of(&number, sizeof(number));
}

static void add(const struct udp *from, enum stream stream, const struct address *to,
                struct packet packet)
{
	outbox_add(&worker->outbox, &(struct way){ from->fd, stream, *to },
	           &(struct parcel){ packet.bytes, 2, packet.bytes + 2, packet.length - 2 });
}

static void add_numbered(size_t count)
{
	for (size_t i = 0; i < count; i++)
		add(&rig.stranger, STREAM_RTP, &listener.address, numbered(i));
}

static void turn_once(void)
{
	event_base_loop(loop_base(rig.loop), EVLOOP_ONCE | EVLOOP_NONBLOCK);
}

static void fail_every_other(const struct udp *first, const struct udp *second)
{
	struct address unsendable = own_host(0);

	for (size_t i = 0; i < 5; i++)
		add(i < 2 ? first : second, STREAM_RTP, i % 2 ? &listener.address : &unsendable,
		    numbered(i));
	outbox_flush(&worker->outbox);
	expect(&listener, numbered(1));
	expect(&listener, numbered(3));
}

static void a_failing_destination_does_not_stop_the_others(void **state)
{
	struct udp other = udp_open(AF_INET);

	fail_every_other(&rig.stranger, &rig.stranger);
	fail_every_other(&rig.stranger, &other);
	assert_int_equal(worker->tally.sent, 4);
	assert_int_equal(worker->tally.dropped, 6);
}

static void each_datagram_leaves_from_its_own_socket(void **state)
{
	const int families[] = { AF_INET, AF_INET6, AF_INET };
	struct udp from[3];
	struct udp to[3];

	for (size_t i = 0; i < 3; i++) {
		from[i] = udp_open(families[i]);
		to[i] = udp_open(families[i]);
	}
	for (size_t i = 0; i < 90; i++)
		add(&from[i % 3], STREAM_RTP, &to[i % 3].address, numbered(i));
	outbox_flush(&worker->outbox);
	for (size_t i = 0; i < 90; i++) {
		struct address source = expect(&to[i % 3], numbered(i));

		assert_true(address_equal(&source, &from[i % 3].address));
	}
	assert_int_equal(worker->tally.sent, 90);
}

static void speech_and_floor_messages_keep_their_order(void **state)
{
	struct udp control = udp_open(AF_INET);

	for (size_t i = 0; i < 6; i++)
		add(i % 2 ? &control : &rig.stranger, i % 2 ? STREAM_CONTROL : STREAM_RTP,
		    &listener.address, numbered(i));
	for (size_t i = 0; i < 6; i++)
		expect(&listener, numbered(i));
}

static void one_slice_goes_in_each_turn_of_the_loop(void **state)
{
	add_numbered(2 * SENDER_BATCH + 1);
	outbox_count_received(&worker->outbox, 1);
	for (size_t turns = 0; turns < 3; turns++) {
		assert_int_equal(worker->tally.sent, turns * SENDER_BATCH);
		assert_int_equal(worker->tally.received, 0);
		turn_once();
	}
	assert_int_equal(worker->tally.sent, 2 * SENDER_BATCH + 1);
	assert_int_equal(worker->tally.received, 1);
}

static void note_sent(void *owner, void *note)
{
	*(uint64_t *)note = ((struct worker *)owner)->tally.sent;
}

static void a_deed_is_done_in_its_place(void **state)
{
	uint64_t sent_before = 0;

	add_numbered(SENDER_BATCH + 3);
	outbox_then(&worker->outbox, note_sent, &sent_before);
	add_numbered(2);
	AWAIT(worker->tally.sent == SENDER_BATCH + 5);
	assert_int_equal(sent_before, SENDER_BATCH + 3);
}

static void a_full_outbox_sends_to_make_room(void **state)
{
	struct address unsendable = own_host(0);
	size_t count = 3 * OUTBOX_SIZE / DATAGRAM_MAX;

	for (size_t i = 0; i < count; i++) {
		add(&rig.stranger, STREAM_RTP, &unsendable, (struct packet){ DATAGRAM_MAX, { 0 } });
		if (i % 100 == 0)
			add(&rig.stranger, STREAM_RTP, &listener.address, numbered(i));
		outbox_count_received(&worker->outbox, 1);
	}
	outbox_flush(&worker->outbox);
	for (size_t i = 0; i < count; i += 100)
		expect(&listener, numbered(i));
	assert_int_equal(worker->tally.dropped, count);
	assert_int_equal(worker->tally.received, count);
}

static void tell(struct port *port, enum mcpt_type type)
{
	struct packet packet = floor_message(type, 1);

	port_send_message(port, worker, &listener.address,
	                  &(struct datagram){ .bytes = packet.bytes, .length = packet.length });
}

static void a_request_or_grant_overtakes_only_what_waits_at_other_ports(void **state)
{
	struct port control = { .socket.fd = udp_open(AF_INET).fd, .stream = STREAM_CONTROL };

	add_numbered(1);
	tell(&control, MCPT_FLOOR_GRANTED);
	tell(&control, MCPT_FLOOR_RELEASE);
	add_numbered(1);
	tell(&control, MCPT_FLOOR_REQUEST);
	expect(&listener, floor_message(MCPT_FLOOR_GRANTED, 1));
	expect(&listener, numbered(0));
	expect(&listener, floor_message(MCPT_FLOOR_RELEASE, 1));
	expect(&listener, floor_message(MCPT_FLOOR_REQUEST, 1));
	expect(&listener, numbered(0));
}

/* For the rest of the process, as systemd's SystemCallFilter would. */
static void forbid(unsigned system_call)
{
	struct sock_filter rules[] = {
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, system_call, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
	};
	struct sock_fprog filter = { COUNT_OF(rules), rules };

	assert_int_equal(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0), 0);
	assert_int_equal(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter), 0);
}

static void a_ring_that_fails_is_given_up_and_nothing_is_lost(void **state)
{
	if (without_ring)
		skip();
	each_datagram_leaves_from_its_own_socket(state);
	assert_non_null(worker->sender.ring);
	forbid(SYS_io_uring_enter);
	worker->tally.sent = 0;
	each_datagram_leaves_from_its_own_socket(state);
	assert_null(worker->sender.ring);
}

static void the_media_plane_starts_without_a_ring(void **state)
{
	assert_int_not_equal(without_ring, 0);
	open_bridge(BRIDGE_PORTS_PER_ENDPOINT);
	start_bridge(BRIDGE_DUPLEX);

	struct peer *peers[] = { peer_connected(), peer_connected(), peer_connected() };
	send_rtp(peers[0], rtp(PCMU, "to both"));
	expect(&peers[1]->rtp, rtp(PCMU, "to both"));
	expect(&peers[2]->rtp, rtp(PCMU, "to both"));
}

static int forbid_rings(void **state)
{
	forbid(SYS_io_uring_setup);
	return 0;
}

#define TEST(test) cmocka_unit_test_setup_teardown(test, up, down)

int main(void)
{
	const struct CMUnitTest as_it_is[] = {
		TEST(a_failing_destination_does_not_stop_the_others),
		TEST(each_datagram_leaves_from_its_own_socket),
		TEST(speech_and_floor_messages_keep_their_order),
		TEST(one_slice_goes_in_each_turn_of_the_loop),
		TEST(a_deed_is_done_in_its_place),
		TEST(a_full_outbox_sends_to_make_room),
		TEST(a_request_or_grant_overtakes_only_what_waits_at_other_ports),
		TEST(a_ring_that_fails_is_given_up_and_nothing_is_lost),
	};
	const struct CMUnitTest in_a_sandbox[] = {
		TEST(a_failing_destination_does_not_stop_the_others),
		TEST(each_datagram_leaves_from_its_own_socket),
		TEST(speech_and_floor_messages_keep_their_order),
		TEST(the_media_plane_starts_without_a_ring),
	};
	int failures = cmocka_run_group_tests(as_it_is, NULL, NULL);

	return failures + cmocka_run_group_tests(in_a_sandbox, forbid_rings, NULL);
}
