/* Several talkers at once, TS 24.380 6.3.4.4.7a. */
#include "call.h"

#define LISTED ((struct floor_member){ .multi_talker = true, .queueing = true, .max_priority = 20 })

/* A and B talk, B at priority 1; that is the limit. */
static void start_two(void)
{
	settings.max_talkers = 2;
	start_talking(3, LISTED);
	request_at(B, 1);
	expect("B granted, A taken B, C taken B");
}

static void taken_lists_the_talkers(void **state)
{
	(void)state;
	settings.max_talkers = 2;
	start_call(1, (struct floor_member){ .has_floor_ssrc = true, .floor_ssrc = 0xa });
	join(B, LISTED);
	request(A);
	assert_true(speak(A));
	request(B);
	expect("B idle, A granted, B taken A, B granted, A taken B");
	assert_string_equal(last_hex(A), "82cc00120000000a4d43505404077369703a424078000000"
	                                 "05020001080200040d0284800e06112233440000"
	                                 "0f1102077369703a414078077369703a42407800"
	                                 "100a0200aaaa000011223344");
	assert_true(speak(A));
	assert_true(speak(B));
}

static void floor_is_idle_after_the_last_talker(void **state)
{
	(void)state;
	start_two();
	release(A);
	expect("B released A, C released A, A taken B");
	assert_int_equal(last_number(C, MCPT_INDICATOR), 0x8480);
	assert_int_equal(last_number(C, MCPT_SSRC), 0x11223344);
	assert_false(speak(A));
	assert_true(speak(B));
	leave(B);
	expect("A released B, C released B, A idle, C idle");
}

static void each_talker_has_its_own_timers(void **state)
{
	(void)state;
	start_two();
	pass(1000);
	assert_true(speak(B));
	expect_after(T1_MS - 1000, "B released A, C released A, A taken B");
	request(A);
	take_transcript();
	for (int ms = T1_MS - 1000; ms < T2_MS; ms += 1000) {
		assert_true(speak(B));
		speak_for(A, 1000);
	}
	expect("B revoke 2");
	assert_int_equal(last_number(B, MCPT_INDICATOR), 0x8480);
}

static void queue_fills_a_free_place(void **state)
{
	(void)state;
	start_two();
	request(C);
	expect("C position 1");
	release(B);
	expect("A released B, C released B, B taken A, C granted, A taken C, B taken C");
	expect_after(REPEAT_MS, "C granted");
}

static void pre_emption_revokes_the_lowest(void **state)
{
	(void)state;
	start_two();
	request_at(C, PRE_EMPTIVE);
	request_at(C, PRE_EMPTIVE);
	expect("C position 1, A revoke 4, C position 1");
}

static void each_emergency_gets_a_place(void **state)
{
	(void)state;
	start_two();
	join(D, URGENT(EMERGENCY));
	join(E, URGENT(EMERGENCY));
	request(D);
	request(E);
	expect("D taken B, E taken B, A revoke 4, B revoke 4");
	pass(T3_MS);
	take_transcript();
	assert_true(speak(D));
	assert_true(speak(E));
}

static void unlisted_member_waits_for_silence(void **state)
{
	(void)state;
	settings.max_talkers = 3;
	start_talking(2, QUEUEING);
	request(B);
	expect("B position 1");
	join(C, URGENT(EMERGENCY));
	request(C);
	expect("C taken A, C granted, A taken C, B taken C");
	leave(A);
	leave(C);
	expect("B released A, C released A, B released C, B granted");
}

static void privacy_holds_in_the_lists(void **state)
{
	(void)state;
	struct floor_field users;

	settings.max_talkers = 2;
	start_talking(2, (struct floor_member){ .multi_talker = true, .privacy = true });
	request(B);

	struct floor_message taken = last_message(A);

	assert_true(floor_find_field(&taken, MCPT_GRANTED_USERS, &users));
	assert_int_equal(users.count, 2);
	assert_memory_equal(users.values[0].bytes, "sip:anonymous@", strlen("sip:anonymous@"));
	release(B);
	expect("B granted, A taken, A released, B taken");
}

static void long_lists_are_left_out(void **state)
{
	(void)state;
	struct floor_member member = LISTED;

	memset(member.id, 'A', URI_MAX);
	settings.max_talkers = 70;
	start_call(71, member);
	for (int who = 1; who <= 70; who++) {
		request(who);
		assert_int_equal(last_message(A).header.type, MCPT_FLOOR_TAKEN);
		assert_false(last_has(A, MCPT_GRANTED_USERS));
		assert_int_equal(last_has(A, MCPT_SSRCS), who <= 63);
	}
	take_transcript();
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		call_test(taken_lists_the_talkers),
		call_test(floor_is_idle_after_the_last_talker),
		call_test(each_talker_has_its_own_timers),
		call_test(queue_fills_a_free_place),
		call_test(pre_emption_revokes_the_lowest),
		call_test(each_emergency_gets_a_place),
		call_test(unlisted_member_waits_for_silence),
		call_test(privacy_holds_in_the_lists),
		call_test(long_lists_are_left_out),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
