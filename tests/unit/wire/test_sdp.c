#include "fixture.h"

#define SESSION "v=0\nc=IN IP4 192.0.2.1\n"
#define AUDIO SESSION "m=audio 4000 RTP/AVP 0\n"
#define ORIGIN "v=0\r\no=- 7 8 IN IP4 192.0.2.9\r\n"
#define PRINTED_SESSION ORIGIN "s=-\r\nc=IN IP4 192.0.2.1\r\nt=0 0\r\n"

static void assert_address(struct address address, const char *expected)
{
	assert_string_equal(address_text(&address).text, expected);
}

/* Among them all that sofia-sip's parser drops, renames or moves. */
static void lines_pass_unchanged(void **state)
{
	static const char text[] = ORIGIN "s=Caf\xc3\xa9\r\n"
					  "c=IN IP4 192.0.2.1\r\n"
					  "t=0 0\r\n"
					  "a=key-mgmt:mikey c2Vzc2lvbg==\r\n"
					  "m=audio 4000 RTP/SAVP 97\r\n"
					  "i=speech\r\n"
					  "b=RS:0\r\nb=RR:800\r\nb=TIAS:24000\r\n"
					  "a=sendrecv\r\n"
					  "a=key-mgmt:mikey bWVkaWE=\r\n"
					  "a=ssrc:1 cname:a\r\n"
					  "a=rtcp:4001\r\n"
					  "a=rtpmap:97 AMR-WB\r\n"
					  "a=rtpmap:98 unlisted/8000\r\n"
					  "a=x-unknown:%s \"y\"\r\n"
					  "m=application 1234 UDP MCPTT\r\n"
					  "a=floorid:0 mstrm:audio\r\n"
					  "a=fmtp:MCPTT mc_queing\r\n";

	assert_string_equal(print_sdp(parse_sdp(*state, text)), text);
}

static void layout_does_not_matter(void **state)
{
	static const char *const cases[] = {
		"v=0\r\no=a 1 1 IN IP4 h\r\ns= \r\nc=IN IP4 192.0.2.1\r\nt=0 0\r\n"
		"m=audio 4000 RTP/AVP 0 8\r\ni=speech\r\na=ptime:20",
		SESSION "m=audio 4000/2 RTP/AVP 0 8\na=ptime:20\ni=speech\n\n \r\n",
		"\nc=IN  IP4 192.0.2.1 \nv=0 \n m=audio  4000\tRTP/AVP  0  8 \na=ptime:20 "
		"\ni=speech\r",
		"v=0\nm=audio 4000 RTP/AVP 0 8\ni=speech\na=ptime:20\nt=0 0\nc=IN IP4 192.0.2.1\n",
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++)
		assert_string_equal(print_sdp(parse_sdp(*state, cases[i])), PRINTED_SESSION
		                    "m=audio 4000 RTP/AVP 0 8\r\ni=speech\r\na=ptime:20\r\n");
}

static void prints_in_the_standard_order(void **state)
{
	struct sdp *sdp = parse_sdp(*state, "a=x\nk=prompt\nt=1 2\nr=7d 1h 0\nz=3 -1h\nt=4 5\n"
	                                    "b=AS:1\np=+1\ne=a@b\nu=u\ni=i\ns=s\nv=0\n");

	assert_string_equal(print_sdp(sdp),
	                    ORIGIN "s=s\r\ni=i\r\nu=u\r\ne=a@b\r\np=+1\r\nc=IN IP4 192.0.2.9\r\n"
	                           "b=AS:1\r\nt=1 2\r\nr=7d 1h 0\r\nz=3 -1h\r\nt=4 5\r\n"
	                           "k=prompt\r\na=x\r\n");
}

static void each_section_has_its_address(void **state)
{
	struct sdp *sdp = parse_sdp(*state, "v=0\nc=IN IP4 host.example\n"
	                                    "m=video 0 RTP/AVP 31\n"
	                                    "m=audio 65535 RTP/AVP 0\nc=IN IP6 2001:DB8::1\n"
	                                    "m=audio 2 RTP/AVP 0\nc=IN IP4 233.252.0.1/127/2\n"
	                                    "c=IN IP4 233.252.0.9/127\n"
	                                    "m=audio 4 RTP/AVP 0\n");
	const struct sdp_media *speech = sdp->media->next;

	assert_address(speech->address, "[2001:db8::1]:65535");
	assert_address(speech->next->address, "233.252.0.1:2");
	assert_true(speech->next->next->accepted);
	assert_address(speech->next->next->address, "none:0");
	assert_string_equal(print_sdp(sdp),
	                    ORIGIN "s=-\r\nc=IN IP6 2001:db8::1\r\nt=0 0\r\n"
	                           "m=video 0 RTP/AVP 31\r\nm=audio 65535 RTP/AVP 0\r\n"
	                           "m=audio 2 RTP/AVP 0\r\nc=IN IP4 233.252.0.1/255\r\n"
	                           "m=audio 9 RTP/AVP 0\r\nc=IN IP4 0.0.0.0\r\n");
	assert_false(parse_sdp(*state, "v=0\nm=audio 0 RTP/AVP 0")->media->accepted);
}

