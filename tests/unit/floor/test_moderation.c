/* Queued Floor Requests (TS 24.380 6.3.4.4.13) and Floor Revoke Request (6.3.4.4.16). */
#include "call.h"

/* A talks, B and C wait, and D is a dispatcher. */
static void start_waiting(void)
{
	start_talking(3, QUEUEING);
	join(D, (struct floor_member){ .may_cancel_queued = true });
	request(B);
	request(C);
	expect("D taken A, B position 1, C position 2");
}

static void listed_requests_are_cancelled(void **state)
{
	(void)state;
	start_waiting();
	send(D, MCPT_QUEUED_FLOOR_REQUESTS, .users = { "sip:B@x" });
	expect("B cancelled, D cancelled 0");
	assert_int_equal(last_number(B, MCPT_QUEUED_PURPOSE), MCPT_CANCEL_NOTIFICATION);
	assert_int_equal(last_number(D, MCPT_QUEUED_PURPOSE), MCPT_CANCEL_RESULT);
	ask_position(C);
	send(D, MCPT_QUEUED_FLOOR_REQUESTS, .users = { "sip:B@x", "sip:C@" });
	expect("C position 1, D cancelled 3");
	send(D, MCPT_QUEUED_FLOOR_REQUESTS, .users = { "sip:B@x", "sip:C@x" });
	expect("C cancelled, D cancelled 4");
}

static void no_list_cancels_all(void **state)
{
	(void)state;
	start_waiting();
	send(D, MCPT_QUEUED_FLOOR_REQUESTS);
	expect("B cancelled, C cancelled, D cancelled 0");
	send(D, MCPT_QUEUED_FLOOR_REQUESTS);
	release(A);
	expect("D cancelled 2, A idle, B idle, C idle, D idle");
}

static void others_cancel_only_their_own(void **state)
{
	(void)state;
	start_waiting();
	send(A, MCPT_QUEUED_FLOOR_REQUESTS);
	send(B, MCPT_QUEUED_FLOOR_REQUESTS, .users = { "sip:C@x" });
	expect("A cancelled 1, B cancelled 1");
	send(B, MCPT_QUEUED_FLOOR_REQUESTS);
	ask_position(C);
	expect("B cancelled 0, C position 1");
	send(C, MCPT_QUEUED_FLOOR_REQUESTS, .users = { "sip:C@x" });
	ask_position(C);
	expect("C cancelled 0, C position 254");
}

static void odd_messages_cancel_nothing(void **state)
{
	(void)state;
	start_waiting();
	receive(D, "8ecc0002112233444d435054");                 /* no purpose */
	receive(D, "8ecc0003112233444d43505415020002");         /* a notification */
	receive(D, "8ecc0004112233444d4350541502000016020109"); /* a list that is cut short */
	ask_position(C);
	expect("D cancelled 3, C position 2");
}

static void dispatcher_has_the_talker_revoked(void **state)
{
	(void)state;
	start_waiting();
	send(D, MCPT_FLOOR_REVOKE_REQUEST, .users = { "sip:A@x" });
	send(D, MCPT_FLOOR_REVOKE_REQUEST, .users = { "sip:A@x" });
	expect("A revoke 7");
	assert_true(speak(A));
	pass(T3_MS);
	expect("A revoke 7, A revoke 7, B granted, A taken B, C taken B, D taken B");
}

static void other_revoke_requests_are_ignored(void **state)
{
	(void)state;
	start_waiting();
	send(B, MCPT_FLOOR_REVOKE_REQUEST, .users = { "sip:A@x" });
	send(D, MCPT_FLOOR_REVOKE_REQUEST, .users = { "sip:B@x" });
	send(D, MCPT_FLOOR_REVOKE_REQUEST);
	expect("");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		call_test(listed_requests_are_cancelled),
		call_test(no_list_cancels_all),
		call_test(others_cancel_only_their_own),
		call_test(odd_messages_cancel_nothing),
		call_test(dispatcher_has_the_talker_revoked),
		call_test(other_revoke_requests_are_ignored),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
