/* Dual floor, TS 24.380 6.3.6, and what it changes in 6.3.5. */
#include "call.h"

enum {
	T11_MS = 2000,
	T12_MS = 10000
};

#define OVERRIDE_ENDS "A idle (G), B idle (G), C idle (G), B taken A, C taken A"

/* B overrides A. */
static void start_override(void)
{
	settings.dual_floor = true;
	settings.t11 = T11_MS;
	settings.t12 = T12_MS;
	start_talking(3, QUEUEING);
	request_at(B, PRE_EMPTIVE);
	expect("B granted (G), A taken B (G), C taken B (G)");
}

static void both_speak_for(uint64_t ms)
{
	for (uint64_t spoken = 0; spoken < ms; spoken += 1000) {
		assert_true(speak(A));
		speak_for(B, 1000);
	}
}

/* 6.3.6.3.2, 6.3.6.3.5, 6.3.6.3.7, 6.3.5.4.9, 6.3.5.5.9 */
static void both_talkers_are_heard(void **state)
{
	(void)state;
	start_override();
	assert_int_equal(last_number(B, MCPT_DURATION), 10);
	both_speak_for(4000);
	request(A);
	request(B);
	join(D, PLAIN);
	expect("A granted, B granted (G), D taken A, D taken B (G)");
	assert_int_equal(last_number(B, MCPT_DURATION), 6);
}

static void ordinary_request_does_not_override(void **state)
{
	(void)state;
	settings.dual_floor = true;
	start_talking(2, QUEUEING);
	request_at(B, PRE_EMPTIVE - 1);
	expect("B position 1");
}

/* 6.3.6.3.6, 6.3.5.5.3, 6.3.5.5.4, 6.3.5.4: B and C are left in 'not permitted and Floor Taken'. */
static void overrider_releases(void **state)
{
	(void)state;
	start_override();
	request(C);
	release(B);
	expect("C position 1, " OVERRIDE_ENDS);
	assert_true(speak(A));
	assert_false(speak(B));
	ask_position(B);
	ask_position(C);
	expect("B position 254, C position 1");
}

/* 6.3.6.3.3 */
static void t11_ends_the_override(void **state)
{
	(void)state;
	start_override();
	expect_after(T11_MS, OVERRIDE_ENDS);
}

/* 6.3.6.3.4 */
static void t12_revokes_without_grace(void **state)
{
	(void)state;
	start_override();
	both_speak_for(T12_MS);
	expect("B revoke 2 (G), " OVERRIDE_ENDS);
	assert_false(speak(B));
	speak_for(A, 3000);
	expect("");
}

/* 6.3.6.3.8 */
static void overrider_leaves(void **state)
{
	(void)state;
	start_override();
	leave(B);
	expect("A idle (G), C idle (G), C taken A");
}

/* 6.3.6.3.9, 6.3.5.5.3, 6.3.5.5.4 */
static void overrider_becomes_the_holder(void **state)
{
	(void)state;
	start_override();
	request(C);
	both_speak_for(1000);
	release(A);
	expect("C position 1, A idle, B idle, C idle, A taken B, C taken B");
	assert_false(speak(A));
	speak_for(B, T12_MS - 1000);
	expect("B revoke 2");
	assert_true(speak(B));
}

/* 6.3.5.6.5 */
static void overridden_talker_releases_in_its_grace_time(void **state)
{
	(void)state;
	start_override();
	update(A, (struct floor_member){ .receive_only = true });
	release(A);
	expect("A revoke 3, A idle, B idle, C idle, A taken B, C taken B");
	speak_for(B, 3000);
	expect("");
}

static void third_talker_replaces_the_weakest(void **state)
{
	(void)state;
	start_override();
	update(C, URGENT(EMERGENCY));
	request(C);
	expect("A revoke 4");
	release(A);
	expect("A idle, B idle, C idle, A taken B, C taken B, "
	       "C granted (G), A taken C (G), B taken C (G)");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		call_test(both_talkers_are_heard),
		call_test(ordinary_request_does_not_override),
		call_test(overrider_releases),
		call_test(t11_ends_the_override),
		call_test(t12_revokes_without_grace),
		call_test(overrider_leaves),
		call_test(overrider_becomes_the_holder),
		call_test(overridden_talker_releases_in_its_grace_time),
		call_test(third_talker_replaces_the_weakest),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