static void refuses_with_the_cause(void **state)
{
	static const struct refusal cases[] = {
		{ BYTES(""), "no v= line" },
		{ BYTES("v=1\n"), "version" },
		{ BYTES(AUDIO "a=x\0y\n"), "NUL" },
		{ BYTES(AUDIO "a=x\ra=y\n"), "CR" },
		{ BYTES(AUDIO "a=\x1b\n"), "control" },
		{ BYTES(AUDIO "nonsense\n"), "type=value" },
		{ BYTES(AUDIO "x=1\n"), "does not define" },
		{ BYTES(AUDIO "c=IN IP4\n"), "c= line needs" },
		{ BYTES("v=0\nm=audio 4000 RTP/AVP 0\n"), "no c=" },
		{ BYTES("v=0\nm=audio 2 RTP/AVP 0\nc=IN IP4 ::\nm=audio 4 RTP/AVP 0"), "no c=" },
		{ BYTES(SESSION "m=audio 70000 RTP/AVP 0\n"), "65535" },
		{ BYTES(SESSION "m=audio 4294971296 RTP/AVP 0\n"), "65535" },
		{ BYTES(SESSION "m=audio -1 RTP/AVP 0\n"), "65535" },
		{ BYTES(SESSION "m=audio 4000/x RTP/AVP 0\n"), "count" },
		{ BYTES(SESSION "m=audio 4000 RTP/AVP \n"), "format" },
		{ BYTES(SESSION "m=\n"), "format" },
		{ BYTES(SESSION "m=audio 4000 RTP/AVP 0 128\n"), "127" },
		{ BYTES(SESSION "m=audio 4000 RTP/SAVP AMR\n"), "127" },
		{ BYTES(SESSION "m=application 1234 udp MCPTT \"x\"\n"), "token" },
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		struct sdp *sdp = NULL;
		const char *why = NULL;
		int err = sdp_parse(&sdp, *state, cases[i].bytes, cases[i].length, &why);

		assert_refused(err, why, cases[i].cause);
		assert_null(sdp);
	}
}

static void sections_are_limited(void **state)
{
	static const char section[] = "m=audio 4000 RTP/AVP 0\n";
	struct sdp *sdp = parse_sdp(*state, repeat(*state, SESSION, section, SDP_MAX_MEDIA, ""));
	const char *text = repeat(*state, SESSION, section, SDP_MAX_MEDIA + 1, "");
	const char *why = NULL;
	int err = sdp_parse(&sdp, *state, text, strlen(text), &why);

	assert_refused(err, why, "more than 16");
}

static void finds_speech_and_control(void **state)
{
	struct sdp *sdp = parse_sdp(*state, SESSION "m=audio 0 RTP/AVP 0\n"
	                                            "m=audio 1 UDP/TLS/RTP/SAVPF 0\n"
	                                            "m=application 2 udp BFCP\n"
	                                            "m=application 0 udp MCPTT\n"
	                                            "m=application 3 UDP mcptt\n"
	                                            "m=audio 4 RTP/SAVPF 0\n");

	assert_int_equal(address_port(&sdp_control(sdp)->address), 3);
	assert_int_equal(address_port(&sdp_speech(sdp)->address), 4);
	assert_true(sdp_is_srtp(sdp_speech(sdp)));
	assert_false(sdp_is_srtp(sdp_speech(parse_sdp(*state, AUDIO))));
	assert_null(sdp_control(parse_sdp(*state, AUDIO)));
	assert_null(sdp_speech(parse_sdp(*state, SESSION)));
}

static void editing_a_copy_leaves_the_original(void **state)
{
	struct sdp *offer = parse_sdp(*state, SESSION "a=tool:x\nm=audio 4000 RTP/AVP 0\n"
	                                              "a=rtcp:1\na=rtcp-mux\na=RTCP:2\n"
	                                              "m=video 6000 RTP/AVP 31\na=x\n");
	const char *before = print_sdp(offer);
	struct sdp *answer = sdp_new(*state, offer);
	struct sdp_media *speech = sdp_add_media(answer, offer->media);

	assert_true(sdp_lines_equal(speech->lines, offer->media->lines));
	sdp_add_declined(answer, offer->media->next);
	sdp_remove_attribute(&answer->lines, "tool");
	sdp_remove_attribute(&speech->lines, "rtcp");
	sdp_add_line(answer, &speech->lines, 'i', "%s", "one\r\nm=line");
	assert_false(sdp_lines_equal(speech->lines, offer->media->lines));
	assert_false(sdp_lines_equal(answer->lines, offer->lines));
	assert_string_equal(sdp_attribute(speech->lines, "RTCP-MUX"), "");
	assert_null(sdp_attribute(speech->lines, "rtcp"));
	assert_string_equal(print_sdp(answer),
	                    PRINTED_SESSION "m=audio 4000 RTP/AVP 0\r\ni=one  m=line\r\n"
	                                    "a=rtcp-mux\r\nm=video 0 RTP/AVP 31\r\n");
	assert_string_equal(print_sdp(offer), before);
}

