/* The non-controlling function (TS 24.380 6.5.4, 6.5.5). S is the controlling one. */
#include "call.h"

#define answer(number, ...) send(S, __VA_ARGS__, .reference = drawn(number))

static void start(void)
{
	join(S, SUPERIOR);
	start_call(2, QUEUEING);
}

/* A is #1. */
static void start_with_a_talking(void)
{
	start();
	request(A);
	answer(1, MCPT_FLOOR_GRANTED);
	expect("S request A #1, A granted, B taken A");
}

static void start_with_a_queued(void)
{
	start();
	send(S, MCPT_FLOOR_TAKEN, .id = "sip:X@x", .ssrc = 9);
	request(A);
	answer(1, MCPT_FLOOR_QUEUE_POSITION_INFO, .position = 2);
	expect("A taken X, B taken X, S request A #1, A position 2");
}

static void request_says_what_call_control_knows(void **state)
{
	(void)state;
	start();
	update(A, (struct floor_member){ .max_priority = 5,
	                                 .alias = "sip:guard@x",
	                                 .urgency = URGENCY_EMERGENCY });
	send(A, MCPT_FLOOR_REQUEST, .priority = 9, .id = "sip:X@x", .alias = "sip:driver@x");
	expect("S request A #1");
	assert_int_equal(last_number(S, MCPT_PRIORITY), 5);
	assert_int_equal(last_number(S, MCPT_INDICATOR), 0x1100);
	assert_int_equal(last_number(S, MCPT_TRACK_INFO), false);
	assert_string_equal(last_text(S, MCPT_ALIAS), "sip:guard@x");

	update(B,
	       (struct floor_member){ .queueing = true, .privacy = true, .alias = "sip:guard@x" });
	send(B, MCPT_FLOOR_REQUEST, .indicator = MCPT_INDICATOR_EMERGENCY);
	expect("S request #2");
	assert_int_equal(last_number(S, MCPT_INDICATOR), 0x8100);
	assert_int_equal(last_number(S, MCPT_TRACK_INFO), true);
	assert_false(last_has(S, MCPT_ALIAS));
}

static void track_info_of_a_member_is_extended_and_restored(void **state)
{
	(void)state;
	start();
	send(A, MCPT_FLOOR_REQUEST, .reference = 7);
	assert_string_equal(last_text(S, MCPT_TRACK_INFO), "|||");
	answer(1, MCPT_FLOOR_DENY, .cause = 1);
	expect("S request A #1, A deny 1 #7");
}

static void receive_only_member_is_denied_here(void **state)
{
	(void)state;
	start_with_a_talking();
	update(B, (struct floor_member){ .receive_only = true });
	request(B);
	update(A, (struct floor_member){ .receive_only = true });
	expect("B deny 5, A revoke 3, S release #1");
	assert_false(speak(A));
}

static void only_permitted_speech_passes(void **state)
{
	(void)state;
	start_with_a_talking();
	assert_true(speak(A));
	assert_true(speak(S));
	assert_false(speak(B));
	assert_false(speak(B));
	expect("B revoke 3");
	release(A);
	assert_false(speak(A));
	send(S, MCPT_FLOOR_IDLE);
	expect("S release #1, A idle, B idle");
}

static void announcements_are_renumbered(void **state)
{
	(void)state;
	start();

	uint32_t sequence = last_number(B, MCPT_SEQUENCE);

	send(S, MCPT_FLOOR_TAKEN, .id = "sip:X@x", .sequence = 900, .indicator = 0x1000,
	     .ack = true);
	expect("S ack 2, A taken X, B taken X");
	assert_int_equal(last_number(S, MCPT_SOURCE), MCPT_SOURCE_NON_CONTROLLING);
	assert_int_equal(last_number(B, MCPT_SEQUENCE), sequence + 1);
	assert_int_equal(last_number(B, MCPT_INDICATOR), 0x1100);
	send(S, MCPT_FLOOR_IDLE, .sequence = 3);
	expect("A idle, B idle");
	assert_int_equal(last_number(B, MCPT_SEQUENCE), sequence + 2);
}

