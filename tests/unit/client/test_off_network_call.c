/* The off-network group call machine (TS 24.379 10.2.2), on a fake clock. */
#include <stdio.h>

#include "../floor/unit.h"
#include "mcptt/base/macros.h"
#include "off_network_call.h"

enum {
	STARTED = 1700000000, /* the second in which each test begins */
	OUR_ID = 0,           /* of a call that we originate, unless a test draws another */
	SOONEST_MS = 6666,    /* two thirds of the refresh interval */
};

static struct off_call call;
static uint64_t now;
static uint32_t drawn;
static struct monp_message sent;
static char transcript[256];

static void record(const char *text)
{
	size_t used = strlen(transcript);

	snprintf(transcript + used, sizeof(transcript) - used, "%s%s", used ? ", " : "", text);
}

static void on_send(void *owner, const struct monp_message *message)
{
	static const char *const names[] = { NULL, "PROBE", "ANNOUNCEMENT", "ACCEPT" };

	(void)owner;
	sent = *message;
	record(names[message->type]);
}

static void on_news(void *owner, enum off_call_news news)
{
	static const char *const names[] = { "probing",    "incoming", "missed",
		                             "originated", "joined",   "merged",
		                             "retyped",    "left",     "expired" };

	(void)owner;
	record(names[news]);
}

static void on_accepted(void *owner, const char *user)
{
	(void)owner;
	record(user);
}

static uint32_t draw(void)
{
	return drawn;
}

static int set_up(void **state)
{
	static const struct off_call_actions actions = { on_send, on_news, on_accepted, draw };

	(void)state;
	now = STARTED * 1000ULL;
	drawn = OUR_ID;
	transcript[0] = '\0';
	off_call_init(&call, &(struct off_call_settings){ .group = "group",
	                                                  .user = "me",
	                                                  .sdp = "ours",
	                                                  .type = MONP_BASIC_CALL,
	                                                  .actions = &actions });
	return 0;
}

#define expect(text, next)                                                                         \
	do {                                                                                       \
		assert_string_equal(transcript, text);                                             \
		assert_int_equal(call.state, next);                                                \
		transcript[0] = '\0';                                                              \
	} while (0)

/* Nothing may happen before the last of these milliseconds. */
static void after(uint64_t ms)
{
	now += ms;
	assert_true(off_call_deadline(&call) >= now);
	off_call_expire(&call, now);
}

static struct monp_message bobs(void)
{
	return (struct monp_message){
		.type = MONP_ANNOUNCEMENT,
		.call = { 500, MONP_BASIC_CALL, 10000, STARTED, STARTED, "theirs", "bob", "bob" },
		.sender = "bob",
	};
}

static void hear(struct monp_message message)
{
	off_call_receive(&call, &message, now);
}

static void be_in_bobs_call(void)
{
	hear(bobs());
	expect("joined", S3_PART_OF_CALL);
}

static void probe(void)
{
	off_call_join(&call, now);
	expect("PROBE, probing", S2_WAITING_FOR_ANNOUNCEMENT);
}

static void unanswered_probes_start_a_call(void **state)
{
	(void)state;
	call.settings.confirm_mode = true;
	probe();
	for (int i = 0; i < 3; i++) {
		after(40);
		expect("PROBE", S2_WAITING_FOR_ANNOUNCEMENT);
	}
	after(30);
	expect("ANNOUNCEMENT, originated", S3_PART_OF_CALL);
	assert_true(sent.confirm_mode && !sent.probe_response);
	assert_string_equal(sent.group, "group");
	assert_string_equal(sent.call.sdp, "ours");
	assert_string_equal(sent.call.originator, "me");
	assert_int_equal(sent.call.start_time, STARTED);
	after(SOONEST_MS);
	expect("ANNOUNCEMENT", S3_PART_OF_CALL);
	assert_false(sent.confirm_mode);
}

static void an_answered_probe_joins(void **state)
{
	(void)state;
	probe();
	drawn = 20000;
	be_in_bobs_call();
	after(13333);
	expect("ANNOUNCEMENT", S3_PART_OF_CALL);
	assert_string_equal(sent.call.sdp, "theirs");
	assert_string_equal(sent.call.originator, "bob");
}

static void confirm_mode_draws_an_acceptance(void **state)
{
	struct monp_message message = bobs();

	(void)state;
	message.confirm_mode = true;
	hear(message);
	expect("joined, ACCEPT", S3_PART_OF_CALL);
	assert_int_equal(sent.call.id, 500);
	assert_string_equal(sent.sender, "me");
	message.type = MONP_ACCEPT;
	hear(message);
	expect("bob", S3_PART_OF_CALL);
	message.call.id++;
	hear(message);
	expect("", S3_PART_OF_CALL);
}

static void the_user_accepts_rejects_or_misses(void **state)
{
	for (int confirm = 0; confirm <= 1; confirm++) {
		for (int choice = 0; choice < 3; choice++) {
			struct monp_message message = bobs();

			set_up(state);
			call.settings.user_must_agree = true;
			message.confirm_mode = confirm;
			hear(message);
			expect("incoming", S4_PENDING_USER_ACTION + confirm);
			if (choice == 0) {
				off_call_join(&call, now);
				expect(confirm ? "joined, ACCEPT" : "joined", S3_PART_OF_CALL);
				continue;
			}
			if (choice == 1)
				off_call_leave(&call, now);
			else
				after(30000);
			expect("missed", S6_IGNORING_ANNOUNCEMENTS);
		}
	}
}

