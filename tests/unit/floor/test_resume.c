/* A floor control server that goes on from a memo. */
#include <stdlib.h>

#include "call.h"

enum {
	TALKER_WAIT_MS = 200,
	DOUBT_MS = 3000,
};

static struct floor_member numbered(int who, struct floor_member member)
{
	member.serial = (uint32_t)who + 1;
	return member;
}

static void begin(int count)
{
	for (int who = 0; who < count; who++)
		join(who, numbered(who, QUEUEING));
	take_transcript();
}

/* Those from `first` up to `end` are in the new server's call. Takes over the memo. */
static void restart(struct floor_memo *memo, int first, int end, struct floor_member member)
{
	take_transcript();
	floor_server_free(server);
	open_call();
	floor_suspend(server);
	for (int who = first; who < end; who++)
		join(who, numbered(who, member));
	expect("");
	floor_resume(server, memo, now);
	free(memo);
}

static void talker_and_queue_go_on(void **state)
{
	(void)state;
	begin(4);
	request(A);
	request_at(B, 1);
	request_at(C, 5);
	restart(floor_memo_take(server), A, E, QUEUEING);
	expect("B taken A, C taken A, D taken A");
	assert_true(speak(A));
	ask_position(B);
	expect("B position 2");
	release(A);
	expect("C granted, A taken C, B taken C, D taken C");
}

static void idle_floor_is_announced_with_a_later_number(void **state)
{
	(void)state;
	begin(2);

	uint32_t ssrc = last_message(B).header.ssrc;
	uint32_t sequence = last_number(B, MCPT_SEQUENCE);
	restart(floor_memo_take(server), A, C, QUEUEING);
	assert_int_equal(last_message(B).header.ssrc, ssrc);
	assert_true(last_number(B, MCPT_SEQUENCE) > sequence + settings.c7);
	expect("A idle, B idle");
	expect_after(T4_MS, "inactive");
}

static void queue_moves_up_if_the_talker_is_gone(void **state)
{
	(void)state;
	begin(3);
	request(A);
	request(B);
	restart(floor_memo_take(server), B, D, QUEUEING);
	expect("B granted, C taken B");
}

static void revoked_talker_stays_revoked(void **state)
{
	(void)state;
	begin(2);
	request(A);
	request_at(B, PRE_EMPTIVE);
	restart(floor_memo_take(server), A, C, QUEUEING);
	expect("B taken A, A revoke 4");
	release(A);
	expect("B granted, A taken B");
}

/* The memo says that A talks, but the floor had just passed to B. */
static void restart_out_of_date(struct floor_member member)
{
	begin(3);
	request(A);

	struct floor_memo *memo = floor_memo_take(server);
	release(A);
	request(B);
	restart(memo, A, D, member);
	take_transcript();
}

static void whoever_talks_is_believed(void **state)
{
	(void)state;
	restart_out_of_date(QUEUEING);
	assert_false(speak(B));
	pass(TALKER_WAIT_MS);
	expect("");
	assert_true(speak(B));
	expect("B granted, A taken B, C taken B");
	assert_false(speak(C));
	expect("C revoke 3");
}

static void silent_talker_holds_nobody_up(void **state)
{
	(void)state;
	restart_out_of_date(PLAIN);
	request(C);
	expect("C deny 1");
	pass(TALKER_WAIT_MS);
	request(C);
	expect("A idle, B idle, C idle, C granted, A taken C, B taken C");
}

static void talker_that_is_heard_keeps_the_floor(void **state)
{
	(void)state;
	restart_out_of_date(QUEUEING);
	assert_true(speak(A));
	pass(TALKER_WAIT_MS);
	assert_false(speak(B));
	expect("B revoke 3");
}

static void doubt_passes(void **state)
{
	(void)state;
	restart_out_of_date(QUEUEING);
	pass(DOUBT_MS);
	assert_false(speak(B));
	expect("B revoke 3");
}

static void listener_is_never_believed(void **state)
{
	(void)state;
	restart_out_of_date((struct floor_member){ .receive_only = true });
	pass(TALKER_WAIT_MS);
	assert_false(speak(B));
	expect("B revoke 3");
}

static void memo_tells_who_talks_and_waits(void **state)
{
	(void)state;
	begin(4);

	uint32_t revision = floor_revision(server);
	request(A);
	request(B);
	request_at(C, 1);
	assert_int_not_equal(floor_revision(server), revision);

	struct floor_memo *memo = floor_memo_take(server);
	assert_true(floor_memo_standing(memo, A + 1).talking);
	assert_int_equal(floor_memo_standing(memo, B + 1).queue_position, 2);
	assert_int_equal(floor_memo_standing(memo, C + 1).queue_position, 1);
	assert_int_equal(floor_memo_standing(memo, D + 1).queue_position, 0);
	assert_int_equal(floor_memo_grants(memo), 1);
	free(memo);

	speak(A);
	revision = floor_revision(server);
	speak(A);
	assert_int_equal(floor_revision(server), revision);
	take_transcript();
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		call_test(talker_and_queue_go_on),
		call_test(idle_floor_is_announced_with_a_later_number),
		call_test(queue_moves_up_if_the_talker_is_gone),
		call_test(revoked_talker_stays_revoked),
		call_test(whoever_talks_is_believed),
		call_test(talker_that_is_heard_keeps_the_floor),
		call_test(silent_talker_holds_nobody_up),
		call_test(doubt_passes),
		call_test(listener_is_never_believed),
		call_test(memo_tells_who_talks_and_waits),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