static void joiner_is_told_the_present_state(void **state)
{
	(void)state;
	start();
	send(S, MCPT_FLOOR_TAKEN, .id = "sip:X@x", .alias = "sip:driver@x", .ssrc = 9);
	take_transcript();
	join(C, (struct floor_member){ .implicit = FLOOR_IMPLICIT_REQUEST });
	expect("S request C #1, C taken X");
	assert_int_equal(last_number(C, MCPT_SSRC), 9);
	assert_string_equal(last_text(C, MCPT_ALIAS), "sip:driver@x");
	send(S, MCPT_FLOOR_IDLE);
	join(D, PLAIN);
	join(E, (struct floor_member){ .implicit = FLOOR_IMPLICIT_ORIGINATOR });
	expect("A idle, B idle, D idle, S request E #2");
}

static void floor_passes_between_members(void **state)
{
	(void)state;
	start_with_a_talking();
	request_at(B, PRE_EMPTIVE);
	answer(1, MCPT_FLOOR_REVOKE, .cause = 4);
	assert_true(speak(A));
	answer(2, MCPT_FLOOR_GRANTED);
	expect("S request B #2, A revoke 4, B granted, A taken B");
	assert_false(speak(A));
	assert_true(speak(B));
	send(S, MCPT_FLOOR_TAKEN, .id = "sip:X@x");
	expect("A taken X, B taken X");
	assert_false(speak(B));
}

static void member_that_leaves_is_released(void **state)
{
	(void)state;
	start_with_a_talking();
	join(C, PLAIN);
	request(B);
	take_transcript();
	leave(C);
	leave(B);
	leave(A);
	expect("S release #2, S release #1");
	answer(2, MCPT_FLOOR_GRANTED);
	answer(1, MCPT_FLOOR_REVOKE, .cause = 3);
	expect("S release #2, S release #1");
}

static void unanswered_request_is_repeated_and_then_denied(void **state)
{
	(void)state;
	start();
	request(A);
	for (int sent = 1; sent < 10; sent++) {
		expect("S request A #1");
		pass(REPEAT_MS);
	}
	expect("S request A #1");
	expect_after(REPEAT_MS, "S release #1, A deny 2");
	assert_true(floor_deadline(server) == FLOOR_NEVER);
}

static void unanswered_release_is_repeated_and_then_answered(void **state)
{
	(void)state;
	start_with_a_talking();
	release(A);
	pass(2 * (uint64_t)REPEAT_MS);
	expect("S release #1, S release #1, S release #1");
	expect_after(REPEAT_MS, "A idle, B idle");
}

static void queued_request_is_refreshed_quietly(void **state)
{
	(void)state;
	start_with_a_queued();
	expect_after(3 * (uint64_t)REPEAT_MS, "S request A #1");
	answer(1, MCPT_FLOOR_QUEUE_POSITION_INFO, .position = 2);
	ask_position(A);
	ask_position(B);
	answer(1, MCPT_FLOOR_QUEUE_POSITION_INFO, .position = 2);
	expect("S position? #1, B position 254, A position 2");
	send(S, MCPT_FLOOR_IDLE);
	expect("A idle, B idle");
	assert_true(floor_deadline(server) == FLOOR_NEVER);
}

static void revoke_without_track_info_is_for_whoever_talks(void **state)
{
	(void)state;
	start_with_a_talking();
	send(S, MCPT_FLOOR_REVOKE, .cause = 3);
	expect("A revoke 3, S release #1");
	assert_false(speak(A));
}

static void request_of_a_talker_outlives_a_lost_end(void **state)
{
	(void)state;
	start_with_a_talking();
	request(A);
	expect("S request A #1");
	expect_after(REPEAT_MS, "S request A #1");
	assert_true(speak(A));
	answer(1, MCPT_FLOOR_QUEUE_POSITION_INFO, .position = 1);
	expect("A position 1");
	assert_false(speak(A));
}

static void silent_talker_is_released_after_twice_t1(void **state)
{
	(void)state;
	start_with_a_talking();
	pass(1000);
	assert_true(speak(A));
	expect_after(2 * (uint64_t)T1_MS, "S release #1");
	assert_false(floor_has_talker(server));
}

