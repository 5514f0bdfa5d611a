/* A terminal on loopback, against another and against bare sockets that play a server. */
#include <errno.h>
#include <string.h>

#include "mcptt/terminal/terminal.h"
#include "mcptt/wire/mcpc.h"
#include "tones.h"

enum {
	PATIENCE = 15000,
	GRANTED_SSRC = 77,
};

struct party {
	struct terminal *terminal;
	struct description description;
	struct tape heard;
	unsigned said, notices, connects;
	struct floor_notice notice;
	struct rtp_header first_sent, last_sent;
};

static struct loop *loop;
static struct party alice, bob;
static struct terminal_ports server;
static struct description servers;
static struct tape tone;
static uint8_t datagram[2048];

static void take_notice(void *owner, const struct floor_notice *notice)
{
	((struct party *)owner)->notices++;
	((struct party *)owner)->notice.type = notice->type;
}

static void take_said(void *owner)
{
	((struct party *)owner)->said++;
}

static void take_connect(void *owner, const struct floor_message *message)
{
	struct party *party = owner;

	assert_int_equal(message->header.type, MCPC_CONNECT);
	party->connects++;
	terminal_start_call(party->terminal, NULL);
}

static void take_sound(void *owner, const int16_t *samples, size_t count)
{
	tape_add(&((struct party *)owner)->heard, samples, count);
}

static void note_sent(void *owner, const struct speech_packet *packet)
{
	struct party *party = owner;

	party->last_sent = packet->header;
	if (packet->header.marker)
		party->first_sent = packet->header;
}

static void open_party(struct party *party, const char *codec, uint32_t keep_alive)
{
	static const struct terminal_events events = { .floor = take_notice,
		                                       .said = take_said,
		                                       .call_control = take_connect,
		                                       .sound = take_sound,
		                                       .sent = note_sent };
	struct terminal_ports ports;

	assert_int_equal(terminal_ports_open(&ports, server.addresses), 0);
	assert_int_equal(address_port(&ports.addresses[CHANNEL_SPEECH]) % 2, 0);
	assert_int_equal(terminal_new(&party->terminal, loop, &ports,
	                              &(struct terminal_settings){ .keep_alive = keep_alive },
	                              &events, party),
	                 0);
	terminal_describe(party->terminal, &party->description);
	description_add_codec(&party->description, codec);
}

static void connect_party(struct party *party, const struct description *theirs)
{
	assert_int_equal(terminal_connect(party->terminal, &party->description, theirs), 0);
}

static void turn(uint64_t start)
{
	assert_true(loop_now() < start + PATIENCE);
	event_base_loopexit(loop_base(loop), &(struct timeval){ .tv_usec = 2000 });
	loop_run(loop);
}

#define RUN_UNTIL(condition)                                                                       \
	for (uint64_t since = loop_now(); !(condition);)                                           \
	turn(since)

static ssize_t waiting(enum channel channel)
{
	return recv(server.sockets[channel], datagram, sizeof(datagram), 0);
}

static void send_to_alice(enum channel from, enum channel to, size_t length)
{
	const struct address *address = &alice.description.addresses[to];

	assert_int_equal(sendto(server.sockets[from], datagram, length, 0, &address->any,
	                        address_length(address)),
	                 length);
}

static void send_speech(enum channel from, uint16_t sequence)
{
	rtp_write(datagram, &(struct rtp_header){ .marker = sequence == 0,
	                                          .sequence = sequence,
	                                          .timestamp = 160U * sequence });
	send_to_alice(from, CHANNEL_SPEECH, RTP_HEADER_SIZE + 160);
}

static void send_floor(uint8_t type)
{
	struct floor_writer writer;

	floor_write_begin(&writer, datagram, sizeof(datagram),
	                  &(struct floor_header){ .type = type });
	floor_write_number(&writer, MCPT_SSRC, GRANTED_SSRC);
	send_to_alice(CHANNEL_CONTROL, CHANNEL_CONTROL, (size_t)floor_write_end(&writer));
}

