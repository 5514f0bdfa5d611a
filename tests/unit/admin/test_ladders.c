/* What is kept when there is not room for all. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>

#include <cmocka.h>

#include "ladders.h"

enum {
	MESSAGE_BYTES = 10000,
	CALLS = LADDERS_BYTES / MESSAGE_BYTES + 100,
};

static struct ladders ladders;
static struct ledger_entry *entries[CALLS];

size_t sip_tapped_copy(const struct sip_tapped *message, char *bytes, size_t size)
{
	if (size)
		memset(bytes, 'x', size);
	return MESSAGE_BYTES;
}

uint64_t ledger_now(void)
{
	return 1;
}

struct ledger_entry *ledger_namesake(const struct ledger *ledger, const char *name,
                                     const struct ledger_entry *other_than)
{
	return NULL;
}

static void take(const char *method, const char *call_id, uint32_t cseq)
{
	const struct sip_tapped message = {
		.is_request = true, .method = method, .cseq = cseq, .call_id = call_id
	};

	ladders_take_message(&ladders, &message);
}

static void begin(size_t index, const char *call_id, uint32_t cseq)
{
	entries[index] = calloc(1, sizeof(struct ledger_entry));
	assert_non_null(entries[index]);
	take("INVITE", call_id, cseq);
	ladders_join(&ladders, entries[index], call_id);
}

static void end(size_t index)
{
	entries[index]->ended = 1;
	ladders_finish(&ladders, entries[index]);
}

static const char *numbered(size_t number)
{
	static char text[32];

	snprintf(text, sizeof(text), "%zu", number);
	return text;
}

static const struct ladder *ladder_at(size_t index)
{
	return entries[index]->annex;
}

static size_t rung_count(size_t index)
{
	const struct rung *rung;
	size_t count = 0;

	STAILQ_FOREACH (rung, &ladder_at(index)->rungs, link)
		count++;
	return count;
}

static int set_up(void **state)
{
	ladders_init(&ladders);
	return 0;
}

static int tear_down(void **state)
{
	for (size_t i = 0; i < CALLS && entries[i]; i++) {
		ladders_forget(&ladders, entries[i]);
		free(entries[i]);
		entries[i] = NULL;
	}
	assert_int_equal(ladders_bytes(&ladders), ladders.loose.bytes);
	ladders_free(&ladders);
	assert_null(ladders.dialogs);
	return 0;
}

static void finished_calls_make_way_first(void **state)
{
	for (size_t i = 0; i < CALLS; i++) {
		begin(i, numbered(i), 1);
		if (i > 0)
			end(i);
		assert_true(ladders_bytes(&ladders) <= LADDERS_BYTES);
	}
	assert_int_equal(rung_count(0), 1);
	assert_int_equal(rung_count(1), 0);
	assert_int_equal(ladder_at(1)->omitted, 1);
	assert_int_equal(rung_count(CALLS - 1), 1);
}

static void then_the_oldest_live_ones(void **state)
{
	for (size_t i = 0; i < CALLS; i++)
		begin(i, numbered(i), 1);
	ladders_join(&ladders, entries[0], "another dialog");
	take("BYE", numbered(0), 2);
	end(0);
	assert_true(ladders_bytes(&ladders) <= LADDERS_BYTES);
	assert_int_equal(rung_count(0), 0);
	assert_int_equal(rung_count(CALLS - 1), 1);
}

static void strangers_push_no_call_out(void **state)
{
	begin(0, "call", 1);
	end(0);
	for (size_t i = 0; i < CALLS; i++)
		take("INVITE", numbered(i), 1);
	assert_true(ladders_bytes(&ladders) <= LOOSE_LADDERS_BYTES + ladder_at(0)->bytes);
	assert_int_equal(rung_count(0), 1);
}

static void a_large_group_stays_within_its_share(void **state)
{
	begin(0, "call", 1);
	for (size_t i = 0; i < 100; i++) {
		take("INVITE", numbered(i), 1);
		ladders_join(&ladders, entries[0], numbered(i));
	}
	assert_true(ladders_bytes(&ladders) <= LADDER_BYTES);
	assert_int_equal(rung_count(0) + ladder_at(0)->omitted, 101);
}

static void a_new_attempt_is_a_new_ladder_but_a_retransmission_is_not(void **state)
{
	begin(0, "call", 1);
	end(0);
	take("INVITE", "call", 1);
	begin(1, "call", 2);
	take("BYE", "call", 3);
	take("REGISTER", "no call", 1);
	assert_int_equal(rung_count(0), 2);
	assert_int_equal(rung_count(1), 2);
	assert_int_equal(ladders.loose.bytes, 0);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(finished_calls_make_way_first),
		TEST(then_the_oldest_live_ones),
		TEST(strangers_push_no_call_out),
		TEST(a_large_group_stays_within_its_share),
		TEST(a_new_attempt_is_a_new_ladder_but_a_retransmission_is_not),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
