#include "fixture.h"

#include "mcptt/wire/control_fmtp.h"

#define CONTROL "v=0\nc=IN IP4 192.0.2.1\nm=application 2 udp mcptt\n"

static void reads_every_parameter(void **state)
{
	struct sdp *sdp = parse_sdp(*state, CONTROL "a=fmtp:MCPTT mc_queueing;mc_priority=255;"
	                                            "mc_granted;mc_implicit_request;mc_ssrc=0;"
	                                            "mc_no_floor_ctrl;mc_floor_ssrc=3405691582");
	struct control_fmtp fmtp = control_fmtp_read(sdp->media);

	assert_true(fmtp.queueing && fmtp.granted && fmtp.implicit_request && fmtp.no_floor_ctrl);
	assert_true(fmtp.has_ssrc && fmtp.has_floor_ssrc);
	assert_int_equal(fmtp.priority, 255);
	assert_int_equal(fmtp.ssrc, 0);
	assert_int_equal(fmtp.floor_ssrc, 3405691582);
}

static void dialects_are_written_in_one_form(void **state)
{
	static const char *const cases[][2] = {
		{ "MCPTT mc_queueing:mc_priority=5", "mc_queueing;mc_priority=5" },
		{ "mcptt MC_GRANTED mc_implicit_request;", "mc_granted;mc_implicit_request" },
		{ "MCPTT mc_queing; mc_priority = 7;;=;x=mc_granted", "mc_priority=7" },
		{ "MCPTT mc_priority=0;mc_no_floor_ctrl", "mc_no_floor_ctrl" },
		{ "MCPTT mc_no_floor_ctrl=0;mc_granted;mc_no_floor_ctrl", "mc_granted" },
		{ "MCPTT mc_ssrc=1\na=fmtp:MCPTT MC_NO_FLOOR_CTRL", "mc_ssrc=1;mc_no_floor_ctrl" },
		{ "MCPTT mc_priority=256;mc_ssrc=4294967296;mc_floor_ssrc=1", "mc_floor_ssrc=1" },
		{ "MCPTT mc_priority=200;mc_granted=0", "mc_priority=99" },
		{ "MCPTT mc_ssrc=1\na=fmtp:MCPTT mc_queueing;mc_ssrc=2", "mc_queueing;mc_ssrc=1" },
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		struct sdp *sdp =
			parse_sdp(*state, arena_printf(*state, CONTROL "a=fmtp:%s", cases[i][0]));
		struct control_fmtp fmtp = control_fmtp_read(sdp->media);

		assert_int_equal(control_fmtp_has_floor_control(sdp->media), !fmtp.no_floor_ctrl);
		control_fmtp_write(sdp, sdp->media, &fmtp);
		assert_string_equal(strstr(print_sdp(sdp), "a="),
		                    arena_printf(*state, "a=fmtp:MCPTT %s\r\n", cases[i][1]));
	}
}

static void no_parameter_gives_no_line(void **state)
{
	struct sdp *sdp = parse_sdp(*state, CONTROL "a=fmtp:MCPTT mc_granted\na=label:1");

	control_fmtp_write(sdp, sdp->media, &(struct control_fmtp){ 0 });
	assert_string_equal(strstr(print_sdp(sdp), "a="), "a=label:1\r\n");
	assert_false(control_fmtp_read(sdp->media).granted);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		ARENA_TEST(reads_every_parameter),
		ARENA_TEST(dialects_are_written_in_one_form),
		ARENA_TEST(no_parameter_gives_no_line),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
