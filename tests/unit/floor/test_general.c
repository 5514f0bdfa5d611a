/* The general floor control state machine, TS 24.380 6.3.4. */
#include "call.h"

/* 6.3.4.2.2 */
static void call_starts_idle(void **state)
{
	(void)state;
	join(A, PLAIN);
	expect("A idle");
	pass(1000);
	join(B, PLAIN);
	expect("B idle");
	expect_after(T4_MS - 1000, "inactive");
}

/* 6.3.4.2.2 */
static void originator_is_granted_alone(void **state)
{
	(void)state;
	join(A, (struct floor_member){ .implicit = FLOOR_IMPLICIT_ORIGINATOR, .max_priority = 7 });
	expect("A granted");
	assert_int_equal(last_number(A, MCPT_PRIORITY), 7);
	assert_true(speak(A));
	join(B, PLAIN);
	expect("B taken A");
}

/* 6.3.4.3.3, 6.3.4.4.2 */
static void idle_floor_is_granted(void **state)
{
	(void)state;
	settings.c7 = 10;
	settings.t4 = 2000;
	start_call(3, PLAIN);
	request(B);
	expect("B granted, A taken B, C taken B");
	assert_true(floor_is_holder(participants[B]));
	assert_false(floor_is_holder(participants[A]));
	speak_for(B, 5000);
	expect("");
}

/* 6.3.4.3.3 */
static void only_participant_is_denied(void **state)
{
	(void)state;
	start_call(2, PLAIN);
	leave(B);
	request(A);
	expect("A deny 3");
	assert_false(speak(A));
}

/* 6.3.4.3.4 */
static void t7_repeats_idle(void **state)
{
	(void)state;
	settings.c7 = 3;
	start_call(2, PLAIN);
	for (int round = 0; round < 2; round++) {
		expect_after(REPEAT_MS, "A idle, B idle");
		expect_after(REPEAT_MS, "A idle, B idle");
		pass(10000);
		expect("");
		request(A);
		release(A);
		expect("A granted, B taken A, A idle, B idle");
	}
}

/* 6.3.4.3.5 */
static void t4_reports_inactivity(void **state)
{
	(void)state;
	start_talking(2, PLAIN);
	pass(1000);
	release(A);
	expect("A idle, B idle");
	expect_after(T4_MS, "inactive");
	expect_after(T4_MS, "inactive");
}

static void t4_can_be_off(void **state)
{
	(void)state;
	settings.t4 = 0;
	start_call(2, PLAIN);
	pass(REPEAT_MS);
	assert_true(floor_deadline(server) == FLOOR_NEVER);
}

/* 6.3.4.4.3 */
static void t1_ends_a_silent_grant(void **state)
{
	(void)state;
	start_talking(2, PLAIN);
	expect_after(T1_MS, "A idle, B idle");
	assert_false(speak(A));
}

/* 6.3.4.4.5 */
static void rtp_restarts_t1(void **state)
{
	(void)state;
	start_talking(2, PLAIN);
	pass(T1_MS - 1);
	assert_true(speak(A));
	expect_after(T1_MS, "A idle, B idle");
	expect_after(T4_MS, "inactive");
}

/* 6.3.4.4.4 */
static void t2_runs_from_the_first_packet(void **state)
{
	(void)state;
	start_talking(2, PLAIN);
	pass(2000);
	speak_for(A, T2_MS - 1000);
	expect_after(1000, "A revoke 2");
}

/* 6.3.4.4.6 */
static void release_frees_the_floor(void **state)
{
	(void)state;
	start_talking(2, PLAIN);
	speak_for(A, 2000);
	release(A);
	expect("A idle, B idle");
	assert_false(speak(A));
	expect_after(T4_MS, "inactive");
}

/* 6.3.4.3.2 */
static void next_talker_gets_a_whole_t2(void **state)
{
	(void)state;
	start_talking(2, QUEUEING);
	speak_for(A, 20000);
	request(B);
	release(A);
	expect("B position 1, B granted, A taken B");
	speak_for(B, T2_MS - 1000);
	expect_after(1000, "B revoke 2");
}

/* 6.3.4.4.7 */
static void pre_emption_revokes_the_holder(void **state)
{
	(void)state;
	start_talking(3, QUEUEING);
	request_at(C, 5);
	request_at(B, PRE_EMPTIVE);
	expect("C position 1, B position 1, A revoke 4");
	assert_false(floor_is_holder(participants[B]));
	release(A);
	expect("B granted, A taken B, C taken B");
	assert_int_equal(last_number(B, MCPT_PRIORITY), PRE_EMPTIVE);
}

/* 6.3.4.4.7 */
static void pre_emption_needs_no_queueing(void **state)
{
	(void)state;
	settings.queue_depth = 0;
	start_talking(2, RANKED);
	request_at(B, PRE_EMPTIVE);
	expect("A revoke 4");
	request_at(B, PRE_EMPTIVE);
	expect("");
	release(A);
	expect("B granted, A taken B");
}

/* 6.3.4.4.8 */
static void holder_is_granted_again(void **state)
{
	(void)state;
	start_talking(2, PLAIN);
	request(A);
	expect("A granted");
	assert_int_equal(last_number(A, MCPT_DURATION), 30);
	speak_for(A, 10000);
	pass(500);
	request(A);
	expect("A granted");
	assert_int_equal(last_number(A, MCPT_DURATION), 20);
}

