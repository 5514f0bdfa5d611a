/* What the server sends, octet by octet, and what it makes of a datagram (TS 24.380 8). */
#include <stdio.h>

#include "call.h"

static void announcements_and_grant(void **state)
{
	(void)state;
	settings.t2 = 29001;
	join(A, (struct floor_member){ .has_floor_ssrc = true,
	                               .floor_ssrc = 0xa,
	                               .max_priority = 5,
	                               .has_audio_ssrc = true,
	                               .audio_ssrc = 0x0a0b0c0d });
	assert_string_equal(last_hex(A), "85cc00040000000a4d435054080200010d028400");
	join(B, (struct floor_member){ .has_floor_ssrc = true, .floor_ssrc = 0xb });
	request_at(A, 5);
	assert_string_equal(last_hex(A),
	                    "81cc00070000000a4d4350540102001e0e060a0b0c0d0000000205000d028400");
	assert_string_equal(last_hex(B), "82cc000a0000000b4d43505404077369703a414078000000"
	                                 "05020001080200030d0284000e060a0b0c0d0000");
	expect("A idle, B idle, A granted, B taken A");
}

static void replies_have_no_indicator(void **state)
{
	(void)state;
	start_talking(2, (struct floor_member){ .has_floor_ssrc = true, .floor_ssrc = 0xb });
	request(B);
	assert_string_equal(last_hex(B), "83cc00030000000b4d43505402020001");
	speak(B);
	assert_string_equal(last_hex(B), "86cc00030000000b4d43505402020003");
	update(B, (struct floor_member){ .has_floor_ssrc = true,
	                                 .floor_ssrc = 0xc,
	                                 .queueing = true,
	                                 .max_priority = 5 });
	request_at(B, 5);
	assert_string_equal(last_hex(B), "89cc00030000000c4d43505403020105");
	expect("B deny 1, B revoke 3, B position 1");
}

static void indicator_without_a_queue(void **state)
{
	(void)state;
	settings.queue_depth = 0;
	start_call(1, PLAIN);
	assert_int_equal(last_number(A, MCPT_INDICATOR), 0x8000);
}

static void one_announcement_has_one_sequence_number(void **state)
{
	(void)state;
	settings.c7 = 2;
	start_call(3, PLAIN);
	update(B, (struct floor_member){ .has_floor_ssrc = true, .floor_ssrc = 0xb });
	expect_after(REPEAT_MS, "A idle, B idle, C idle");
	for (int who = A; who <= C; who++)
		assert_int_equal(last_number(who, MCPT_SEQUENCE), 4);
	assert_int_equal(last_message(B).header.ssrc, 0xb);
	assert_int_equal(last_message(A).header.ssrc, last_message(C).header.ssrc);
}

static void audio_ssrc_is_the_best_known(void **state)
{
	(void)state;
	start_talking(2, PLAIN);
	assert_int_equal(last_number(B, MCPT_SSRC), 0x11223344);
	update(A, (struct floor_member){ .has_audio_ssrc = true, .audio_ssrc = 77 });
	request(A);
	assert_int_equal(last_number(A, MCPT_SSRC), 77);
	speak(A);
	update(A, (struct floor_member){ .has_audio_ssrc = true, .audio_ssrc = 77 });
	join(C, PLAIN);
	assert_int_equal(last_number(C, MCPT_SSRC), 0xaaaa0000);
	expect("A granted, C taken A");
}

static void invented_audio_ssrc_is_kept(void **state)
{
	(void)state;
	join(A, (struct floor_member){ .has_floor_ssrc = true,
	                               .implicit = FLOOR_IMPLICIT_ORIGINATOR });

	uint32_t invented = last_number(A, MCPT_SSRC);

	request(A);
	join(B, PLAIN);
	assert_int_equal(last_number(A, MCPT_SSRC), invented);
	assert_int_equal(last_number(B, MCPT_SSRC), invented);
	expect("A granted, A granted, B taken A");
}

static void longest_identity_fits(void **state)
{
	(void)state;
	struct floor_member member = { .implicit = FLOOR_IMPLICIT_ORIGINATOR };

	memset(member.id, 'A', URI_MAX);
	join(A, member);
	join(B, PLAIN);
	expect("A granted, B taken A");
}

/* 8.1.1 */
static void several_messages_in_a_datagram(void **state)
{
	(void)state;
	start_call(2, PLAIN);
	assert_true(receive(A, "80c9000111223344"                 /* a receiver report */
	                       "84cc0003112233444d4350540d090000" /* a field that overruns */
	                       "80cc0002112233444d435054"
	                       "84cc0002112233444d435054"
	                       "80cc"));
	expect("A granted, B taken A, A idle, B idle");
}

static void messages_of_a_datagram_are_bounded(void **state)
{
	(void)state;
	char hex[9 * 24 + 1];

	for (size_t i = 0; i < 9; i++)
		snprintf(hex + 24 * i, 25, "84cc0002112233444d435054");
	start_call(1, PLAIN);
	assert_true(receive(A, hex));
	expect("A idle, A idle, A idle, A idle, A idle, A idle, A idle, A idle");
}

/* 8.1.4 */
static void other_input_changes_nothing(void **state)
{
	(void)state;
	start_call(2, PLAIN);
	assert_false(receive(A, ""));
	assert_false(receive(A, "80cc0009112233444d435054"));
	assert_false(receive(A, "80cc0002112233444d435043")); /* MCPC */
	assert_true(receive(A, "8dcc0002112233444d435054"));  /* an unknown type */
	assert_true(receive(A, "81cc0002112233444d435054"));  /* Floor Granted */
	ask_position(A);
	expect("");
}

static void indicator_describes_the_call(void **state)
{
	(void)state;
	start_call(1, PLAIN);
	floor_set_urgency(server, URGENCY_EMERGENCY, now);
	release(A);
	assert_int_equal(last_number(A, MCPT_INDICATOR), 0x1400);
	floor_set_urgency(server, URGENCY_IMMINENT_PERIL, now);
	release(A);
	assert_int_equal(last_number(A, MCPT_INDICATOR), 0x0c00);
	request(A);
	assert_false(last_has(A, MCPT_INDICATOR));
	expect("A idle, A idle, A deny 3");
}

static void privacy_hides_the_talker(void **state)
{
	(void)state;
	start_call(2, (struct floor_member){ .privacy = true });
	request(A);
	expect("A granted, B taken");
	assert_int_equal(last_number(B, MCPT_SSRC), 0x11223344);
}

/* 8.2.13 */
static void whatever_asks_is_acknowledged(void **state)
{
	(void)state;
	start_call(2, PLAIN);
	send(A, MCPT_FLOOR_REQUEST, .ack = true);
	expect("A ack 0, A granted, B taken A");
	send(B, 11, .ack = true);
	expect("B ack 11");
	assert_int_equal(last_number(B, MCPT_SOURCE), MCPT_SOURCE_CONTROLLING);
	send(B, MCPT_QUEUED_FLOOR_REQUESTS, .ack = true);
	expect("B ack 14, B cancelled 2");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		call_test(announcements_and_grant),
		call_test(replies_have_no_indicator),
		call_test(indicator_without_a_queue),
		call_test(one_announcement_has_one_sequence_number),
		call_test(audio_ssrc_is_the_best_known),
		call_test(invented_audio_ssrc_is_kept),
		call_test(longest_identity_fits),
		call_test(several_messages_in_a_datagram),
		call_test(messages_of_a_datagram_are_bounded),
		call_test(other_input_changes_nothing),
		call_test(indicator_describes_the_call),
		call_test(privacy_hides_the_talker),
		call_test(whatever_asks_is_acknowledged),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
