/* Key derivation, SRTP and SRTCP. The keys are from Streamwide's published tests. */
#include "lab.h"

#include "derive.h"
#include "mcptt/keys/cipher.h"

#define RTP "80600001 00000000 11223344 0102030405060708"
#define SRTP "80600001 00000000 11223344 900afb6ddc5296c1 e100ca680cd4f41cbe398839ee37bf9e 16992638"
#define RTCP "80cc0002 11223344 4d435054"

struct packet {
	_Alignas(4) uint8_t bytes[256];
	size_t length;
};

static struct cipher *caller;
static struct cipher *callee;

static struct pck pck_of(const char *key, uint32_t id, const char *rand)
{
	struct pck pck = { .id = id };

	from_hex(pck.key, sizeof(pck.key), key);
	pck.rand_length = from_hex(pck.rand, sizeof(pck.rand), rand);
	return pck;
}

static struct pck example(void)
{
	return pck_of("b4c96b703acd5c1bf7d4cc45068d9965", 0x16992638,
	              "02a28bddaf984c5e0563bc1ce857df83");
}

static int start_call(void **state)
{
	struct pck pck = example();
	int err = cipher_new(&callee, &pck);

	pck.initiator = true;
	return err || cipher_new(&caller, &pck);
}

static int end_call(void **state)
{
	cipher_free(caller);
	cipher_free(callee);
	return 0;
}

static struct packet packet_of(const char *hex)
{
	struct packet packet = { 0 };

	packet.length = from_hex(packet.bytes, sizeof(packet.bytes), hex);
	return packet;
}

static void assert_packet(const struct packet *packet, const char *hex)
{
	assert_int_equal(packet->length, packet_of(hex).length);
	assert_starts_with_hex(packet->bytes, hex);
}

static int protect(struct cipher *cipher, struct packet *packet)
{
	return cipher_protect_rtp(cipher, packet->bytes, &packet->length, sizeof(packet->bytes));
}

static int unprotect(struct cipher *cipher, struct packet packet)
{
	return cipher_unprotect_rtp(cipher, packet.bytes, &packet.length);
}

static int unprotect_rtcp(struct cipher *cipher, struct packet packet)
{
	return cipher_unprotect_rtcp(cipher, packet.bytes, &packet.length);
}

static void master_keys(void **state)
{
	struct pck pck = pck_of("a27b7d578eeb9b1ee7705e385996d300", 0x0633f457,
	                        "4339f62f55aac86348846a482c893802");
	uint8_t master[MASTER_SIZE];

	derive_master(master, &pck, 4);
	assert_starts_with_hex(master, "59aaa49ebb54813602b7cc165961b4e8 745eb4df7d155c473114a799");
	pck = example();
	derive_master(master, &pck, CS_ID_INITIATOR);
	assert_starts_with_hex(master, "e392c95d3444f8ab3ca6d340865e4284 245d9363909f2fafc45add02");
	derive_master(master, &pck, CS_ID_RESPONDER);
	assert_starts_with_hex(master, "85b6731c05a50a3856b68191a942a344 10993ef963479b780a8c71ee");
}

static void a_known_packet_passes_once(void **state)
{
	struct packet packet = packet_of(RTP);

	assert_int_equal(protect(caller, &packet), 0);
	assert_packet(&packet, SRTP);
	assert_int_equal(cipher_unprotect_rtp(callee, packet.bytes, &packet.length), 0);
	assert_packet(&packet, RTP);
	assert_int_equal(unprotect(callee, packet_of(SRTP)), -EALREADY);
	assert_int_equal(protect(caller, &packet), -EALREADY);
}

static void each_direction_has_its_key(void **state)
{
	struct packet packet = packet_of(RTP);

	assert_int_equal(protect(callee, &packet), 0);
	assert_int_equal(unprotect(callee, packet), -EBADMSG);
	assert_int_equal(unprotect(caller, packet_of(SRTP)), -EBADMSG);
	assert_int_equal(unprotect(caller, packet), 0);
}

static void a_rollover_counter_may_follow(void **state)
{
	struct packet packet = packet_of(SRTP "00000000");

	assert_int_equal(cipher_unprotect_rtp(callee, packet.bytes, &packet.length), 0);
	assert_packet(&packet, RTP);
}

