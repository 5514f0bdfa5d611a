/* A controlling function, and the users behind the leg of a constituent group (TS 24.380 6.5). */
#include "call.h"

#define ask(number, ...) send(B, MCPT_FLOOR_REQUEST, .reference = number, __VA_ARGS__)
#define ask_as(number, name) ask(number, .id = "sip:" name "@x", .ssrc = (number))

/* A is a client, and B a constituent whose time for reporting a talker is over. */
static void start(void)
{
	join(A, QUEUEING);
	join(B, CONSTITUENT);
	pass(2000);
	take_transcript();
}

static void start_with_a_talking(void)
{
	start();
	request(A);
	take_transcript();
}

static bool speak_as(uint32_t ssrc)
{
	return floor_rtp(participants[B], ssrc, now);
}

static void report(uint32_t reference, uint8_t priority)
{
	const struct floor_reported_talker talker = { .present = true,
		                                      .ssrc = reference,
		                                      .priority = priority,
		                                      .id = "sip:R@x",
		                                      .queueing = true,
		                                      .reference = reference };

	floor_report_talker(participants[B], &talker, now);
}

static void users_queue_with_each_other_and_with_clients(void **state)
{
	(void)state;
	start();
	ask_as(1, "P");
	ask_as(2, "Q");
	request(A);
	ask_as(3, "R");
	expect("B granted #1, A taken P, B position 1 #2, A position 2, B position 3 #3");
	send(B, MCPT_FLOOR_RELEASE, .reference = 1);
	send(B, MCPT_FLOOR_QUEUE_POSITION_REQUEST, .reference = 3);
	expect("B granted #2, A taken Q, B position 2 #3");
	send(B, MCPT_FLOOR_RELEASE, .reference = 3);
	send(B, MCPT_FLOOR_RELEASE, .reference = 2);
	expect("B taken Q #3, A granted, B taken A");
}

static void user_pre_empts_another_of_its_leg(void **state)
{
	(void)state;
	start();
	ask_as(1, "P");
	take_transcript();
	ask(2, .priority = 200, .ssrc = 2);
	expect("B position 1 #2, B revoke 4 #1");
	assert_true(speak_as(1));
	pass(T3_MS);
	expect("B revoke 4 #1, B revoke 4 #1, B granted #2, A taken");
	assert_int_equal(last_number(B, MCPT_PRIORITY), 20);
	pass(200);
	assert_false(speak_as(1));
	assert_true(speak_as(2));
	expect("B revoke 3 #1");
}

static void waiting_user_cannot_take_a_talkers_speech_for_its_own(void **state)
{
	(void)state;
	start();
	ask_as(1, "P");
	ask_as(2, "Q");
	take_transcript();
	assert_true(speak_as(2));
	join(C, PLAIN);
	expect("C taken P");
	assert_int_equal(last_number(C, MCPT_SSRC), 1);
}

static void queueing_is_by_track_info(void **state)
{
	(void)state;
	start_with_a_talking();
	update(B, (struct floor_member){ .constituent = true });
	ask(1, .cannot_queue = true);
	ask(2, .cannot_queue = false);
	expect("B deny 1 #1, B position 1 #2");
	update(B, (struct floor_member){ .constituent = true, .receive_only = true });
	expect("B deny 5 #2");
}

static void full_leg_makes_room_only_for_a_better_request(void **state)
{
	(void)state;
	settings.queue_depth = 200;
	start_with_a_talking();
	for (uint32_t user = 1; user <= FLOOR_PEER_USERS_MAX; user++)
		ask(user, .priority = 1);
	assert_int_equal(last_number(B, MCPT_QUEUE_INFO), FLOOR_PEER_USERS_MAX);
	take_transcript();
	ask(100, .priority = 1);
	ask(101, .priority = 2);
	send(B, MCPT_FLOOR_QUEUE_POSITION_REQUEST, .reference = 102);
	expect("B deny 7 #100, B deny 7 #64, B position 1 #101, B position 254 #102");
}

static void talkers_of_one_leg_have_their_own_timers(void **state)
{
	(void)state;
	settings.max_talkers = 2;
	start();
	update(B, (struct floor_member){ .constituent = true, .multi_talker = true });
	ask_as(1, "P");
	ask(2, .id = "sip:Q@x", .alias = "sip:driver@x", .ssrc = 2);
	expect("B granted #1, A taken P, B granted #2, A taken Q");
	assert_string_equal(last_text(A, MCPT_GRANTED_USERS), "sip:P@x|sip:Q@x");
	assert_string_equal(last_text(A, MCPT_ALIASES), "|sip:driver@x");
	pass(1000);
	assert_true(speak_as(2));
	expect_after(T1_MS - 1000, "A released P, B released P, B taken Q #1");
	expect_after(1000, "A released Q, B released Q, A idle, B idle");
}

