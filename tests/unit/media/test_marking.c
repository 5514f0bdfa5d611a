/* The DSCP of what we send, as the receiver's kernel saw it. */
#include <string.h>

#include "rig.h"

enum {
	EF = 46,
	CS5 = 40,
};

static void ask_for_marks(const struct udp *udp)
{
	static const int on = 1;
	bool v6 = address_family(&udp->address) == AF_INET6;

	assert_int_equal(setsockopt(udp->fd, v6 ? IPPROTO_IPV6 : IPPROTO_IP,
	                            v6 ? IPV6_RECVTCLASS : IP_RECVTOS, &on, sizeof(on)),
	                 0);
}

/* The whole octet, with the two bits of ECN. */
static int next_mark(const struct udp *udp)
{
	union {
		struct cmsghdr header;
		uint8_t space[CMSG_SPACE(sizeof(int))];
	} control;
	struct msghdr message = { .msg_control = &control, .msg_controllen = sizeof(control) };
	int traffic_class;

	assert_int_equal(recvmsg(udp->fd, &message, MSG_DONTWAIT), 0);
	assert_true(message.msg_controllen > 0);
	if (control.header.cmsg_type == IP_TOS)
		return *CMSG_DATA(&control.header);
	assert_int_equal(control.header.cmsg_type, IPV6_TCLASS);
	memcpy(&traffic_class, CMSG_DATA(&control.header), sizeof(traffic_class));
	return traffic_class;
}

static void expect_dscp(const struct udp *udp, int dscp)
{
	AWAIT(has_packet(udp));
	assert_int_equal(next_mark(udp), dscp << 2);
}

static void check_marks(int family, enum bridge_ports ports, int speech, int control)
{
	open_bridge(ports);
	start_bridge(BRIDGE_RELAY);
	struct peer *alice = peer_connected();
	struct peer *bob = peer_open(family);

	peer_connect(bob);
	ask_for_marks(&bob->rtp);
	ask_for_marks(&bob->rtcp);
	ask_for_marks(&bob->control);
	send_rtp(alice, rtp(PCMU, "speech"));
	send_rtcp(alice, receiver_report());
	send_control(alice, floor_message(0, 1));
	expect_dscp(&bob->rtp, speech);
	expect_dscp(&bob->rtcp, speech);
	expect_dscp(&bob->control, control);
	close_bridge();
}

static void speech_and_control_have_marks_of_their_own(void **state)
{
	rig.settings.speech_dscp = EF;
	rig.settings.control_dscp = CS5;
	restart(&rig.settings);
	check_marks(AF_INET, BRIDGE_PORTS_SHARED, EF, CS5);
	check_marks(AF_INET, BRIDGE_PORTS_PER_ENDPOINT, EF, CS5);
	check_marks(AF_INET6, BRIDGE_PORTS_SHARED, EF, CS5);
	check_marks(AF_INET6, BRIDGE_PORTS_PER_ENDPOINT, EF, CS5);
}

static void nothing_is_marked_unasked(void **state)
{
	check_marks(AF_INET, BRIDGE_PORTS_SHARED, 0, 0);
	check_marks(AF_INET6, BRIDGE_PORTS_SHARED, 0, 0);
}

static void a_code_point_has_six_bits(void **state)
{
	struct media *media;

	rig.settings.speech_dscp = 64;
	assert_int_equal(media_start(&media, rig.loop, &rig.settings), -EINVAL);
	rig.settings.speech_dscp = 0;
	rig.settings.control_dscp = 64;
	assert_int_equal(media_start(&media, rig.loop, &rig.settings), -EINVAL);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(speech_and_control_have_marks_of_their_own),
		RIG_TEST(nothing_is_marked_unasked),
		RIG_TEST(a_code_point_has_six_bits),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
