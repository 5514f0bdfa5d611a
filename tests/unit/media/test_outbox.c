#include "outbox.h"
#include "rig.h"

static void a_failing_destination_does_not_stop_the_others(void **state)
{
	static struct tally tally;
	static struct outbox outbox = { .tally = &tally };
	const struct parcel parcel = { (const uint8_t *)"he", 2, (const uint8_t *)"llo", 3 };
	struct udp listener = udp_open(AF_INET);
	struct address unsendable = own_host(0);

	for (int i = 0; i < 5; i++)
		outbox_add(&outbox, rig.stranger.fd, true, i % 2 ? &listener.address : &unsendable,
		           &parcel);
	outbox_flush(&outbox);
	expect(&listener, packet_of("hello", 5));
	expect(&listener, packet_of("hello", 5));
	assert_int_equal(tally.sent, 2);
	assert_int_equal(tally.dropped, 3);
}

static void unshared_sockets_do_not_break_up_a_batch(void **state)
{
	static struct tally tally;
	static struct outbox outbox = { .tally = &tally };
	const struct parcel parcel = { .body = (const uint8_t *)"hello", .body_length = 5 };
	struct udp own[] = { udp_open(AF_INET), udp_open(AF_INET) };
	struct udp listener = udp_open(AF_INET);

	for (int i = 0; i < 6; i++) {
		outbox_add(&outbox, rig.stranger.fd, true, &listener.address, &parcel);
		outbox_add(&outbox, own[i % 2].fd, false, &listener.address, &parcel);
	}
	assert_int_equal(outbox.v4.count, 6);
	outbox_flush(&outbox);
	assert_int_equal(tally.sent, 12);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(a_failing_destination_does_not_stop_the_others),
		RIG_TEST(unshared_sockets_do_not_break_up_a_batch),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
