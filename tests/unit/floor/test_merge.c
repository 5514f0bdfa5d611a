/* Into the non-controlling mode (TS 24.380 6.5.2.3) and out of it (6.3.2.3). S is the superior. */
#include "call.h"

#define answer(number, ...) send(S, __VA_ARGS__, .reference = drawn(number))

/* A (#1) talks, B (#2) waits and C listens. */
static void merge_in_a_burst(void)
{
	start_call(3, QUEUEING);
	request_at(A, 7);
	assert_true(speak(A));
	request(B);
	take_transcript();
	join(S, SUPERIOR);
	expect("S request A #1, S request B #2");
}

static void talker_is_reported_and_goes_on(void **state)
{
	(void)state;
	merge_in_a_burst();

	struct floor_reported_talker talker = floor_merged_talker(server);

	assert_true(talker.present && talker.queueing && !talker.dual);
	assert_string_equal(talker.id, "sip:A@x");
	assert_int_equal(talker.ssrc, 0xaaaa0000);
	assert_int_equal(talker.priority, 7);
	assert_int_equal(talker.reference, drawn(1));
	assert_int_equal(talker.indicator, 0x8100);
	send(S, MCPT_FLOOR_IDLE);
	assert_true(speak(A));
	expect("");
	answer(1, MCPT_FLOOR_GRANTED);
	assert_true(speak(A));
	expect("A granted, B taken A, C taken A");
}

static void talker_that_loses_is_revoked(void **state)
{
	(void)state;
	merge_in_a_burst();
	send(S, MCPT_FLOOR_TAKEN, .id = "sip:X@x");
	assert_true(speak(A));
	answer(1, MCPT_FLOOR_DENY, .cause = 1);
	assert_false(speak(A));
	assert_false(floor_has_talker(server));
	expect("A revoke 4, S release #1, A taken X, B taken X, C taken X");
}

static void undecided_talker_ends_by_silence(void **state)
{
	(void)state;
	settings.t8 = 0;
	merge_in_a_burst();
	expect_after(T1_MS, "S release #1, A idle, C idle");
}

static void revoked_talker_is_not_carried_over(void **state)
{
	(void)state;
	start_talking(2, QUEUEING);
	request_at(B, PRE_EMPTIVE);
	take_transcript();
	join(S, SUPERIOR);
	expect("S request B #1, A idle");
	assert_false(floor_merged_talker(server).present);
}

static void local_talker_keeps_the_floor_at_the_split(void **state)
{
	(void)state;
	merge_in_a_burst();
	answer(1, MCPT_FLOOR_GRANTED);
	take_transcript();
	leave(S);
	expect("B taken A, C taken A, B position 1");
	assert_int_equal(last_number(C, MCPT_INDICATOR), 0x8400);
	assert_true(speak(A));
	expect_after(T1_MS, "B granted, A taken B, C taken B");
}

static void revoke_outlives_the_split(void **state)
{
	(void)state;
	merge_in_a_burst();
	answer(1, MCPT_FLOOR_GRANTED);
	answer(1, MCPT_FLOOR_REVOKE, .cause = 2);
	take_transcript();
	leave(S);
	expect("B taken A, C taken A, A revoke 2, B position 1");
}

static void passive_queue_becomes_the_real_one(void **state)
{
	(void)state;
	join(S, SUPERIOR);
	start_call(2, QUEUEING);
	join(C, PLAIN);
	send(S, MCPT_FLOOR_TAKEN, .id = "sip:X@x");
	request(A);
	request(C);
	request_at(B, 3);
	take_transcript();
	leave(S);
	expect("B granted, A taken B, C taken B, C deny 1, A position 1");
}

static void split_leaves_no_more_talkers_than_the_group_allows(void **state)
{
	(void)state;
	join(S, SUPERIOR);
	start_call(2, QUEUEING);
	request(A);
	request_at(B, 3);
	answer(1, MCPT_FLOOR_GRANTED, .indicator = MCPT_INDICATOR_MULTI_TALKER);
	answer(2, MCPT_FLOOR_GRANTED, .indicator = MCPT_INDICATOR_MULTI_TALKER);
	take_transcript();
	leave(S);
	expect("A revoke 4, A taken B");
	assert_false(speak(A));
	assert_true(speak(B));
}

static void remote_talker_ends_at_the_split(void **state)
{
	(void)state;
	start_call(2, PLAIN);
	join(S, SUPERIOR);
	send(S, MCPT_FLOOR_TAKEN, .id = "sip:X@x");
	pass(2 * (uint64_t)T4_MS);
	leave(S);
	expect("A taken X, B taken X, A idle, B idle");
	expect_after(T4_MS, "inactive");
}

static void inactivity_counts_from_the_last_speech(void **state)
{
	(void)state;
	start_call(1, PLAIN);
	join(S, SUPERIOR);
	pass(2 * (uint64_t)T4_MS);
	assert_true(speak(S));
	pass(1000);
	leave(S);
	expect("A idle");
	expect_after(T4_MS - 1000, "inactive");
	join(S, SUPERIOR);
	send(S, MCPT_FLOOR_IDLE);
	leave(S);
	expect("A idle, A idle, inactive");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		call_test(talker_is_reported_and_goes_on),
		call_test(talker_that_loses_is_revoked),
		call_test(undecided_talker_ends_by_silence),
		call_test(revoked_talker_is_not_carried_over),
		call_test(local_talker_keeps_the_floor_at_the_split),
		call_test(revoke_outlives_the_split),
		call_test(passive_queue_becomes_the_real_one),
		call_test(split_leaves_no_more_talkers_than_the_group_allows),
		call_test(remote_talker_ends_at_the_split),
		call_test(inactivity_counts_from_the_last_speech),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