static void sequence_numbers_wrap_and_may_come_out_of_order(void **state)
{
	struct packet last = packet_of("8060ffff 00000000 11223344 01");
	struct packet early = packet_of("8060fffe 00000000 11223344 01");
	struct packet wrapped = packet_of("80600000 00000000 11223344 01");

	assert_int_equal(
		protect(caller, &early) || protect(caller, &last) || protect(caller, &wrapped), 0);
	assert_int_equal(unprotect(callee, early), 0);
	assert_int_equal(unprotect(callee, wrapped), 0);
	assert_int_equal(unprotect(callee, last), 0);
}

static struct packet numbered(uint32_t index)
{
	struct packet packet = packet_of(RTP);

	packet.bytes[2] = index >> 8;
	packet.bytes[3] = index;
	assert_int_equal(protect(caller, &packet), 0);
	return packet;
}

static void a_stream_can_be_joined_after_it_has_wrapped(void **state)
{
	uint32_t index = 0;

	for (; index < 5 << 16; index += 1 << 14)
		numbered(index);
	struct packet first = numbered(index);
	struct packet forged = first;
	forged.bytes[12] ^= 1;
	assert_int_equal(unprotect(callee, forged), -EBADMSG);
	assert_int_equal(unprotect(callee, first), 0);
	assert_int_equal(unprotect(callee, first), -EALREADY);
	while (index < 7 << 16)
		assert_int_equal(unprotect(callee, numbered(index += 1 << 14)), 0);
}

/* Each bit flipped, and each shorter length; and after all that the packet itself passes. */
static void assert_only_intact(int (*open)(struct cipher *, struct packet), struct packet intact)
{
	for (size_t bit = 0; bit < 8 * intact.length; bit++) {
		struct packet packet = intact;

		packet.bytes[bit / 8] ^= 1 << bit % 8;
		assert_int_equal(open(callee, packet),
		                 bit / 8 + 4 < intact.length ? -EBADMSG : -ENOKEY);
		packet.length = bit / 8;
		assert_int_not_equal(open(callee, packet), 0);
	}
	assert_int_equal(open(callee, intact), 0);
}

static void damaged_rtp_is_dropped(void **state)
{
	assert_only_intact(unprotect, packet_of(SRTP));
	assert_int_not_equal(unprotect(callee, packet_of(RTP)), 0);
}

static void rtcp(void **state)
{
	struct packet packet = packet_of(RTCP);

	assert_int_equal(
		cipher_protect_rtcp(caller, packet.bytes, &packet.length, sizeof(packet.bytes)), 0);
	assert_int_equal(packet.length, 12 + 16 + 4 + 4);
	assert_memory_not_equal(packet.bytes + 8, "MCPT", 4);
	assert_starts_with_hex(packet.bytes + 28, "80000001 16992638");
	assert_only_intact(unprotect_rtcp, packet);
	assert_int_equal(unprotect_rtcp(callee, packet), -EALREADY);
}

static void a_small_buffer_or_a_short_packet_is_refused(void **state)
{
	struct packet packet = packet_of(RTP);
	size_t capacity = packet.length + CIPHER_ROOM - 1;

	assert_int_equal(cipher_protect_rtp(caller, packet.bytes, &packet.length, capacity),
	                 -ENOBUFS);
	assert_packet(&packet, RTP);
	packet.length = 11;
	assert_int_equal(protect(caller, &packet), -EBADMSG);
}

#define CALL_TEST(test) cmocka_unit_test_setup_teardown(test, start_call, end_call)

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(master_keys),
		CALL_TEST(a_known_packet_passes_once),
		CALL_TEST(each_direction_has_its_key),
		CALL_TEST(a_rollover_counter_may_follow),
		CALL_TEST(sequence_numbers_wrap_and_may_come_out_of_order),
		CALL_TEST(a_stream_can_be_joined_after_it_has_wrapped),
		CALL_TEST(damaged_rtp_is_dropped),
		CALL_TEST(rtcp),
		CALL_TEST(a_small_buffer_or_a_short_packet_is_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