static void user_overrides_another_of_its_leg(void **state)
{
	(void)state;
	settings.dual_floor = true;
	start();
	ask_as(1, "P");
	ask(2, .id = "sip:Q@x", .priority = PRE_EMPTIVE);
	expect("B granted #1, A taken P, B granted (G) #2, A taken Q (G)");
	assert_true(speak_as(1));
	assert_true(speak_as(77));
	send(B, MCPT_FLOOR_RELEASE, .reference = 1);
	expect("A idle, B idle, A taken Q");
	assert_int_equal(last_number(A, MCPT_SSRC), 77);
}

static void urgency_counts_up_to_that_of_the_call(void **state)
{
	(void)state;
	start_with_a_talking();
	ask(1, .indicator = MCPT_INDICATOR_EMERGENCY);
	expect("B position 1 #1");
	floor_set_urgency(server, URGENCY_EMERGENCY, now);
	expect("A revoke 4");
	release(A);
	take_transcript();
	ask(2, .indicator = MCPT_INDICATOR_IMMINENT_PERIL, .priority = 20);
	expect("B position 1 #2");
	floor_set_urgency(server, URGENCY_NORMAL, now);
	expect("B revoke 4 #1");
}

static void request_may_overtake_the_upgrade(void **state)
{
	(void)state;
	start_with_a_talking();
	ask(1, .indicator = MCPT_INDICATOR_EMERGENCY, .cannot_queue = true);
	expect_after(REPEAT_MS, "B deny 1 #1");
	ask(1, .indicator = MCPT_INDICATOR_EMERGENCY, .cannot_queue = true);
	floor_set_urgency(server, URGENCY_EMERGENCY, now);
	release(A);
	expect("A revoke 4, B granted #1, A taken");
}

static void only_a_constituent_names_the_talker(void **state)
{
	(void)state;
	start();
	ask(1, .id = "sip:P@x", .alias = "sip:driver@x");
	assert_string_equal(last_text(A, MCPT_ALIAS), "sip:driver@x");
	send(B, MCPT_FLOOR_RELEASE, .reference = 1);
	ask(2, .alias = "sip:driver@x");
	assert_false(last_has(A, MCPT_GRANTED_PARTY) || last_has(A, MCPT_ALIAS));
	send(B, MCPT_FLOOR_RELEASE, .reference = 2);
	take_transcript();
	send(A, MCPT_FLOOR_REQUEST, .id = "sip:P@x", .alias = "sip:driver@x");
	expect("A granted, B taken A");
	assert_false(last_has(B, MCPT_ALIAS));
}

static void floor_taken_has_the_verified_alias(void **state)
{
	(void)state;
	start();
	update(A, (struct floor_member){ .alias = "sip:guard@x" });
	send(A, MCPT_FLOOR_REQUEST, .alias = "sip:driver@x");
	assert_string_equal(last_text(B, MCPT_ALIAS), "sip:guard@x");
	release(A);
	update(A, (struct floor_member){ .alias = "sip:guard@x", .privacy = true });
	request(A);
	assert_false(last_has(B, MCPT_ALIAS));
	expect("A granted, B taken A, A idle, B idle, A granted, B taken");
}

static void all_users_leave_with_their_leg(void **state)
{
	(void)state;
	start();
	ask_as(1, "P");
	ask_as(2, "Q");
	request(A);
	take_transcript();
	leave(B);
	expect("A granted");
	release(A);
	expect("A idle");
}

static void dead_leg_holds_the_floor_twice_at_most(void **state)
{
	(void)state;
	settings.t20 = 0;
	start();
	ask_as(1, "P");
	ask_as(2, "Q");
	ask_as(3, "R");
	request(A);
	take_transcript();
	expect_after(T1_MS, "B granted #2, A taken Q");
	expect_after(T1_MS, "B deny 1 #3, A granted, B taken A");
}

static void late_report_is_a_request(void **state)
{
	(void)state;
	start();
	report(1, 5);
	expect("B granted #1, A taken R");
	report(2, 5);
	expect("B revoke 4 #2");
	report(3, PRE_EMPTIVE);
	expect("B revoke 4 #1, B granted #3, A taken R");
}

static void report_emergency(uint32_t reference)
{
	const struct floor_reported_talker talker = { .present = true,
		                                      .ssrc = reference,
		                                      .id = "sip:E@x",
		                                      .reference = reference,
		                                      .indicator = MCPT_INDICATOR_EMERGENCY };

	floor_report_talker(participants[B], &talker, now);
}

static void ask_urgently(uint32_t reference)
{
	ask(reference, .id = "sip:E@x", .ssrc = reference, .cannot_queue = true,
	    .indicator = MCPT_INDICATOR_EMERGENCY);
}

static void urgent_reported_talker_displaces_the_holder_at_once(void **state)
{
	(void)state;
	settings.urgency = URGENCY_EMERGENCY;
	start_with_a_talking();
	report_emergency(1);
	expect("A revoke 4, B granted #1, A taken E");
	assert_true(speak_as(1));
	assert_false(speak(A));
}

static void report_ends_the_grace_time_that_its_request_began(void **state)
{
	(void)state;
	settings.urgency = URGENCY_EMERGENCY;
	start_with_a_talking();
	ask_urgently(1);
	expect("A revoke 4");
	report_emergency(1);
	expect("B granted #1, A taken E");
}