static void anothers_announcement_stands_for_ours(void **state)
{
	(void)state;
	be_in_bobs_call();
	after(SOONEST_MS - 1);
	hear(bobs());
	after(SOONEST_MS);
	expect("ANNOUNCEMENT", S3_PART_OF_CALL);
}

static void a_probe_is_answered_soon_and_once(void **state)
{
	const struct monp_message probe = { .type = MONP_PROBE };
	struct monp_message answer = bobs();

	(void)state;
	be_in_bobs_call();
	drawn = 83;
	hear(probe);
	after(40);
	hear(probe);
	hear(answer);
	after(43);
	expect("ANNOUNCEMENT", S3_PART_OF_CALL);
	assert_true(sent.probe_response);

	hear(probe);
	drawn = 0;
	answer.probe_response = true;
	hear(answer);
	after(SOONEST_MS);
	expect("ANNOUNCEMENT", S3_PART_OF_CALL);
	assert_false(sent.probe_response);
}

static void a_tiny_refresh_interval_makes_no_flood(void **state)
{
	struct monp_message message = bobs();

	(void)state;
	message.call.refresh_interval = 0;
	hear(message);
	after(666);
	expect("joined, ANNOUNCEMENT", S3_PART_OF_CALL);
}

static void calls_merge_by_type_then_age_then_identifier(void **state)
{
	static const struct {
		uint8_t our_type, type;
		int later;
		uint16_t id;
		bool wins;
	} cases[] = {
		{ MONP_BASIC_CALL, MONP_IMMINENT_PERIL_CALL, 9, 900, true },
		{ MONP_IMMINENT_PERIL_CALL, MONP_EMERGENCY_CALL, 9, 900, true },
		{ MONP_EMERGENCY_CALL, MONP_IMMINENT_PERIL_CALL, -9, 1, false },
		{ MONP_BASIC_CALL, MONP_BASIC_CALL, -1, 900, true },
		{ MONP_BASIC_CALL, MONP_BASIC_CALL, 1, 1, false },
		{ MONP_BASIC_CALL, MONP_BASIC_CALL, 0, 499, true },
		{ MONP_BASIC_CALL, MONP_BASIC_CALL, 0, 500, false },
		{ MONP_BASIC_CALL, MONP_BASIC_CALL, 0, 501, false },
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		struct monp_message message = bobs();

		set_up(state);
		message.call.type = cases[i].our_type;
		hear(message);
		message.call = (struct monp_call){ .id = cases[i].id,
			                           .type = cases[i].type,
			                           .start_time = STARTED + cases[i].later,
			                           .originator = "eve" };
		hear(message);
		expect(cases[i].wins ? "joined, merged" : "joined", S3_PART_OF_CALL);
		assert_string_equal(call.stored.originator, cases[i].wins ? "eve" : "bob");
	}
}

static void the_latest_call_type_is_kept(void **state)
{
	struct monp_message upgraded = bobs();

	(void)state;
	be_in_bobs_call();
	upgraded.call.type = MONP_EMERGENCY_CALL;
	upgraded.call.type_change_time++;
	hear(upgraded);
	expect("retyped", S3_PART_OF_CALL);
	after(SOONEST_MS - 1);
	hear(bobs());
	after(1);
	expect("ANNOUNCEMENT", S3_PART_OF_CALL);
	assert_int_equal(sent.call.type, MONP_EMERGENCY_CALL);
}

static void the_duration_counts_from_the_start_of_the_call(void **state)
{
	(void)state;
	call.settings.max_duration = 5000;
	now += 2000;
	be_in_bobs_call();
	after(3000);
	expect("expired", S6_IGNORING_ANNOUNCEMENTS);
}

static void a_call_that_was_left_is_ignored_until_it_is_over(void **state)
{
	(void)state;
	be_in_bobs_call();
	off_call_leave(&call, now);
	expect("left", S6_IGNORING_ANNOUNCEMENTS);
	off_call_join(&call, now);
	off_call_leave(&call, now);
	expect("joined, left", S6_IGNORING_ANNOUNCEMENTS);
	after(29999);
	hear(bobs());
	after(30000);
	expect("", S1_START_STOP);
	assert_true(off_call_deadline(&call) == UINT64_MAX);
}

static void the_user_gives_up_probing(void **state)
{
	(void)state;
	for (int again = 0; again <= 1; again++) {
		probe();
		off_call_leave(&call, now);
		expect("missed", S7_WAITING_AFTER_RELEASE);
	}
	after(150);
	expect("", S1_START_STOP);
	probe();
	off_call_leave(&call, now);
	hear(bobs());
	expect("missed", S6_IGNORING_ANNOUNCEMENTS);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup(unanswered_probes_start_a_call, set_up),
		cmocka_unit_test_setup(an_answered_probe_joins, set_up),
		cmocka_unit_test_setup(confirm_mode_draws_an_acceptance, set_up),
		cmocka_unit_test(the_user_accepts_rejects_or_misses),
		cmocka_unit_test_setup(anothers_announcement_stands_for_ours, set_up),
		cmocka_unit_test_setup(a_probe_is_answered_soon_and_once, set_up),
		cmocka_unit_test_setup(a_tiny_refresh_interval_makes_no_flood, set_up),
		cmocka_unit_test(calls_merge_by_type_then_age_then_identifier),
		cmocka_unit_test_setup(the_latest_call_type_is_kept, set_up),
		cmocka_unit_test_setup(the_duration_counts_from_the_start_of_the_call, set_up),
		cmocka_unit_test_setup(a_call_that_was_left_is_ignored_until_it_is_over, set_up),
		cmocka_unit_test_setup(the_user_gives_up_probing, set_up),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