static void expect_floor(uint8_t type)
{
	RUN_UNTIL(waiting(CHANNEL_CONTROL) > 0 && (datagram[0] & 0x0f) == type);
}

static void say_tone(struct party *party)
{
	terminal_press(party->terminal);
	assert_int_equal(terminal_say(party->terminal, tone.samples, tone.count), 0);
	terminal_finish(party->terminal);
}

static void a_sound_arrives_whole_and_no_faster_than_real_time(void **state)
{
	open_party(&alice, "AMR-WB", 0);
	open_party(&bob, "AMR-WB", 0);
	say_tone(&alice); /* before the codec is known */
	connect_party(&alice, &bob.description);
	connect_party(&bob, &alice.description);

	uint64_t start = loop_now();
	terminal_expect_call(bob.terminal);
	terminal_start_call(alice.terminal, NULL);
	RUN_UNTIL(alice.said);
	assert_true(loop_now() - start >= 220);
	assert_int_equal((uint16_t)(alice.last_sent.sequence - alice.first_sent.sequence), 10);
	assert_int_equal(bob.heard.count, 0);

	terminal_start_call(bob.terminal, NULL);
	terminal_end_call(bob.terminal);
	assert_tone(&bob.heard, 440, 200);
}

static void start_with_floor_control(void)
{
	open_party(&alice, "PCMU", 0);
	connect_party(&alice, &servers);
	terminal_start_call(alice.terminal, &(struct floor_client_terms){ 0 });
	say_tone(&alice);
	expect_floor(MCPT_FLOOR_REQUEST);
	assert_int_equal(waiting(CHANNEL_SPEECH), -1);
}

static void speech_waits_for_the_grant_and_the_release_for_the_speech(void **state)
{
	start_with_floor_control();
	assert_int_equal(terminal_backlog(alice.terminal), 200);
	send_floor(MCPT_FLOOR_GRANTED);
	expect_floor(MCPT_FLOOR_RELEASE);
	assert_int_equal(terminal_counts(alice.terminal).sent, 11);
	assert_int_equal(alice.last_sent.ssrc, GRANTED_SSRC);
	RUN_UNTIL(alice.said);
	assert_int_equal(alice.notice.type, FLOOR_NOTICE_GRANTED);
}

static void a_denial_ends_the_burst(void **state)
{
	start_with_floor_control();
	send_floor(MCPT_FLOOR_DENY);
	RUN_UNTIL(alice.notices);
	assert_int_equal(alice.notice.type, FLOOR_NOTICE_DENIED);
	assert_int_equal(terminal_backlog(alice.terminal), 0);
	assert_int_equal(terminal_say(alice.terminal, tone.samples, 1), -EPERM);
	assert_int_equal(alice.said, 0);
}

static void speech_that_overtakes_connect_belongs_to_its_call(void **state)
{
	const struct mcpc_connect connect = { .session.identity = "sip:call@x", .speech_line = 1 };

	open_party(&alice, "PCMU", 0);
	connect_party(&alice, &servers);
	for (unsigned call = 1; call <= 2; call++) {
		send_speech(CHANNEL_SPEECH, 0);
		send_to_alice(CHANNEL_CONTROL, CHANNEL_CONTROL,
		              (size_t)mcpc_write_connect(datagram, sizeof(datagram), &connect));
		RUN_UNTIL(alice.heard.count == (size_t)call * SPEECH_FRAME);
		assert_int_equal(alice.connects, call);
		terminal_end_call(alice.terminal);
	}
}

