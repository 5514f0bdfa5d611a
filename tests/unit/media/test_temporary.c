/* The bridges of a temporary group and of a constituent, in one process. */
#include <stdio.h>

#include "mcptt/wire/floor_message.h"
#include "rig.h"

static struct bridge *temporary;
static struct bridge *constituent;
static struct endpoint *leg;      /* of `temporary` */
static struct endpoint *superior; /* of `constituent` */
static struct floor_reported_talker reported;
static unsigned merges;

static void note_merge(void *owner, const struct floor_reported_talker *talker)
{
	reported = *talker;
	merges++;
}

static struct bridge *open_floor(enum bridge_ports ports, bool is_temporary)
{
	const struct bridge_settings settings = {
		.mode = BRIDGE_FLOOR,
		.floor = { .t1 = NEVER,
		           .pre_empt_from = 256,
		           .queue_depth = 10,
		           .temporary = is_temporary },
		.merged = note_merge,
	};

	open_bridge(ports);
	assert_int_equal(bridge_start(rig.bridge, &settings), 0);
	return rig.bridge;
}

static void open_both(enum bridge_ports ports)
{
	merges = 0;
	temporary = open_floor(ports, true);
	constituent = open_floor(ports, false);
}

static int tear_down(void **state)
{
	bridge_close(temporary);
	rig.bridge = constituent;
	temporary = constituent = NULL;
	return rig_down(state);
}

/* Where its ports really are, whatever is advertised. */
static struct address port_of(const struct address *advertised)
{
	return own_host(address_port(advertised));
}

static void tell(const struct peer *peer, enum mcpt_type type)
{
	struct address to = port_of(&endpoint_local(peer->endpoint)->control);

	udp_send(&peer->control, &to, floor_message(type, 0x01020304));
}

static void say(const struct peer *peer, const char *words)
{
	struct address to = port_of(&endpoint_local(peer->endpoint)->speech);

	udp_send(&peer->rtp, &to, rtp(PCMU, words));
}

/* Passes over announcements of another type. Returns the last reference of its Track Info, or 0. */
static uint32_t await_floor(const struct peer *peer, enum mcpt_type type)
{
	struct floor_message message;
	struct floor_field track;
	struct address source;
	struct packet packet;

	do {
		packet = receive(&peer->control, &source);

		struct floor_reader datagram = { packet.bytes, packet.length };

		assert_int_equal(floor_read_message(&datagram, &message), 0);
		assert_true(message.header.type == type || message.header.type == MCPT_FLOOR_IDLE ||
		            message.header.type == MCPT_FLOOR_TAKEN);
	} while (message.header.type != type);
	return floor_find_field(&message, MCPT_TRACK_INFO, &track)
	               ? track.values[track.count - 1].number
	               : 0;
}

static struct peer *join(struct bridge *bridge, struct floor_member member)
{
	rig.bridge = bridge;

	struct peer *peer = peer_connected();

	assert_int_equal(endpoint_join(peer->endpoint, &member), 0);
	return peer;
}

static struct peer *member(struct bridge *bridge, const char *id)
{
	struct floor_member negotiated = { .queueing = true };

	snprintf(negotiated.id, sizeof(negotiated.id), "%s", id);

	struct peer *peer = join(bridge, negotiated);

	endpoint_confirm(peer->endpoint);
	return peer;
}

static void take_floor(const struct peer *peer)
{
	tell(peer, MCPT_FLOOR_REQUEST);
	await_floor(peer, MCPT_FLOOR_GRANTED);
}

static struct endpoint_remote remote_for(const struct endpoint *endpoint)
{
	const struct endpoint_local *local = endpoint_local(endpoint);
	struct endpoint_remote remote = peer_without_endpoint(AF_INET).remote;

	remote.speech = local->speech;
	remote.rtcp = address_with_port(&local->speech, address_port(&local->speech) + 1);
	remote.control = local->control;
	remote.within_server = true;
	return remote;
}

static void link_to(struct endpoint *endpoint, const struct endpoint *other,
                    struct floor_member role)
{
	struct endpoint_remote remote = remote_for(other);

	assert_int_equal(endpoint_connect(endpoint, &remote), 0);
	assert_int_equal(endpoint_join(endpoint, &role), 0);
}

static void open_link(void)
{
	assert_int_equal(endpoint_open(&leg, temporary, AF_INET, BOTH_STREAMS), 0);
	assert_int_equal(endpoint_open(&superior, constituent, AF_INET, BOTH_STREAMS), 0);
}

static void merge(void)
{
	open_link();
	link_to(leg, superior, (struct floor_member){ .constituent = true });
	link_to(superior, leg, (struct floor_member){ .superior = true });
	endpoint_confirm(leg);
	endpoint_confirm(superior);
	AWAIT(merges == 1);
}

