/* What each listener gets, in a bridge where everyone is heard. */
#include "rig.h"

#define EFFICIENT AMR_PACKING_BANDWIDTH_EFFICIENT
#define ALIGNED AMR_PACKING_OCTET_ALIGNED

/* A comfort noise frame in each packing. */
#define ALIGNED_FRAME "\xf0\x4c\xff\x11\xff\x11\xff"
#define EFFICIENT_FRAME "\xf4\xff\xc4\x7f\xc4\x7f\xc0"

enum {
	MARKER = 0x80
};

static struct codec amr_wb(uint8_t payload_type, enum amr_packing packing)
{
	return (struct codec){ .payload_type = payload_type,
		               .name = "AMR-WB",
		               .clock_rate = 16000,
		               .channels = 1,
		               .packing = packing };
}

static void open_duplex(enum bridge_ports ports)
{
	open_bridge(ports);
	start_bridge(BRIDGE_DUPLEX);
}

static struct peer *peer_with(struct codec codec, bool srtp)
{
	struct peer *peer = peer_open(AF_INET);

	peer->remote.its_codecs.codecs[0] = codec;
	peer->remote.srtp = srtp;
	peer_connect(peer);
	return peer;
}

static void add_codec(struct peer *peer, struct codec_list *list, struct codec codec)
{
	list->codecs[list->count++] = codec;
	peer_connect(peer);
}

static void maps_payload_types_for_each_listener(void **state)
{
	open_duplex(BRIDGE_PORTS_SHARED);
	struct peer *talker = peer_with(amr_wb(97, ALIGNED), false);
	struct peer *renumbered = peer_with(amr_wb(96, EFFICIENT), false);
	struct peer *two_numbers = peer_with(amr_wb(99, ALIGNED), false);
	struct peer *pcmu_only = peer_connected();

	add_codec(renumbered, &renumbered->remote.its_codecs, amr_wb(104, ALIGNED));
	add_codec(two_numbers, &two_numbers->remote.its_codecs, amr_wb(97, ALIGNED));
	send_rtp(talker, rtp(MARKER | 97, ALIGNED_FRAME));
	expect(&renumbered->rtp, rtp(MARKER | 104, ALIGNED_FRAME));
	expect(&two_numbers->rtp, rtp(MARKER | 97, ALIGNED_FRAME));
	expect_nothing(&pcmu_only->rtp);
	expect_nothing(&talker->rtp);

	send_rtp(talker, rtp(98, "an unknown payload type"));
	assert_int_equal(counters().packets_dropped, 1);
	assert_int_equal(counters().packets_sent, 2);
}

static void reads_by_our_numbers_and_writes_by_its_own(void **state)
{
	open_duplex(BRIDGE_PORTS_PER_ENDPOINT);
	struct peer *alice = peer_with(amr_wb(97, ALIGNED), false);
	struct peer *bob = peer_with(amr_wb(100, ALIGNED), false);

	add_codec(alice, &alice->remote.our_codecs, amr_wb(110, ALIGNED));
	send_rtp(bob, rtp(100, ALIGNED_FRAME));
	expect(&alice->rtp, rtp(97, ALIGNED_FRAME));
	send_rtp(alice, rtp(110, ALIGNED_FRAME));
	expect(&bob->rtp, rtp(100, ALIGNED_FRAME));

	add_codec(alice, &alice->remote.our_codecs, amr_wb(97, EFFICIENT));
	send_rtp(alice, rtp(97, EFFICIENT_FRAME));
	expect(&bob->rtp, rtp(100, ALIGNED_FRAME));
}

static void repacks_amr_wb_behind_the_same_header(void **state)
{
	static const char in[] = "\xb1\xe1sqtimessrccsrc\xbe\xde\0\1word" ALIGNED_FRAME "\0\0\3";
	static const char out[] = "\x91\xe0sqtimessrccsrc\xbe\xde\0\1word" EFFICIENT_FRAME;

	open_duplex(BRIDGE_PORTS_SHARED);
	struct peer *talker = peer_with(amr_wb(97, ALIGNED), false);
	struct peer *first = peer_with(amr_wb(96, EFFICIENT), false);
	struct peer *alike = peer_with(amr_wb(97, ALIGNED), false);
	struct peer *second = peer_with(amr_wb(97, EFFICIENT), false);
	struct packet repacked = packet_of(out, sizeof(out) - 1);

	send_rtp(talker, packet_of(in, sizeof(in) - 1));
	expect(&alike->rtp, packet_of(in, sizeof(in) - 1));
	expect(&first->rtp, repacked);
	repacked.bytes[1] = MARKER | 97;
	expect(&second->rtp, repacked);

	send_rtp(talker, rtp(97, "not AMR-WB"));
	expect(&alike->rtp, rtp(97, "not AMR-WB"));
	assert_int_equal(counters().packets_sent, 4);
}

