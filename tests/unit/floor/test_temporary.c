/* Temporary groups (TS 24.380 6.3.4.8, 6.3.5.10), and Track Info on any leg. */
#include "call.h"

/* A calls, with an implicit request at priority 5. */
static void start_temporary(void)
{
	settings.temporary = true;
	join(A, (struct floor_member){ .implicit = FLOOR_IMPLICIT_ORIGINATOR, .max_priority = 5 });
	join(B, QUEUEING);
	join(C, RANKED);
}

/* B and C are constituents this time. */
static void start_with_constituents(void)
{
	settings.temporary = true;
	join(A, (struct floor_member){ .implicit = FLOOR_IMPLICIT_ORIGINATOR, .max_priority = 5 });
	join(B, CONSTITUENT);
	join(C, CONSTITUENT);
}

static void report(int who, uint8_t priority)
{
	const struct floor_reported_talker talker = {
		.present = true, .priority = priority, .id = "sip:R@x", .reference = 42
	};

	floor_report_talker(participants[who], &talker, now);
}

/* 6.3.4.2.2, 6.3.5.2.2, 6.3.4.8.4, 6.3.5.10 */
static void originator_waits_for_the_start(void **state)
{
	(void)state;
	start_temporary();
	assert_false(speak(A));
	assert_true(floor_deadline(server) == FLOOR_NEVER);
	expect("");
	floor_start(server, now);
	expect("A granted, B taken A, C taken A");
	assert_int_equal(last_number(B, MCPT_INDICATOR), 0x8500);
	floor_start(server, now);
	report(B, 20);
	assert_true(speak(A));
	assert_false(speak(C));
	expect("C revoke 3");
}

/* 6.3.4.8.3, 6.3.4.8.4 */
static void best_reported_talker_goes_on(void **state)
{
	(void)state;
	start_with_constituents();
	report(B, 2);
	report(C, 6);
	expect("");
	floor_start(server, now);
	expect("C granted #42, A taken R, B taken R, A deny 1, B revoke 4 #42");
}

/* 6.3.5.10 */
static void early_requests_are_decided_at_the_start(void **state)
{
	(void)state;
	start_temporary();
	request(B);
	request(C);
	expect("B position 2");
	floor_start(server, now);
	release(A);
	expect("A granted, B taken A, C taken A, C deny 1, B granted, A taken B, C taken B");
}

static void early_emergency_goes_first(void **state)
{
	(void)state;
	start_temporary();
	update(C, URGENT(EMERGENCY));
	request(C);
	floor_start(server, now);
	expect("C granted, A taken C, B taken C, A deny 1");
}

/* 6.3.5.10, 6.3.4.8.4 */
static void start_without_requests_is_idle(void **state)
{
	(void)state;
	start_temporary();
	request(B);
	release(B);
	release(A);
	floor_start(server, now);
	expect("B position 2, A idle, B idle, C idle");
	expect_after(T4_MS, "inactive");
}

static void nobody_cuts_in_at_the_start(void **state)
{
	(void)state;
	settings.audio_cut_in = true;
	start_with_constituents();
	report(B, 2);
	floor_start(server, now);
	expect("A granted, B taken A, C taken A, B revoke 4 #42");
}

static void replies_echo_track_info(void **state)
{
	(void)state;
	start_talking(2, QUEUEING);
	send(B, MCPT_FLOOR_REQUEST, .reference = 7);
	send(B, MCPT_FLOOR_QUEUE_POSITION_REQUEST, .reference = 7);
	send(B, MCPT_FLOOR_RELEASE, .reference = 7, .ack = true);
	expect("B position 1 #7, B position 1 #7, B ack 4 #7, B taken A #7");
	send(B, MCPT_FLOOR_REQUEST, .reference = 8);
	release(A);
	speak_for(B, T2_MS);
	send(B, MCPT_FLOOR_RELEASE, .reference = 8);
	expect("B position 1 #8, B granted #8, A taken B, B revoke 2 #8, A idle, B idle");
}

/* The user behind the leg cannot queue, though the leg can. */
static void track_info_is_echoed_exactly(void **state)
{
	(void)state;
	start_talking(2, (struct floor_member){ .queueing = true, .has_floor_ssrc = true });
	receive(B, "80cc0006112233444d4350540b0e0004756e69740000000100000002");
	expect("B deny 1 #2");
	assert_string_equal(last_hex(B), "83cc0007000000004d43505402020001"
	                                 "0b0e0004756e69740000000100000002");
}

static void users_of_one_leg_are_told_apart(void **state)
{
	(void)state;
	start_call(2, QUEUEING);
	send(B, MCPT_FLOOR_REQUEST, .reference = 7);
	expect("B granted #7, A taken B");
	send(B, MCPT_FLOOR_REQUEST, .reference = 8);
	send(B, MCPT_FLOOR_QUEUE_POSITION_REQUEST, .reference = 8);
	send(B, MCPT_FLOOR_RELEASE, .reference = 8);
	expect("B deny 1 #8, B position 254 #8, B taken B #8");
	send(B, MCPT_FLOOR_REQUEST, .reference = 8, .priority = PRE_EMPTIVE);
	expect("B revoke 4 #7, B position 1 #8, B granted #8, A taken B");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		call_test(originator_waits_for_the_start),
		call_test(best_reported_talker_goes_on),
		call_test(early_requests_are_decided_at_the_start),
		call_test(early_emergency_goes_first),
		call_test(start_without_requests_is_idle),
		call_test(nobody_cuts_in_at_the_start),
		call_test(replies_echo_track_info),
		call_test(track_info_is_echoed_exactly),
		call_test(users_of_one_leg_are_told_apart),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