static void report_and_request_may_both_overtake_the_upgrade(void **state)
{
	(void)state;
	start_with_a_talking();
	report_emergency(1);
	ask_urgently(1);
	expect("");
	floor_set_urgency(server, URGENCY_EMERGENCY, now);
	expect("A revoke 4, B granted #1, A taken E");
}

static void reported_talker_has_no_grace_time_against_an_emergency(void **state)
{
	(void)state;
	settings.urgency = URGENCY_EMERGENCY;
	start();
	report(1, PRE_EMPTIVE);
	take_transcript();
	ask_urgently(2);
	expect("B revoke 4 #1, B granted #2, A taken E");
}

static void reported_talker_has_its_grace_time_against_a_priority(void **state)
{
	(void)state;
	start();
	report(1, 5);
	take_transcript();
	request_at(A, PRE_EMPTIVE);
	expect("A position 1, B revoke 4 #1");
	assert_true(speak_as(1));
}

static void reported_talker_does_not_wait_for_a_better_one_to_finish(void **state)
{
	(void)state;
	start();
	request_at(A, 20);
	speak_for(A, T2_MS);
	take_transcript();
	report(1, PRE_EMPTIVE);
	expect("B revoke 4 #1");
	assert_true(speak(A));
}

static void urgent_request_starts_the_floor(void **state)
{
	(void)state;
	settings.temporary = true;
	settings.urgency = URGENCY_EMERGENCY;
	start();
	report(1, PRE_EMPTIVE);
	expect("");
	ask_urgently(2);
	expect("B granted #2, A taken E, B revoke 4 #1");
	floor_start(server, now);
}

static void reported_talker_takes_no_place_in_the_queue(void **state)
{
	(void)state;
	settings.temporary = true;
	settings.queue_depth = 1;
	start();
	report(1, 5);
	ask(2, .priority = 4, .cannot_queue = true); /* its report is yet to come */
	ask(3, .priority = 1);
	expect("B position 1 #3");
	floor_start(server, now);
	ask(3, .priority = 1);
	expect("B granted #1, A taken R, B deny 1 #2, B position 1 #3");
}

static void report_does_not_undo_what_the_user_has_said(void **state)
{
	(void)state;
	start();
	ask_as(1, "P");
	report(1, 0);
	ask_as(2, "Q");
	report(2, 0);
	send(B, MCPT_FLOOR_RELEASE, .reference = 1);
	report(1, 0);
	expect("B granted #1, A taken P, B position 1 #2, B revoke 4 #2, A idle, B idle");
}

static void speech_that_is_never_reported_is_revoked(void **state)
{
	(void)state;
	join(A, PLAIN);
	join(B, CONSTITUENT);
	assert_false(speak_as(1));
	expect("A idle, B idle");
	pass(2000);
	for (int second = 0; second < 4; second++) {
		assert_false(speak_as(1));
		assert_false(speak_as(1));
		expect("B revoke 3");
		pass(REPEAT_MS);
	}
}

static void early_requests_beyond_the_queue_are_kept(void **state)
{
	(void)state;
	settings.temporary = true;
	settings.queue_depth = 1;
	start();
	ask_as(1, "P");
	ask(2, .id = "sip:Q@x", .priority = 5);
	expect("B position 1 #1");
	floor_start(server, now);
	expect("B granted #2, A taken Q");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		call_test(users_queue_with_each_other_and_with_clients),
		call_test(user_pre_empts_another_of_its_leg),
		call_test(waiting_user_cannot_take_a_talkers_speech_for_its_own),
		call_test(queueing_is_by_track_info),
		call_test(full_leg_makes_room_only_for_a_better_request),
		call_test(talkers_of_one_leg_have_their_own_timers),
		call_test(user_overrides_another_of_its_leg),
		call_test(urgency_counts_up_to_that_of_the_call),
		call_test(request_may_overtake_the_upgrade),
		call_test(only_a_constituent_names_the_talker),
		call_test(floor_taken_has_the_verified_alias),
		call_test(all_users_leave_with_their_leg),
		call_test(dead_leg_holds_the_floor_twice_at_most),
		call_test(late_report_is_a_request),
		call_test(urgent_reported_talker_displaces_the_holder_at_once),
		call_test(report_ends_the_grace_time_that_its_request_began),
		call_test(report_and_request_may_both_overtake_the_upgrade),
		call_test(reported_talker_has_no_grace_time_against_an_emergency),
		call_test(reported_talker_has_its_grace_time_against_a_priority),
		call_test(reported_talker_does_not_wait_for_a_better_one_to_finish),
		call_test(urgent_request_starts_the_floor),
		call_test(reported_talker_takes_no_place_in_the_queue),
		call_test(report_does_not_undo_what_the_user_has_said),
		call_test(speech_that_is_never_reported_is_revoked),
		call_test(early_requests_beyond_the_queue_are_kept),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
