/* Priority, pre-emption and the queue, TS 24.380 4.1.1.4 and 6.3.5.4.4. */
#include "call.h"
#include "mcptt/base/macros.h"

static void effective_priority(void **state)
{
	(void)state;
	const struct {
		uint8_t negotiated, requested, effective;
	} cases[] = { { 5, 3, 3 }, { 5, 200, 5 }, { 0, 200, 0 }, { 255, 255, 255 } };

	start_call(2, PLAIN);
	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		update(A, (struct floor_member){ .max_priority = cases[i].negotiated });
		request_at(A, cases[i].requested);
		assert_int_equal(last_number(A, MCPT_PRIORITY), cases[i].effective);
		release(A);
	}
	request(A);
	assert_int_equal(last_number(A, MCPT_PRIORITY), 0);
	take_transcript();
}

static void served_by_priority_then_age(void **state)
{
	(void)state;
	start_talking(4, QUEUEING);
	request_at(B, 1);
	request_at(C, 5);
	request_at(D, 5);
	expect("B position 1, C position 1, D position 2");
	release(A);
	expect("C granted, A taken C, B taken C, D taken C");
	release(C);
	expect("D granted, A taken D, B taken D, C taken D");
	pass(T1_MS);
	expect("D granted, D granted, B granted, A taken B, C taken B, D taken B");
}

/* 6.3.5.4.7 */
static void position_is_told_on_request(void **state)
{
	(void)state;
	start_talking(3, QUEUEING);
	ask_position(B);
	expect("B position 254");
	request(B);
	request_at(C, 1);
	ask_position(B);
	expect("B position 1, C position 1, B position 2");
	leave(C);
	ask_position(B);
	expect("B position 1");
}

static void repeated_request_keeps_its_place(void **state)
{
	(void)state;
	start_talking(3, QUEUEING);
	request(B);
	request(C);
	request(B);
	expect("B position 1, C position 2, B position 1");
	request_at(C, 1);
	request(C);
	expect("C position 1, C position 2");
}

static void full_queue_denies(void **state)
{
	(void)state;
	start_talking(5, QUEUEING);
	request(B);
	request(C);
	request(D);
	take_transcript();
	request_at(E, 5);
	expect("E deny 7");
	request_at(D, 5);
	expect("D position 1");
	request_at(E, PRE_EMPTIVE);
	expect("E position 1, A revoke 4");
}

static void only_a_higher_priority_pre_empts(void **state)
{
	(void)state;
	start_call(2, RANKED);
	request_at(A, 12);
	take_transcript();
	request_at(B, 12);
	expect("B deny 1");
	request_at(B, 13);
	expect("A revoke 4");
}

static void pre_emption_can_be_off(void **state)
{
	(void)state;
	settings.pre_empt_from = 256;
	start_talking(2, (struct floor_member){ .max_priority = 255 });
	request_at(B, 255);
	expect("B deny 1");
}

static void emergency_indicator_gives_no_rank(void **state)
{
	(void)state;
	start_talking(2, RANKED);
	receive(B, "80cc0003112233444d4350540d021000");
	expect("B deny 1");
}

static void higher_pre_emption_goes_first(void **state)
{
	(void)state;
	start_talking(4, QUEUEING);
	request_at(B, 11);
	request_at(C, 11);
	request_at(D, 12);
	expect("B position 1, A revoke 4, C position 2, D position 1");
	release(A);
	expect("D granted, A taken D, B taken D, C taken D");
}

static void displaced_pre_emption_without_queueing_is_denied(void **state)
{
	(void)state;
	start_talking(3, RANKED);
	request_at(B, 11);
	request_at(C, 11);
	expect("A revoke 4, C deny 1");
	request_at(C, 12);
	expect("B deny 1");
	release(A);
	release(C);
	expect("C granted, A taken C, B taken C, A idle, B idle, C idle");
}

static void withdrawn_pre_emption_leaves_the_revoke(void **state)
{
	(void)state;
	start_talking(2, RANKED);
	request_at(B, PRE_EMPTIVE);
	release(B);
	pass(T3_MS);
	expect("A revoke 4, B taken A, A revoke 4, A revoke 4, A idle, B idle");
}

static void longest_queue_in_the_largest_call(void **state)
{
	(void)state;
	settings.queue_depth = MCPT_POSITION_MAX;
	start_talking(PARTICIPANTS_MAX, QUEUEING);
	for (int who = 1; who <= MCPT_POSITION_MAX; who++) {
		request(who);
		assert_int_equal(last_number(who, MCPT_QUEUE_INFO), who);
	}
	take_transcript();
	request(300);
	request_at(301, PRE_EMPTIVE);
	ask_position(MCPT_POSITION_MAX);
	expect("? deny 7, ? position 1, A revoke 4, ? position 255");
	release(A);
	for (int who = 0; who < PARTICIPANTS_MAX; who++)
		assert_int_equal(last_message(who).header.type,
		                 who == 301 ? MCPT_FLOOR_GRANTED : MCPT_FLOOR_TAKEN);
	take_transcript();
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		call_test(effective_priority),
		call_test(served_by_priority_then_age),
		call_test(position_is_told_on_request),
		call_test(repeated_request_keeps_its_place),
		call_test(full_queue_denies),
		call_test(only_a_higher_priority_pre_empts),
		call_test(pre_emption_can_be_off),
		call_test(emergency_indicator_gives_no_rank),
		call_test(higher_pre_emption_goes_first),
		call_test(displaced_pre_emption_without_queueing_is_denied),
		call_test(withdrawn_pre_emption_leaves_the_revoke),
		call_test(longest_queue_in_the_largest_call),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
