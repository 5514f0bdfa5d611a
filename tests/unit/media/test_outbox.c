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
		outbox_add(&outbox, rig.stranger.fd, i % 2 ? &listener.address : &unsendable,
		           &parcel);
	outbox_flush(&outbox);
	expect(&listener, packet_of("hello", 5));
	expect(&listener, packet_of("hello", 5));
	assert_int_equal(tally.sent, 2);
	assert_int_equal(tally.dropped, 3);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(a_failing_destination_does_not_stop_the_others),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