static void srtp_passes_untouched_or_not_at_all(void **state)
{
	struct packet secret = rtp(97, ALIGNED_FRAME);

	open_duplex(BRIDGE_PORTS_SHARED);
	struct peer *talker = peer_with(amr_wb(97, ALIGNED), true);
	struct peer *alike = peer_with(amr_wb(97, ALIGNED), true);
	struct peer *clear = peer_with(amr_wb(97, ALIGNED), false);
	peer_with(amr_wb(98, ALIGNED), true);
	peer_with(amr_wb(97, EFFICIENT), true);

	secret.bytes[0] |= 0x20; /* padded, and the last octet is not the count */
	send_rtp(talker, secret);
	expect(&alike->rtp, secret);
	send_rtp(clear, rtp(97, ALIGNED_FRAME));
	send_rtcp(clear, receiver_report());
	assert_int_equal(counters().packets_sent, 1);
}

static void each_of_many_listeners_gets_one_copy(void **state)
{
	struct peer *listeners[250];

	open_duplex(BRIDGE_PORTS_SHARED);
	for (size_t i = 0; i < COUNT_OF(listeners); i++) {
		listeners[i] = peer_open(i % 5 ? AF_INET : AF_INET6);
		peer_connect(listeners[i]);
	}
	endpoint_close(listeners[1]->endpoint);
	send_rtp(listeners[0], rtp(PCMU, "to all"));
	for (size_t i = 2; i < COUNT_OF(listeners); i++)
		expect(&listeners[i]->rtp, rtp(PCMU, "to all"));
	assert_int_equal(counters().packets_sent, COUNT_OF(listeners) - 2);
}

static void endpoints_at_one_address_get_a_copy_each_and_no_echo(void **state)
{
	open_duplex(BRIDGE_PORTS_SHARED);
	struct peer *alone = peer_connected();
	struct peer *twins = peer_connected();

	peer_connect(peer_twin(twins));
	send_rtp(alone, rtp(PCMU, "twice"));
	expect(&twins->rtp, rtp(PCMU, "twice"));
	expect(&twins->rtp, rtp(PCMU, "twice"));
	send_rtp(twins, rtp(PCMU, "once"));
	expect(&alone->rtp, rtp(PCMU, "once"));
	assert_int_equal(counters().packets_sent, 3);
}

static void with_ports_of_their_own_one_address_can_call_itself(void **state)
{
	open_duplex(BRIDGE_PORTS_PER_ENDPOINT);
	struct peer *caller = peer_connected();
	struct peer *callee = peer_twin(caller);

	peer_connect(callee);
	send_rtp(caller, rtp(PCMU, "hello"));
	struct address source = expect(&callee->rtp, rtp(PCMU, "hello"));
	assert_true(address_equal(&source, &endpoint_local(callee->endpoint)->speech));
	assert_int_equal(counters().packets_sent, 1);
}

static void a_closed_endpoint_is_a_stranger_to_the_shared_port(void **state)
{
	open_duplex(BRIDGE_PORTS_SHARED);
	struct peer *stays = peer_connected();
	struct peer *leaves = peer_connected();

	endpoint_close(leaves->endpoint);
	deliver(&leaves->rtp, &endpoint_local(stays->endpoint)->speech, rtp(PCMU, "gone"));
	assert_int_equal(counters().packets_dropped, 1);
	assert_int_equal(counters().packets_sent, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(maps_payload_types_for_each_listener),
		RIG_TEST(reads_by_our_numbers_and_writes_by_its_own),
		RIG_TEST(repacks_amr_wb_behind_the_same_header),
		RIG_TEST(srtp_passes_untouched_or_not_at_all),
		RIG_TEST(each_of_many_listeners_gets_one_copy),
		RIG_TEST(endpoints_at_one_address_get_a_copy_each_and_no_echo),
		RIG_TEST(with_ports_of_their_own_one_address_can_call_itself),
		RIG_TEST(a_closed_endpoint_is_a_stranger_to_the_shared_port),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