static void strangers_and_garbage_are_counted_and_not_heard(void **state)
{
	open_party(&alice, "PCMU", 0);
	connect_party(&alice, &servers);
	terminal_start_call(alice.terminal, NULL);
	send_speech(CHANNEL_RTCP, 0);
	send_to_alice(CHANNEL_SPEECH, CHANNEL_SPEECH, RTP_HEADER_SIZE - 1);
	send_to_alice(CHANNEL_SPEECH, CHANNEL_SPEECH, sizeof(datagram));
	rtp_set_payload_type(datagram, 55);
	send_to_alice(CHANNEL_SPEECH, CHANNEL_SPEECH, 100);
	RUN_UNTIL(terminal_counts(alice.terminal).rejected == 4);
	assert_int_equal(terminal_counts(alice.terminal).received, 0);
}

static void an_end_behind_nat_is_learned_once(void **state)
{
	open_party(&alice, "PCMU", 0);
	servers.latch_host = server.addresses[CHANNEL_SPEECH];
	address_parse(&servers.addresses[CHANNEL_SPEECH], "127.0.0.2", 9);
	connect_party(&alice, &servers);
	terminal_start_call(alice.terminal, NULL);
	assert_int_equal(address_family(terminal_far_end(alice.terminal)), AF_UNSPEC);
	send_speech(CHANNEL_SPEECH, 0);
	send_speech(CHANNEL_RTCP, 1);
	RUN_UNTIL(terminal_counts(alice.terminal).rejected == 1);
	assert_true(address_equal(terminal_far_end(alice.terminal), server.addresses));
}

static void every_port_is_kept_alive(void **state)
{
	open_party(&alice, "PCMU", 10);
	connect_party(&alice, &servers);
	for (int round = 0; round < 2; round++) {
		RUN_UNTIL(waiting(CHANNEL_SPEECH) == 0);
		RUN_UNTIL(waiting(CHANNEL_CONTROL) == 0);
		RUN_UNTIL(waiting(CHANNEL_RTCP) == RTCP_REPORT_SIZE);
		assert_true(rtcp_recognise(datagram, RTCP_REPORT_SIZE));
		assert_int_equal(rtcp_ssrc(datagram), alice.description.ssrc);
	}
}

static void nothing_goes_in_clear_where_srtp_was_agreed(void **state)
{
	open_party(&alice, "PCMU", 10);
	alice.description.srtp = servers.srtp = true;
	connect_party(&alice, &servers);
	terminal_start_call(alice.terminal, NULL);
	say_tone(&alice);
	send_speech(CHANNEL_SPEECH, 0);
	for (int round = 0; round < 3; round++)
		RUN_UNTIL(waiting(CHANNEL_RTCP) == 0);
	assert_int_equal(terminal_counts(alice.terminal).sent, 0);
	assert_int_equal(terminal_counts(alice.terminal).received, 0);
}

static int set_up(void **state)
{
	struct address loopback;

	memset(&alice, 0, sizeof(alice));
	memset(&bob, 0, sizeof(bob));
	tone.count = 0;
	tape_add_tone(&tone, 440, 200, AMPLITUDE);
	address_parse(&loopback, "127.0.0.1", 0);
	assert_int_equal(terminal_ports_open(&server, &loopback), 0);
	servers = (struct description){ .direction = SDP_SENDRECV };
	memcpy(servers.addresses, server.addresses, sizeof(servers.addresses));
	description_add_codec(&servers, "PCMU");
	return loop_new(&loop);
}

static int tear_down(void **state)
{
	terminal_free(alice.terminal);
	terminal_free(bob.terminal);
	terminal_ports_close(&server);
	loop_free(loop);
	return 0;
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(a_sound_arrives_whole_and_no_faster_than_real_time),
		TEST(speech_waits_for_the_grant_and_the_release_for_the_speech),
		TEST(a_denial_ends_the_burst),
		TEST(speech_that_overtakes_connect_belongs_to_its_call),
		TEST(strangers_and_garbage_are_counted_and_not_heard),
		TEST(an_end_behind_nat_is_learned_once),
		TEST(every_port_is_kept_alive),
		TEST(nothing_goes_in_clear_where_srtp_was_agreed),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
