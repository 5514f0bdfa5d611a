#include "mcptt/wire/monp.h"

#include <errno.h>

#include "fixture.h"
#include "mcptt/base/macros.h"

#define GROUP "\x00\x0bsip:g@x.org"
#define ALICE "\x00\x0bsip:a@x.org"
#define SDP                                                                                        \
	"v=0\r\no=- 1 1 IN IP4 192.0.2.1\r\ns=-\r\nc=IN IP4 239.1.1.1/255\r\nt=0 0\r\n"            \
	"m=audio 5000 RTP/AVP 96\r\ni=speech\r\na=rtpmap:96 AMR-WB/16000\r\n"                      \
	"m=application 5002 udp MCPTT\r\na=fmtp:MCPTT mc_queueing\r\n"
#define TIME "\x00\x65\x53\xf1\x00"
#define ANNOUNCEMENT "\x02\x12\x34\x01\x27\x10" TIME TIME GROUP "\x00\xb8" SDP ALICE ALICE
#define OCTETS(literal) (const uint8_t *)(literal), sizeof(literal) - 1

static const struct vector {
	const uint8_t *bytes;
	size_t length;
	struct monp_message message;
} vectors[] = {
	{ OCTETS("\x01" GROUP), { .type = MONP_PROBE, .group = "sip:g@x.org" } },
	{ OCTETS(ANNOUNCEMENT "\x80"),
	  { .type = MONP_ANNOUNCEMENT,
	    .group = "sip:g@x.org",
	    .call = { 0x1234, MONP_BASIC_CALL, 10000, 1700000000, 1700000000, SDP, "sip:a@x.org",
	              "sip:a@x.org" },
	    .confirm_mode = true } },
	{ OCTETS("\x03\x12\x34\x01" GROUP "\x00\x0bsip:b@x.org"),
	  { .type = MONP_ACCEPT,
	    .group = "sip:g@x.org",
	    .call = { .id = 0x1234, .type = MONP_BASIC_CALL },
	    .sender = "sip:b@x.org" } },
};

static struct monp_message message;
static uint8_t bytes[MONP_MESSAGE_MAX];

static void vectors_are_read_and_written(void **state)
{
	(void)state;
	assert_int_equal(vectors[1].length, 242);
	for (const struct vector *v = vectors; v < vectors + COUNT_OF(vectors); v++) {
		assert_int_equal(monp_read(&message, v->bytes, v->length), 0);
		assert_memory_equal(&message, &v->message, sizeof(message));
		assert_int_equal(monp_write(bytes, &v->message), v->length);
		assert_memory_equal(bytes, v->bytes, v->length);
	}
}

static void a_message_that_is_cut_short_is_refused(void **state)
{
	(void)state;
	for (const struct vector *v = vectors; v < vectors + COUNT_OF(vectors); v++)
		for (size_t length = 0; length < v->length - v->message.confirm_mode; length++)
			assert_int_equal(monp_read(&message, v->bytes, length), -EBADMSG);
}

static void options_are_read_in_both_bases_up_to_an_unknown_one(void **state)
{
	(void)state;
	assert_int_equal(monp_read(&message, OCTETS(ANNOUNCEMENT "\x51\x50")), 0);
	assert_true(message.confirm_mode && message.probe_response);
	assert_int_equal(monp_read(&message, OCTETS(ANNOUNCEMENT "\x81\x7f\x80")), 0);
	assert_true(!message.confirm_mode && message.probe_response);
}

static void bad_texts_and_other_types_are_refused(void **state)
{
	uint8_t too_long[3 + URI_MAX + 1] = { MONP_PROBE, 1, 0 };

	(void)state;
	memset(too_long + 3, 'a', URI_MAX + 1);
	assert_int_equal(monp_read(&message, too_long, sizeof(too_long)), -EBADMSG);
	assert_int_equal(monp_read(&message, OCTETS("\x01\x00\x00")), -EBADMSG);
	assert_int_equal(monp_read(&message, OCTETS("\x01\x00\x03x\x00y")), -EBADMSG);
	assert_int_equal(monp_read(&message, OCTETS("\x08" GROUP)), -ENOMSG);
}

static void the_longest_message_fits(void **state)
{
	struct monp_message longest = { .type = MONP_ANNOUNCEMENT,
		                        .confirm_mode = true,
		                        .probe_response = true };

	(void)state;
	assert_int_equal(monp_write(bytes, &longest), -EINVAL);
	memset(longest.group, 'g', URI_MAX);
	memset(longest.call.sdp, 's', MONP_SDP_MAX);
	memset(longest.call.originator, 'o', URI_MAX);
	memset(longest.call.type_changer, 't', URI_MAX);
	assert_int_equal(monp_write(bytes, &longest), MONP_MESSAGE_MAX);
	assert_int_equal(monp_read(&message, bytes, MONP_MESSAGE_MAX), 0);
	assert_string_equal(message.call.sdp, longest.call.sdp);
	longest.call.start_time = 1ULL << 40;
	assert_int_equal(monp_write(bytes, &longest), -EINVAL);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(vectors_are_read_and_written),
		cmocka_unit_test(a_message_that_is_cut_short_is_refused),
		cmocka_unit_test(options_are_read_in_both_bases_up_to_an_unknown_one),
		cmocka_unit_test(bad_texts_and_other_types_are_refused),
		cmocka_unit_test(the_longest_message_fits),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