/* Each packet is the next that a listener gets, so a copy or an echo would show. */
static void talk_both_ways(enum bridge_ports ports)
{
	open_both(ports);
	struct peer *alice = member(constituent, "sip:alice@x");
	struct peer *bob = member(constituent, "sip:bob@x");
	struct peer *carol = member(temporary, "sip:carol@x");

	take_floor(alice);
	AWAIT(bridge_has_talker(constituent));
	merge();
	assert_true(reported.present);
	assert_string_equal(reported.id, "sip:alice@x");
	assert_int_equal(reported.ssrc, 0x01020304);
	assert_int_equal(endpoint_report_talker(leg, &reported), 0);
	bridge_start_floor(temporary);
	bridge_start_floor(temporary);
	await_floor(carol, MCPT_FLOOR_TAKEN);
	say(alice, "alice");
	expect(&bob->rtp, rtp(PCMU, "alice"));
	expect(&carol->rtp, rtp(PCMU, "alice"));

	tell(carol, MCPT_FLOOR_REQUEST);
	await_floor(carol, MCPT_FLOOR_QUEUE_POSITION_INFO);
	tell(alice, MCPT_FLOOR_RELEASE);
	await_floor(carol, MCPT_FLOOR_GRANTED);
	say(carol, "carol");
	expect(&alice->rtp, rtp(PCMU, "carol"));
	expect(&bob->rtp, rtp(PCMU, "carol"));
	expect_nothing(&carol->rtp);
	AWAIT(!bridge_has_talker(constituent));
	assert_int_equal(merges, 1);
}

static void speech_crosses_between_own_ports(void **state)
{
	talk_both_ways(BRIDGE_PORTS_PER_ENDPOINT);
}

static void speech_crosses_between_shared_ports(void **state)
{
	talk_both_ways(BRIDGE_PORTS_SHARED);
}

static void speech_crosses_when_another_address_is_advertised(void **state)
{
	rig.settings.interfaces[0].advertise = parse("127.63.0.1", 0);
	restart(&rig.settings);
	talk_both_ways(BRIDGE_PORTS_SHARED);
}

/* On ports of its own, since it takes them on the addresses of other tests too. */
static void speech_crosses_with_a_wildcard_bind(void **state)
{
	rig.settings.interfaces[0].bind = parse("0.0.0.0", 0);
	rig.settings.first_port = LAST_PORT + 1;
	rig.settings.last_port = LAST_PORT + 200;
	restart(&rig.settings);
	talk_both_ways(BRIDGE_PORTS_SHARED);
}

static void flag_opens_only_our_media_ports(void **state)
{
	const struct address sip = own_host(LAST_PORT);

	rig.settings.own_addresses = &sip;
	rig.settings.own_address_count = 1;
	restart(&rig.settings);
	open_both(BRIDGE_PORTS_SHARED);
	open_link();

	const struct address others[] = { sip, rig.stranger.address,
		                          parse("127.63.0.1", FIRST_PORT) };
	struct endpoint_remote remote = remote_for(superior);

	remote.within_server = false;
	assert_int_equal(endpoint_connect(leg, &remote), -EINVAL);
	remote.within_server = true;
	for (size_t i = 0; i < COUNT_OF(others); i++) {
		remote.control = others[i];
		assert_int_equal(endpoint_connect(leg, &remote), -EINVAL);
	}
}

static void requests_wait_for_the_superior_in_order(void **state)
{
	open_both(BRIDGE_PORTS_SHARED);
	member(constituent, "sip:listener@x");
	take_floor(member(constituent, "sip:talker@x"));
	for (int i = 0; i < 8; i++) {
		struct peer *waiting = member(constituent, "sip:waiting@x");

		tell(waiting, MCPT_FLOOR_REQUEST);
		await_floor(waiting, MCPT_FLOOR_QUEUE_POSITION_INFO);
	}

	struct peer *controller = join(constituent, (struct floor_member){ .superior = true });

	AWAIT(merges == 1);
	expect_nothing(&controller->control);
	endpoint_confirm(controller->endpoint);
	assert_int_equal(await_floor(controller, MCPT_FLOOR_REQUEST), reported.reference);
	for (int i = 0; i < 8; i++)
		assert_int_not_equal(await_floor(controller, MCPT_FLOOR_REQUEST),
		                     reported.reference);
}

static void reported_talker_that_comes_too_late_is_revoked(void **state)
{
	const struct floor_reported_talker talker = { .present = true, .reference = 7 };

	open_both(BRIDGE_PORTS_SHARED);
	struct peer *carol = member(temporary, "sip:carol@x");
	struct peer *group = join(temporary, (struct floor_member){ .constituent = true });

	endpoint_confirm(group->endpoint);
	bridge_start_floor(temporary);
	take_floor(carol);
	assert_int_equal(endpoint_report_talker(group->endpoint, &talker), 0);
	assert_int_equal(await_floor(group, MCPT_FLOOR_REVOKE), 7);
	assert_int_equal(endpoint_report_talker(peer_connected()->endpoint, &talker), -EINVAL);
}

static void each_merge_is_reported_until_the_bridge_closes(void **state)
{
	const struct floor_member role = { .superior = true };

	open_both(BRIDGE_PORTS_SHARED);
	struct peer *first = join(constituent, role);

	assert_int_equal(endpoint_join(first->endpoint, &role), 0);
	assert_int_equal(endpoint_join(peer_connected()->endpoint, &role), -EBUSY);
	endpoint_close(first->endpoint);
	endpoint_close(join(constituent, role)->endpoint);
	AWAIT(merges == 2);
	assert_false(reported.present);
	join(constituent, role);
	bridge_close(constituent);
	constituent = NULL;
	AWAIT(counters().sockets_open == 0);
	assert_int_equal(merges, 2);
}

#define TEST(test) cmocka_unit_test_setup_teardown(test, rig_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(speech_crosses_between_own_ports),
		TEST(speech_crosses_between_shared_ports),
		TEST(speech_crosses_when_another_address_is_advertised),
		TEST(speech_crosses_with_a_wildcard_bind),
		TEST(flag_opens_only_our_media_ports),
		TEST(requests_wait_for_the_superior_in_order),
		TEST(reported_talker_that_comes_too_late_is_revoked),
		TEST(each_merge_is_reported_until_the_bridge_closes),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