static void direction_is_inherited_and_replaced(void **state)
{
	struct sdp *plain = parse_sdp(*state, AUDIO);
	struct sdp *sdp = parse_sdp(*state, SESSION "a=recvonly\nm=audio 2 RTP/AVP 0\na=inactive\n"
	                                            "m=audio 4 RTP/AVP 0\n");

	assert_int_equal(sdp_direction(plain, plain->media), SDP_SENDRECV);
	assert_int_equal(sdp_direction(sdp, sdp->media), SDP_INACTIVE);
	assert_int_equal(sdp_direction(sdp, sdp->media->next), SDP_RECVONLY);
	sdp_set_direction(sdp, sdp->media, SDP_SENDONLY);
	assert_string_equal(print_sdp(sdp), PRINTED_SESSION
	                    "m=audio 2 RTP/AVP 0\r\na=sendonly\r\nm=audio 4 RTP/AVP 0\r\n");
	assert_int_equal(sdp_direction_reverse(SDP_SENDONLY), SDP_RECVONLY);
	assert_int_equal(sdp_direction_reverse(SDP_RECVONLY), SDP_SENDONLY);
	assert_int_equal(sdp_direction_reverse(SDP_SENDRECV), SDP_SENDRECV);
	assert_int_equal(sdp_direction_reverse(SDP_INACTIVE), SDP_INACTIVE);
}

static void finds_the_rtcp_address(void **state)
{
	static const char *const cases[][2] = {
		{ AUDIO "a=rtcp-mux", "192.0.2.1:4001" },
		{ AUDIO "a=rtcp:5000", "192.0.2.1:5000" },
		{ AUDIO "a=rtcp:5000 IN IP6 ::1", "[::1]:5000" },
		{ AUDIO "a=rtcp:5000 IN IP4 host.example", "none:0" },
		{ AUDIO "a=rtcp:70000", "192.0.2.1:4001" },
		{ AUDIO "m=application 4001 udp MCPTT", "none:0" },
		{ SESSION "m=audio 65535 RTP/AVP 0", "none:0" },
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++)
		assert_address(sdp_rtcp_address(parse_sdp(*state, cases[i][0])->media),
		               cases[i][1]);
}

static void finds_the_ssrc(void **state)
{
	uint32_t ssrc = 0;

	assert_false(sdp_ssrc(parse_sdp(*state, AUDIO "a=ssrc-group:FID 1 2")->media, &ssrc));
	assert_false(sdp_ssrc(parse_sdp(*state, AUDIO "a=ssrc:4294967296")->media, &ssrc));
	assert_true(sdp_ssrc(parse_sdp(*state, AUDIO "a=ssrc:4294967295 cname:a")->media, &ssrc));
	assert_int_equal(ssrc, UINT32_MAX);
}

static void a_deep_copy_outlives_its_original(void **state)
{
	struct arena brief = { 0 };
	const struct sdp *original =
		parse_sdp(&brief, "v=0\nc=IN IP4 192.0.2.1\na=key-mgmt:mikey AA\n"
	                          "m=audio 2 RTP/AVP 8\ni=speech\nm=application 0 udp "
	                          "MCPTT\na=fmtp:MCPTT mc_queueing\n");
	const char *expected = arena_strdup(*state, print_sdp(original));
	const struct sdp *copy = sdp_copy(*state, original);

	assert_ptr_not_equal(copy->lines->value, original->lines->value);
	assert_ptr_not_equal(copy->media->formats, original->media->formats);
	assert_ptr_not_equal(copy->media->lines->value, original->media->lines->value);
	arena_free(&brief);
	assert_string_equal(print_sdp(copy), expected);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		ARENA_TEST(lines_pass_unchanged),
		ARENA_TEST(layout_does_not_matter),
		ARENA_TEST(prints_in_the_standard_order),
		ARENA_TEST(each_section_has_its_address),
		ARENA_TEST(refuses_with_the_cause),
		ARENA_TEST(sections_are_limited),
		ARENA_TEST(finds_speech_and_control),
		ARENA_TEST(editing_a_copy_leaves_the_original),
		ARENA_TEST(direction_is_inherited_and_replaced),
		ARENA_TEST(finds_the_rtcp_address),
		ARENA_TEST(finds_the_ssrc),
		ARENA_TEST(a_deep_copy_outlives_its_original),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
