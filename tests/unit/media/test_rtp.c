#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "check.h"
#include "mcptt/wire/rtp.h"

/* Marker, type 97, two CSRCs, an extension of one word, three octets of payload, two of padding. */
static const uint8_t full[] = "\xb2\xe1\0\1time\xde\xad\xbe\xef"
			      "src1src2"
			      "\xbe\xde\0\1word"
			      "abc\0\2";
static const size_t full_length = sizeof(full) - 1;

static void finds_the_payload_between_header_and_padding(void **state)
{
	struct rtp_header header;

	assert_int_equal(rtp_read(&header, full, full_length, false), 0);
	assert_int_equal(header.payload_type, 97);
	assert_int_equal(header.ssrc, 0xdeadbeef);
	assert_int_equal(header.length, 28);
	assert_int_equal(header.payload_length, 3);

	assert_int_equal(rtp_read(&header, full, full_length, true), 0);
	assert_int_equal(header.payload_length, 5);
}

static void refuses_a_header_that_is_cut_short(void **state)
{
	struct rtp_header header;

	for (size_t length = 1; length <= 28; length++) {
		uint8_t *exact = malloc(length); /* so that a sanitizer sees a read past the end */

		assert_non_null(exact);
		memcpy(exact, full, length);
		assert_int_equal(rtp_read(&header, exact, length, true),
		                 length < 28 ? -EBADMSG : 0);
		free(exact);
	}
}

static void checks_version_and_padding(void **state)
{
	uint8_t packet[16] = { 0xa0, 0, [15] = 4 };
	struct rtp_header header;

	assert_int_equal(rtp_read(&header, packet, sizeof(packet), false), 0);
	assert_int_equal(header.payload_length, 0);
	packet[15] = 5;
	assert_int_equal(rtp_read(&header, packet, sizeof(packet), false), -EBADMSG);
	packet[15] = 0;
	assert_int_equal(rtp_read(&header, packet, sizeof(packet), false), -EBADMSG);
	packet[0] = 0x40;
	assert_int_equal(rtp_read(&header, packet, sizeof(packet), false), -EBADMSG);
}

static void edits_leave_the_other_bits(void **state)
{
	uint8_t lead[RTP_LEAD_SIZE] = { 0xb2, 0xe1 };

	rtp_set_payload_type(lead, 8);
	rtp_clear_padding(lead);
	assert_memory_equal(lead, "\x92\x88", sizeof(lead));
}

static void tells_rtcp_from_rtp(void **state)
{
	uint8_t packet[8] = { 0x80, 200, 0, 1, 0xca, 0xfe, 0xf0, 0x0d };

	assert_int_equal(rtcp_ssrc(packet), 0xcafef00d);
	assert_false(rtcp_recognise(packet, 7));
	for (unsigned type = 0; type <= UINT8_MAX; type++) {
		packet[1] = (uint8_t)type;
		assert_int_equal(rtcp_recognise(packet, 8), type >= 192 && type <= 223);
	}
	assert_false(rtcp_recognise((const uint8_t[8]){ 0, 200 }, 8));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(finds_the_payload_between_header_and_padding),
		cmocka_unit_test(refuses_a_header_that_is_cut_short),
		cmocka_unit_test(checks_version_and_padding),
		cmocka_unit_test(edits_leave_the_other_bits),
		cmocka_unit_test(tells_rtcp_from_rtp),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
