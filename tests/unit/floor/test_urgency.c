/* Emergency and imminent peril: TS 24.380 4.1.1.4, 6.3.4.4.7 and 6.3.4.4.12. */
#include "call.h"

static void declare(int who, enum urgency urgency)
{
	struct floor_member member = QUEUEING;

	member.urgency = urgency;
	update(who, member);
}

static void upgrade(int who)
{
	update(who, (struct floor_member){ .max_priority = 3,
	                                   .urgency = URGENCY_EMERGENCY,
	                                   .implicit = FLOOR_IMPLICIT_REQUEST });
}

static void urgency_outranks_priority(void **state)
{
	(void)state;
	settings.t3 = 0;
	start_call(1, RANKED);
	join(B, URGENT(IMMINENT_PERIL));
	join(C, URGENT(EMERGENCY));
	request_at(A, 20);
	take_transcript();
	request_at(B, 5);
	expect("A revoke 4, B granted, A taken B, C taken B");
	request_at(A, 20);
	request(C);
	expect("A deny 1, B revoke 4, C granted, A taken C, B taken C");
	request_at(B, 20);
	expect("B deny 1");
}

static void priority_decides_between_emergencies(void **state)
{
	(void)state;
	start_talking(2, URGENT(EMERGENCY));
	request_at(B, PRE_EMPTIVE - 1);
	expect("B deny 1");
	request_at(B, PRE_EMPTIVE);
	expect("A revoke 4");
}

static void indicator_can_forgo_urgency(void **state)
{
	(void)state;
	start_talking(2, PLAIN);
	update(B, URGENT(EMERGENCY));
	send(B, MCPT_FLOOR_REQUEST, .indicator = MCPT_INDICATOR_NORMAL);
	send(B, MCPT_FLOOR_REQUEST, .indicator = MCPT_INDICATOR_IMMINENT_PERIL);
	expect("B deny 1, B deny 1");
	send(B, MCPT_FLOOR_REQUEST, .indicator = MCPT_INDICATOR_EMERGENCY);
	expect("A revoke 4");
}

static void emergencies_pass_a_full_queue(void **state)
{
	(void)state;
	settings.queue_depth = 1;
	start_talking(4, QUEUEING);
	declare(C, URGENCY_EMERGENCY);
	declare(D, URGENCY_EMERGENCY);
	request(B);
	request(C);
	request(D);
	expect("B position 1, C position 1, A revoke 4, D position 2");
	release(A);
	release(C);
	expect("C granted, A taken C, B taken C, D taken C, D granted, A taken D, B taken D, C "
	       "taken D");
}

static void emergency_displaces_a_pre_emption(void **state)
{
	(void)state;
	start_talking(3, RANKED);
	update(C, URGENT(EMERGENCY));
	request_at(B, 20);
	request(C);
	release(A);
	expect("A revoke 4, B deny 1, C granted, A taken C, B taken C");
}

static void queued_request_is_ranked_anew(void **state)
{
	(void)state;
	start_talking(3, QUEUEING);
	request(B);
	request(C);
	take_transcript();
	declare(C, URGENCY_EMERGENCY);
	expect("C position 1, A revoke 4");
	declare(C, URGENCY_NORMAL);
	expect("C position 2");
}

static void grant_is_ranked_anew(void **state)
{
	(void)state;
	start_talking(2, QUEUEING);
	declare(A, URGENCY_EMERGENCY);
	declare(B, URGENCY_EMERGENCY);
	request(B);
	expect("B position 1");
	declare(A, URGENCY_NORMAL);
	expect("A revoke 4");
}

/* 6.3.4.4.12, 6.3.5.4.8 */
static void upgrade_pre_empts(void **state)
{
	(void)state;
	start_talking(2, PLAIN);
	upgrade(B);
	expect("A revoke 4");
	release(A);
	expect("B granted, A taken B");
	assert_int_equal(last_number(B, MCPT_PRIORITY), 3);
	upgrade(A);
	expect("A deny 1");
}

static void upgrade_takes_an_idle_floor(void **state)
{
	(void)state;
	start_call(2, PLAIN);
	upgrade(B);
	expect("B granted, A taken B");
}

static void upgrade_by_the_holder_protects_it(void **state)
{
	(void)state;
	start_talking(2, RANKED);
	upgrade(A);
	request_at(B, 20);
	expect("A granted, B deny 1");
}

static void upgrade_in_the_grace_time_wins_the_floor_back(void **state)
{
	(void)state;
	start_talking(2, RANKED);
	request_at(B, 20);
	upgrade(A);
	expect("A revoke 4, A granted, B taken A, B deny 1");
	speak_for(A, 10000);
	expect("");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		call_test(urgency_outranks_priority),
		call_test(priority_decides_between_emergencies),
		call_test(indicator_can_forgo_urgency),
		call_test(emergencies_pass_a_full_queue),
		call_test(emergency_displaces_a_pre_emption),
		call_test(queued_request_is_ranked_anew),
		call_test(grant_is_ranked_anew),
		call_test(upgrade_pre_empts),
		call_test(upgrade_takes_an_idle_floor),
		call_test(upgrade_by_the_holder_protects_it),
		call_test(upgrade_in_the_grace_time_wins_the_floor_back),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
