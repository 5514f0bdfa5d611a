/* The state machine towards one participant, TS 24.380 6.3.5. */
#include "call.h"

/* 6.3.5.2.2 */
static void implicit_request_on_an_idle_floor(void **state)
{
	(void)state;
	join(A, (struct floor_member){ .implicit = FLOOR_IMPLICIT_REQUEST });
	expect("A deny 3, A idle");
	join(B, (struct floor_member){ .implicit = FLOOR_IMPLICIT_REQUEST });
	expect("B granted, A taken B");
}

/* 6.3.5.2.2 */
static void implicit_request_on_a_taken_floor(void **state)
{
	(void)state;
	start_talking(2, PLAIN);
	join(C, (struct floor_member){ .implicit = FLOOR_IMPLICIT_REQUEST });
	expect("C taken A");
	join(D, (struct floor_member){ .implicit = FLOOR_IMPLICIT_REQUEST, .queueing = true });
	expect("D taken A, D position 1");
	join(E, (struct floor_member){ .implicit = FLOOR_IMPLICIT_REQUEST,
	                               .max_priority = PRE_EMPTIVE });
	expect("E taken A, A revoke 4");
}

static void originator_after_an_invitee(void **state)
{
	(void)state;
	start_call(1, PLAIN);
	join(B, (struct floor_member){ .implicit = FLOOR_IMPLICIT_ORIGINATOR });
	expect("B granted, A taken B");
}

static void joiner_hears_of_a_revoked_holder(void **state)
{
	(void)state;
	start_talking(2, PLAIN);
	speak_for(A, T2_MS);
	join(C, PLAIN);
	expect("A revoke 2, C taken A");
}

/* 6.3.5.3.4, 6.3.5.4.4 */
static void receive_only_is_denied(void **state)
{
	(void)state;
	join(A, (struct floor_member){ .receive_only = true,
	                               .queueing = true,
	                               .implicit = FLOOR_IMPLICIT_ORIGINATOR });
	expect("A deny 5, A idle");
	join(B, PLAIN);
	request(A);
	expect("B idle, A deny 5");
	request(B);
	request(A);
	expect("B granted, A taken B, A deny 5");
}

/* 6.3.5.3.7 */
static void release_of_an_idle_floor(void **state)
{
	(void)state;
	start_talking(2, PLAIN);
	release(A);
	expect("A idle, B idle");
	release(A);
	expect("A idle");
}

/* 6.3.5.3.8 */
static void rtp_on_an_idle_floor(void **state)
{
	(void)state;
	start_talking(2, PLAIN);
	release(A);
	expect("A idle, B idle");
	pass(199);
	assert_false(speak(A));
	expect("");
	pass(1);
	assert_false(speak(B));
	assert_false(speak(A));
	expect("A revoke 3");
	release(A);
	expect("A idle");
}

/* 6.3.5.3.8 */
static void an_old_release_is_forgotten(void **state)
{
	(void)state;
	start_talking(2, PLAIN);
	release(A);
	request(B);
	release(B);
	take_transcript();
	pass(1000);
	assert_false(speak(A));
	expect("");
}

/* 6.3.5.4.4 */
static void request_of_a_taken_floor_is_denied(void **state)
{
	(void)state;
	start_talking(2, RANKED);
	request_at(B, PRE_EMPTIVE - 1);
	expect("B deny 1");
}

/* 6.3.5.4.5 */
static void release_of_anothers_floor(void **state)
{
	(void)state;
	start_talking(2, QUEUEING);
	request(B);
	release(B);
	expect("B position 1, B taken A");
	assert_true(speak(A));
	release(A);
	expect("A idle, B idle");
}

/* 6.3.5.4.6, 6.3.5.7.4 */
static void rtp_on_anothers_floor(void **state)
{
	(void)state;
	start_talking(2, PLAIN);
	assert_false(speak(B));
	expect("B revoke 3");
	assert_false(speak(B));
	expect("");
	release(B);
	expect("B taken A");
	expect_after(T1_MS, "A idle, B idle");
}

static void late_rtp_after_a_handover(void **state)
{
	(void)state;
	start_talking(2, QUEUEING);
	request(B);
	release(A);
	take_transcript();
	pass(199);
	assert_false(speak(A));
	expect("");
	pass(1);
	assert_false(speak(A));
	expect("A revoke 3");
}

/* 6.3.5.3.7, 6.3.5.4.5, 6.3.5.5.3 */
static void release_is_acknowledged(void **state)
{
	(void)state;
	start_talking(2, PLAIN);
	receive(B, "94cc0002112233444d435054");
	expect("B ack 4, B taken A");
	receive(A, "94cc0002112233444d435054");
	expect("A ack 4, A idle, B idle");
	receive(A, "94cc0002112233444d435054");
	expect("A ack 4, A idle");
}

/* 6.3.5.5.5, 6.3.5.6.3, 6.3.5.6.7 */
static void t8_repeats_revoke(void **state)
{
	(void)state;
	settings.t3 = 5500;
	start_talking(2, RANKED);
	request_at(B, PRE_EMPTIVE);
	request(A);
	expect("A revoke 4");
	for (int i = 0; i < 5; i++)
		expect_after(REPEAT_MS, "A revoke 4");
	expect_after(500, "B granted, A taken B");
	assert_true(speak(B));
	expect_after(T1_MS, "A idle, B idle");
}

