#include <errno.h>
#include <string.h>

#include "mcptt/terminal/terminal.h"
#include "tones.h"

#define SESSION(host) "v=0\r\no=- 0 0 IN IP4 " host "\r\ns=-\r\nc=IN IP4 " host "\r\nt=0 0\r\n"
#define THEIRS SESSION("192.0.2.2")
#define OURS SESSION("192.0.2.1")

static struct arena arena;

static const struct sdp *parse(const char *text)
{
	struct sdp *sdp;
	const char *why;

	assert_int_equal(sdp_parse(&sdp, &arena, text, strlen(text), &why), 0);
	return sdp;
}

static struct description ours(void)
{
	struct description description = { .direction = SDP_SENDRECV,
		                           .fmtp = { .queueing = true, .priority = 7 } };

	for (enum channel channel = 0; channel < CHANNEL_COUNT; channel++)
		address_parse(&description.addresses[channel], "192.0.2.1", 5000 + channel);
	assert_true(description_add_codec(&description, "AMR-WB"));
	assert_true(description_add_codec(&description, "PCMA"));
	assert_true(description_add_codec(&description, "amr-wb"));
	assert_false(description_add_codec(&description, "G729"));
	return description;
}

static void assert_written(const struct description *description, const struct sdp *offer,
                           const char *expected)
{
	struct text text = { 0 };

	sdp_print(&text, description_write(&arena, description, offer),
	          &(struct sdp_origin){ .address = description->addresses[0] });
	assert_string_equal(text.data, expected);
	text_free(&text);
}

static void an_offer_has_both_sections(void **state)
{
	struct description description = ours();

	description.has_ssrc = true;
	description.ssrc = 255;
	description.direction = SDP_RECVONLY;
	description.addresses[CHANNEL_RTCP] = address_with_port(description.addresses, 6000);
	assert_written(&description, NULL,
	               OURS
	               "m=audio 5000 RTP/AVP 97 98 8\r\ni=speech\r\n"
	               "a=rtpmap:97 AMR-WB/16000\r\na=fmtp:97 max-red=0\r\n"
	               "a=rtpmap:98 AMR-WB/16000\r\na=fmtp:98 octet-align=1; max-red=0\r\n"
	               "a=rtpmap:8 PCMA/8000\r\na=ptime:20\r\na=maxptime:240\r\na=rtcp:6000\r\n"
	               "a=ssrc:255 cname:terminal000000ff\r\na=recvonly\r\n"
	               "m=application 5002 udp MCPTT\r\n"
	               "a=fmtp:MCPTT mc_queueing;mc_priority=7\r\n");
}

static void an_answer_follows_its_offer(void **state)
{
	const struct sdp *offer = parse(
		THEIRS "m=video 9000 RTP/AVP 31\r\n"
		       "m=application 7002 udp MCPTT\r\na=fmtp:MCPTT mc_priority=3;mc_granted\r\n"
		       "m=audio 7000 RTP/SAVP 18 0 110 111 8\r\na=sendonly\r\na=ptime:50\r\n"
		       "a=rtpmap:110 AMR-WB/16000\r\na=fmtp:110 crc=1\r\n"
		       "a=rtpmap:111 AMR-WB/16000\r\na=fmtp:111 mode-set=0, 2,8;octet-align=1\r\n");
	struct description answer = ours();
	struct description theirs;

	assert_int_equal(description_read(&theirs, offer), 0);
	assert_int_equal(description_answer(&answer, &theirs), 0);
	assert_written(&answer, offer,
	               OURS "m=video 0 RTP/AVP 31\r\n"
	                    "m=application 5002 udp MCPTT\r\na=fmtp:MCPTT mc_priority=3\r\n"
	                    "m=audio 5000 RTP/SAVP 111\r\ni=speech\r\na=rtpmap:111 AMR-WB/16000\r\n"
	                    "a=fmtp:111 octet-align=1; max-red=0; mode-set=0,2,8\r\n"
	                    "a=ptime:40\r\na=maxptime:240\r\na=recvonly\r\n");
	assert_false(terminal_floor_terms(&answer, &theirs, false).granted);
}

static unsigned packet_time_of(const char *lines)
{
	struct description theirs;
	const char *text = arena_printf(&arena, THEIRS "m=audio 7000 RTP/AVP 0\r\n%s", lines);

	assert_int_equal(description_read(&theirs, parse(text)), 0);
	assert_true(speech_format_is_valid(theirs.formats));
	return theirs.formats[0].packet_time;
}

static void any_packet_time_gives_one_that_we_can_send(void **state)
{
	assert_int_equal(packet_time_of("a=ptime:30.0\r\n"), 30);
	assert_int_equal(packet_time_of("a=ptime:1\r\n"), 10);
	assert_int_equal(packet_time_of("a=ptime:0\r\n"), 20);
	assert_int_equal(packet_time_of("a=ptime:soon\r\n"), 20);
	assert_int_equal(packet_time_of("a=ptime:9999\r\n"), SPEECH_PACKET_TIME_MAX);
	assert_int_equal(packet_time_of("a=ptime:60\r\na=maxptime:40\r\n"), 40);
}

static void what_we_cannot_use_is_refused(void **state)
{
	struct description answer = ours();
	struct description theirs;

	assert_int_equal(description_read(&theirs, NULL), -EBADMSG);
	assert_int_equal(description_read(&theirs, parse(THEIRS "m=audio 0 RTP/AVP 0\r\n")),
	                 -EBADMSG);
	assert_int_equal(description_read(&theirs, parse(THEIRS "m=audio 2 RTP/AVP 18\r\n")),
	                 -ENOTSUP);
	assert_int_equal(description_read(&theirs, parse(THEIRS "m=audio 2 RTP/AVP 0\r\n")), 0);
	assert_int_equal(description_answer(&answer, &theirs), -ENOTSUP);
}

static int tear_down(void **state)
{
	arena_free(&arena);
	return 0;
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(an_offer_has_both_sections),
		cmocka_unit_test(an_answer_follows_its_offer),
		cmocka_unit_test(any_packet_time_gives_one_that_we_can_send),
		cmocka_unit_test(what_we_cannot_use_is_refused),
	};

	return cmocka_run_group_tests(tests, NULL, tear_down);
}