/* 6.3.4.4.9, 6.3.4.4.10 */
static void t20_repeats_a_grant_from_the_queue(void **state)
{
	(void)state;
	start_talking(2, QUEUEING);
	request(B);
	release(A);
	expect("B position 1, B granted, A taken B");
	assert_true(receive(B, "8acc0004112233444d4350540a0200000c020100")); /* Floor Ack */
	expect_after(REPEAT_MS, "B granted");
	expect_after(REPEAT_MS, "B granted");
	expect_after(T1_MS - 2 * REPEAT_MS, "A idle, B idle");
}

/* 6.3.4.4.5 */
static void rtp_stops_t20(void **state)
{
	(void)state;
	start_talking(2, QUEUEING);
	request(B);
	release(A);
	expect("B position 1, B granted, A taken B");
	assert_true(speak(B));
	expect_after(T1_MS, "A idle, B idle");
}

/* 6.3.4.4.11 */
static void holder_leaves(void **state)
{
	(void)state;
	start_talking(3, QUEUEING);
	request(B);
	leave(A);
	expect("B position 1, B granted, C taken B");
	leave(B);
	expect("C idle");
}

/* 6.3.4.5.3, 6.3.4.5.5 */
static void holder_is_heard_until_t3(void **state)
{
	(void)state;
	start_talking(2, PLAIN);
	speak_for(A, T2_MS);
	expect("A revoke 2");
	speak_for(A, T3_MS - 1000);
	expect("A revoke 2, A revoke 2");
	assert_true(speak(A));
	expect_after(1000, "A idle, B idle");
	assert_false(speak(A));
}

/* 6.3.4.5.4 */
static void release_ends_the_grace_time(void **state)
{
	(void)state;
	start_talking(2, PLAIN);
	speak_for(A, T2_MS);
	release(A);
	expect("A revoke 2, A idle, B idle");
	expect_after(T4_MS, "inactive");
}

/* 6.3.4.5.6 */
static void t1_ends_the_grace_time(void **state)
{
	(void)state;
	settings.t3 = 20000;
	settings.t8 = 20000;
	start_talking(2, RANKED);
	request_at(B, PRE_EMPTIVE);
	expect("A revoke 4");
	pass(T1_MS + 1000); /* the revoke has stopped T1 */
	assert_true(speak(A));
	expect_after(T1_MS, "B granted, A taken B");
}

static void pre_emption_stops_t2(void **state)
{
	(void)state;
	start_talking(2, RANKED);
	speak_for(A, T2_MS - 1000);
	request_at(B, PRE_EMPTIVE);
	pass(T3_MS);
	expect("A revoke 4, A revoke 4, A revoke 4, B granted, A taken B");
}

static void no_grace_time(void **state)
{
	(void)state;
	settings.t3 = 0;
	start_talking(2, RANKED);
	request_at(B, PRE_EMPTIVE);
	expect("A revoke 4, B granted, A taken B");
	assert_false(speak(A));
}

static void revoked_holder_leaves(void **state)
{
	(void)state;
	start_talking(2, RANKED);
	request_at(B, PRE_EMPTIVE);
	leave(A);
	expect("A revoke 4, B granted");
	assert_true(speak(B));
	expect_after(T1_MS, "B idle");
}

static void late_expiry_runs_each_timer_once(void **state)
{
	(void)state;
	settings.c7 = 10;
	start_call(2, PLAIN);
	now += 100000;
	floor_expire(server, now);
	expect("A idle, B idle, inactive");
	floor_expire(server, now);
	expect("");
	assert_int_equal(floor_deadline(server), now + REPEAT_MS);
}

/* 6.3.4.6.2, 6.3.4.7.2 */
static void call_release_is_silent(void **state)
{
	(void)state;
	start_talking(2, PLAIN);
	floor_server_free(server);
	server = NULL;
	assert_false(speak(A));
	leave(A);
	expect("");
}

static void t2_can_be_off(void **state)
{
	(void)state;
	settings.t2 = 0;
	start_talking(2, PLAIN);
	assert_int_equal(last_number(A, MCPT_DURATION), 65535);
	speak_for(A, 100000);
	request(A);
	expect("A granted");
	assert_int_equal(last_number(A, MCPT_DURATION), 65535);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		call_test(call_starts_idle),
		call_test(originator_is_granted_alone),
		call_test(idle_floor_is_granted),
		call_test(only_participant_is_denied),
		call_test(t7_repeats_idle),
		call_test(t4_reports_inactivity),
		call_test(t4_can_be_off),
		call_test(t1_ends_a_silent_grant),
		call_test(rtp_restarts_t1),
		call_test(t2_runs_from_the_first_packet),
		call_test(release_frees_the_floor),
		call_test(next_talker_gets_a_whole_t2),
		call_test(pre_emption_revokes_the_holder),
		call_test(pre_emption_needs_no_queueing),
		call_test(holder_is_granted_again),
		call_test(t20_repeats_a_grant_from_the_queue),
		call_test(rtp_stops_t20),
		call_test(holder_leaves),
		call_test(holder_is_heard_until_t3),
		call_test(release_ends_the_grace_time),
		call_test(t1_ends_the_grace_time),
		call_test(pre_emption_stops_t2),
		call_test(no_grace_time),
		call_test(revoked_holder_leaves),
		call_test(late_expiry_runs_each_timer_once),
		call_test(call_release_is_silent),
		call_test(t2_can_be_off),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