/* 6.3.5.7.3 */
static void revoke_3_is_given_up(void **state)
{
	(void)state;
	start_talking(2, PLAIN);
	assert_false(speak(B));
	speak_for(A, 5000);
	expect("B revoke 3, B revoke 3, B revoke 3");
	assert_false(speak(B));
	expect("");
	release(B);
	assert_false(speak(B));
	expect("B taken A, B revoke 3");
}

static void each_has_its_own_t8(void **state)
{
	(void)state;
	start_talking(4, PLAIN);
	speak(D);
	pass(300);
	speak(B);
	pass(300);
	speak(C);
	expect("D revoke 3, B revoke 3, C revoke 3");
	leave(B);
	expect_after(400, "D revoke 3");
	expect_after(600, "C revoke 3");
}

static void sender_of_media_follows_the_floor(void **state)
{
	(void)state;
	start_talking(2, PLAIN);
	speak(B);
	release(A);
	request(A);
	expect("B revoke 3, A idle, B idle, A granted, B taken A");
	expect_after(REPEAT_MS, "B revoke 3");
}

static void sender_of_media_may_request(void **state)
{
	(void)state;
	start_talking(2, PLAIN);
	speak(B);
	release(A);
	request(B);
	expect("B revoke 3, A idle, B idle, B granted, A taken B");
	speak_for(B, 3000);
	expect("");
}

static void sender_of_media_keeps_its_place(void **state)
{
	(void)state;
	start_talking(2, QUEUEING);
	request(B);
	speak(B);
	ask_position(B);
	release(A);
	expect("B position 1, B revoke 3, B position 1, B granted, A taken B");
	speak_for(B, 3000);
	expect("");
}

/* 6.3.5.8.2, 6.3.5.9 */
static void leaver_is_out_until_it_joins_again(void **state)
{
	(void)state;
	start_talking(3, QUEUEING);
	request(B);
	expect("B position 1");
	leave(B);
	leave(B);
	update(B, PLAIN);
	assert_false(receive(B, "80cc0002112233444d435054"));
	assert_false(speak(B));
	release(A);
	expect("A idle, C idle");
	join(B, PLAIN);
	request(B);
	expect("B idle, B granted, A taken B, C taken B");
}

static void update_changes_what_was_negotiated(void **state)
{
	(void)state;
	start_talking(3, PLAIN);
	update(B, (struct floor_member){ .queueing = true, .implicit = FLOOR_IMPLICIT_ORIGINATOR });
	expect("");
	request(B);
	expect("B position 1");
	update(B, QUEUEING);
	expect("");
	update(B, PLAIN);
	expect("B deny 1");
	release(A);
	expect("A idle, B idle, C idle");
}

static void update_to_receive_only(void **state)
{
	(void)state;
	start_talking(2, QUEUEING);
	request(B);
	update(B, (struct floor_member){ .queueing = true, .receive_only = true });
	expect("B position 1, B deny 5");
	update(A, (struct floor_member){ .receive_only = true });
	pass(T3_MS);
	expect("A revoke 3, A revoke 3, A revoke 3, A idle, B idle");
}

/* 6.3.5.3: what the arbiter sends passes, and moves the state as the RTP rules then show. */
static void idle_participant_follows_the_arbiter(void **state)
{
	(void)state;
	settings.c7 = 2;
	start_call(1, PLAIN);
	request(A);
	expect("A deny 3");
	expect_after(REPEAT_MS, "A idle");
	assert_false(speak(A));
	join(B, PLAIN);
	request(B);
	expect("B idle, B granted, A taken B");
	assert_true(speak(B));
	assert_false(speak(A));
	expect("A revoke 3");
}

/* 6.3.5.4 */
static void listener_follows_the_arbiter(void **state)
{
	(void)state;
	start_talking(3, QUEUEING);
	request(B);
	release(A);
	expect("B position 1, B granted, A taken B, C taken B");
	ask_position(C);
	release(B);
	expect("C position 254, A idle, B idle, C idle");
	assert_false(speak(C));
	expect("");
}

/* 6.3.5.7.4 */
static void sender_of_media_releases_an_idle_floor(void **state)
{
	(void)state;
	start_talking(2, PLAIN);
	speak(B);
	release(A);
	release(B);
	expect("B revoke 3, A idle, B idle, B idle");
	expect_after(T4_MS, "inactive");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		call_test(implicit_request_on_an_idle_floor),
		call_test(implicit_request_on_a_taken_floor),
		call_test(originator_after_an_invitee),
		call_test(joiner_hears_of_a_revoked_holder),
		call_test(receive_only_is_denied),
		call_test(release_of_an_idle_floor),
		call_test(rtp_on_an_idle_floor),
		call_test(an_old_release_is_forgotten),
		call_test(request_of_a_taken_floor_is_denied),
		call_test(release_of_anothers_floor),
		call_test(rtp_on_anothers_floor),
		call_test(late_rtp_after_a_handover),
		call_test(release_is_acknowledged),
		call_test(t8_repeats_revoke),
		call_test(revoke_3_is_given_up),
		call_test(each_has_its_own_t8),
		call_test(sender_of_media_follows_the_floor),
		call_test(sender_of_media_may_request),
		call_test(sender_of_media_keeps_its_place),
		call_test(leaver_is_out_until_it_joins_again),
		call_test(update_changes_what_was_negotiated),
		call_test(update_to_receive_only),
		call_test(idle_participant_follows_the_arbiter),
		call_test(listener_follows_the_arbiter),
		call_test(sender_of_media_releases_an_idle_floor),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
