/* Audio cut-in, broadcast calls and ambient listening. */
#include "call.h"

static void any_request_cuts_in(void **state)
{
	(void)state;
	settings.audio_cut_in = true;
	start_call(2, QUEUEING);
	request_at(A, 20);
	take_transcript();
	request(B);
	expect("A revoke 4, B granted, A taken B");
	assert_int_equal(last_number(A, MCPT_INDICATOR), 0x8000);
	assert_false(speak(A));
	request(B);
	release(B);
	expect("B granted, A idle, B idle");
}

static void only_an_emergency_cuts_in_on_an_emergency(void **state)
{
	(void)state;
	settings.audio_cut_in = true;
	start_talking(2, URGENT(EMERGENCY));
	join(C, QUEUEING);
	request_at(C, 20);
	request(B);
	expect("C taken A, C deny 1, A revoke 4, B granted, A taken B, C taken B");
}

static void start_broadcast(void)
{
	settings.broadcast = true;
	join(A, (struct floor_member){ .implicit = FLOOR_IMPLICIT_ORIGINATOR });
	join(B, (struct floor_member){ .receive_only = true });
	expect("A granted, B taken A");
}

/* TS 24.380 6.3.5.3.4, 6.3.5.4.4 */
static void broadcast_listener_may_not_ask(void **state)
{
	(void)state;
	start_broadcast();
	assert_int_equal(last_number(B, MCPT_PERMISSION), 0);
	assert_int_equal(last_number(B, MCPT_INDICATOR), 0x4400);
	request(B);
	release(A);
	request(B);
	expect("B deny 5, A idle, B idle, B deny 5");
}

static void broadcast_ends_after_its_burst(void **state)
{
	(void)state;
	settings.t4 = 0;
	start_broadcast();
	release(A);
	pass(999);
	request(A);
	speak_for(A, 3000);
	release(A);
	expect("A idle, B idle, A granted, B taken A, A idle, B idle");
	expect_after(1000, "inactive");
}

static void broadcast_waits_for_its_first_burst(void **state)
{
	(void)state;
	settings.broadcast = true;
	start_call(2, PLAIN);
	expect_after(T4_MS, "inactive");
}

static void start_ambient_listening(void)
{
	settings.ambient = true;
	join(A, (struct floor_member){ .implicit = FLOOR_IMPLICIT_ORIGINATOR });
	join(B, (struct floor_member){ .receive_only = true });
	expect("A granted, B taken A");
}

static void ambient_listener_may_not_ask(void **state)
{
	(void)state;
	start_ambient_listening();
	assert_int_equal(last_number(B, MCPT_PERMISSION), 0);
	request(B);
	expect("B deny 5");
}

static void ambient_grant_outlasts_silence_and_long_speech(void **state)
{
	(void)state;
	start_ambient_listening();
	assert_int_equal(last_number(A, MCPT_DURATION), UINT16_MAX);
	pass(T1_MS + T4_MS);
	speak_for(A, T2_MS + T3_MS + T1_MS);
	pass(T1_MS + T4_MS);
	assert_true(speak(A));
	expect("");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		call_test(any_request_cuts_in),
		call_test(only_an_emergency_cuts_in_on_an_emergency),
		call_test(broadcast_listener_may_not_ask),
		call_test(broadcast_ends_after_its_burst),
		call_test(broadcast_waits_for_its_first_burst),
		call_test(ambient_listener_may_not_ask),
		call_test(ambient_grant_outlasts_silence_and_long_speech),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