static void member_outlasts_a_dual_floor(void **state)
{
	(void)state;
	start_with_a_talking();
	send(S, MCPT_FLOOR_TAKEN, .id = "sip:X@x", .indicator = MCPT_INDICATOR_DUAL_FLOOR);
	join(C, PLAIN);
	expect("A taken X (G), B taken X (G), C taken A, C taken X (G)");
	send(S, MCPT_FLOOR_IDLE, .indicator = MCPT_INDICATOR_DUAL_FLOOR);
	expect("A idle (G), B idle (G), C idle (G), B taken A, C taken A");
	assert_true(speak(A));
}

static void members_talk_beside_others(void **state)
{
	(void)state;
	start();
	send(S, MCPT_FLOOR_TAKEN, .id = "sip:X@x", .indicator = MCPT_INDICATOR_MULTI_TALKER);
	request(A);
	answer(1, MCPT_FLOOR_GRANTED, .indicator = MCPT_INDICATOR_MULTI_TALKER);
	assert_string_equal(last_text(B, MCPT_GRANTED_USERS), "sip:X@x|sip:A@x");
	take_transcript();
	send(S, MCPT_FLOOR_RELEASE_MULTI_TALKER, .id = "sip:X@x");
	assert_true(speak(A));
	send(S, MCPT_FLOOR_RELEASE_MULTI_TALKER, .id = "sip:A@x");
	assert_false(speak(A));
	expect("A released X, B released X, B released A");
}

static void upgrade_is_passed_up(void **state)
{
	(void)state;
	start_with_a_queued();
	update(A, URGENT(EMERGENCY));
	expect("S request A #1");
	assert_int_equal(last_number(S, MCPT_INDICATOR), 0x1100);
	answer(1, MCPT_FLOOR_GRANTED);
	answer(1, MCPT_FLOOR_REVOKE, .cause = 2);
	take_transcript();
	update(A, (struct floor_member){ .urgency = URGENCY_EMERGENCY,
	                                 .implicit = FLOOR_IMPLICIT_REQUEST });
	expect("S release #1, S request A #1");
}

static void moderation_needs_the_authority_of_the_member(void **state)
{
	(void)state;
	start_with_a_queued();
	send(B, MCPT_FLOOR_REVOKE_REQUEST, .users = { "sip:X@x" });
	send(B, MCPT_QUEUED_FLOOR_REQUESTS);
	send(A, MCPT_QUEUED_FLOOR_REQUESTS);
	expect("B cancelled 1, A cancelled 0, S release #1");
	request(A);
	update(B, (struct floor_member){ .may_cancel_queued = true });
	send(B, MCPT_FLOOR_REVOKE_REQUEST, .users = { "sip:X@x" });
	send(B, MCPT_QUEUED_FLOOR_REQUESTS, .users = { "sip:A@x" });
	expect("S request A #1, S revoke? #2, S cancelled #2");
	assert_string_equal(last_text(S, MCPT_QUEUED_USERS), "sip:A@x");
	answer(1, MCPT_QUEUED_FLOOR_REQUESTS, .purpose = MCPT_CANCEL_NOTIFICATION);
	answer(2, MCPT_QUEUED_FLOOR_REQUESTS, .purpose = MCPT_CANCEL_RESULT);
	expect("A cancelled, B cancelled");
	assert_true(floor_deadline(server) == FLOOR_NEVER);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		call_test(request_says_what_call_control_knows),
		call_test(track_info_of_a_member_is_extended_and_restored),
		call_test(receive_only_member_is_denied_here),
		call_test(only_permitted_speech_passes),
		call_test(announcements_are_renumbered),
		call_test(joiner_is_told_the_present_state),
		call_test(floor_passes_between_members),
		call_test(member_that_leaves_is_released),
		call_test(unanswered_request_is_repeated_and_then_denied),
		call_test(unanswered_release_is_repeated_and_then_answered),
		call_test(queued_request_is_refreshed_quietly),
		call_test(revoke_without_track_info_is_for_whoever_talks),
		call_test(request_of_a_talker_outlives_a_lost_end),
		call_test(silent_talker_is_released_after_twice_t1),
		call_test(member_outlasts_a_dual_floor),
		call_test(members_talk_beside_others),
		call_test(upgrade_is_passed_up),
		call_test(moderation_needs_the_authority_of_the_member),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
