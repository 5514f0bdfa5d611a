/* User profiles and the service configuration, and what wins over what. */
#include "folder.h"

#define N2(number) "<OnNetwork><MaxAffiliationsN2>" number "</MaxAffiliationsN2></OnNetwork>"
#define ENTRY(uri) "<entry><uri-entry>" uri "</uri-entry></entry>"
#define PRESELECTED "<Pre-selected-indication/>"

static const struct directory *load_samples(void)
{
	struct outcome outcome = LOAD_FILES({ "c.xml", .bytes = WITH("<documents path='" SOURCE_ROOT
	                                                             "/tests/data/documents'/>") });

	assert_non_null(outcome.directory);
	return outcome.directory;
}

static void the_sample_profile_makes_a_user(void **state)
{
	const struct directory *directory = load_samples();
	const struct user *alice = directory_user_at(directory, 0);

	(void)state;
	assert_int_equal(directory->user_count, 1);
	assert_ptr_equal(directory_user_by_public_id(directory, "sip:alice@mcptt.example"), alice);
	assert_false(alice->disabled);
	assert_int_equal(alice->max_group_calls, 3);
	assert_int_equal(alice->max_affiliations, 10);
	assert_int_equal(alice->max_clients, 8);
	assert_int_equal(alice->private_call_list.count, 2);
	assert_true(uri_list_has(&alice->private_call_list, "sip:carol@mcptt.example"));
	assert_true(uri_list_has(&alice->affiliable_groups, "sip:ops@mcptt.example"));
	assert_int_equal(alice->implicit_affiliations.count, 1);
	assert_string_equal(alice->organisation, "Example County Fire Service");
	assert_string_equal(alice->emergency_group, "sip:fire@mcptt.example");
	assert_string_equal(alice->alert_group, "sip:fire@mcptt.example");
	assert_string_equal(alice->emergency_recipient, "sip:bob@mcptt.example");
	assert_null(alice->imminent_peril_group);
	assert_true(user_may(alice, ALLOW_REGROUP) &&
	            user_may(alice, ALLOW_PREARRANGED_GROUP_CALL));
	assert_true(user_may(alice, ALLOW_TO_RECEIVE_PRIVATE_CALL_FROM_ANY_USER));
	assert_false(user_may(alice, ALLOW_FORCE_AUTO_ANSWER) ||
	             user_may(alice, ALLOW_CALL_TRANSFER));
	directory_unref(directory);
}

static void the_sample_service_configuration(void **state)
{
	const struct directory *directory = load_samples();

	(void)state;
	assert_int_equal(directory->floor.priority_levels, 16);
	assert_int_equal(directory->floor.queue_depth, 8);
	assert_int_equal(directory->controlling.private_max_duration, 1800000);
	assert_int_equal(directory->controlling.private_max_duration_duplex, 3600000);
	assert_int_equal(directory->controlling.emergency_time_limit, 600000);
	assert_int_equal(directory->controlling.private_emergency_timeout, 300000);
	assert_string_equal(directory->resource_priority.normal, "mcpttp.1");
	assert_string_equal(directory->resource_priority.imminent_peril, "mcpttp.10");
	directory_unref(directory);
}

static void what_a_user_element_writes_wins(void **state)
{
	const struct directory *directory = assert_loaded(load_documents(
		"<user id='sip:a@X' public-id='tel:+1' password='p' max-group-calls='0' "
		"allow='regroup' deny='private-call'><implicit-affiliation id='sip:h@x'/></user>",
		PROFILE("0", "<Status>false</Status><Common><MCPTT-group-call>"
	                     "<MaxSimultaneousCallsN6>3</MaxSimultaneousCallsN6></"
	                     "MCPTT-group-call></Common>"
	                     "<OnNetwork><MaxAffiliationsN2>4</MaxAffiliationsN2>"
	                     "<ImplicitAffiliations>" ENTRY(
				     "sip:g@x") "</ImplicitAffiliations>"
	                                        "<anyExt><IncomingPrivateCallList>" ENTRY(
							"sip:b@x") "</IncomingPrivateCallList></"
	                                                           "anyExt></OnNetwork>"),
		NULL));
	const struct user *user = directory_user_by_public_id(directory, "tel:+1");

	(void)state;
	assert_int_equal(directory->user_count, 1);
	assert_null(directory_user_by_public_id(directory, "sip:a@x"));
	assert_string_equal(user->password, "p");
	assert_true(user->disabled);
	assert_int_equal(user->max_group_calls, 0);
	assert_int_equal(user->max_affiliations, 4);
	assert_int_equal(user->actions, 1 << ALLOW_REGROUP | 1 << ALLOW_PREARRANGED_GROUP_CALL);
	assert_int_equal(user->implicit_affiliations.count, 1);
	assert_true(uri_list_has(&user->implicit_affiliations, "sip:h@x"));
	assert_true(uri_list_has(&user->incoming_private_call_list, "sip:b@x"));
	directory_unref(directory);
}

static void the_preselected_profile_counts_or_else_the_lowest(void **state)
{
	static const char *const pairs[][2] = {
		{ PROFILE("1", N2("7")), PROFILE("2", N2("1")) },
		{ PROFILE("2", N2("7") PRESELECTED), PROFILE("1", N2("1")) },
	};

	(void)state;
	for (size_t i = 0; i < 2 * COUNT_OF(pairs); i++) {
		const struct directory *directory = assert_loaded(
			load_documents("", pairs[i / 2][i % 2], pairs[i / 2][!(i % 2)]));

		assert_int_equal(directory->user_count, 1);
		assert_int_equal(directory_user(directory, "sip:a@x")->max_affiliations, 7);
		directory_unref(directory);
	}
}

static void what_is_ambiguous_or_wrong_is_refused(void **state)
{
	static const struct {
		const char *content, *a, *b, *problem;
	} cases[] = {
		{ "", PROFILE("1", ""), PROFILE("1", ""),
		  "d/b.xml:1: this profile of \"sip:a@x\" and the one in d/a.xml have the same" },
		{ "", PROFILE("1", PRESELECTED), PROFILE("2", PRESELECTED),
		  "d/b.xml:1: this profile of \"sip:a@x\" and the one in d/a.xml both have" },
		{ "\n<user id='sip:b@x' public-id='sip:a@x'/>", PROFILE("1", ""), NULL,
		  "c.xml:2: <user> public-id: \"sip:a@x\" is the ID in the profile d/a.xml" },
		{ "", PROFILE("256", ""), NULL,
		  "d/a.xml:1: <mcptt-user-profile> user-profile-index" },
		{ "", PROFILE("1", "<Common>\n<MCPTTUserID/></Common>"), NULL,
		  "d/a.xml:2: <MCPTTUserID> has no <uri-entry>" },
		{ "",
		  PROFILE("1",
		          "<Common><MCPTT-group-call><EmergencyAlert><entry "
		          "entry-info='Dedicated'/></EmergencyAlert></MCPTT-group-call></Common>"),
		  NULL,
		  "d/a.xml:1: <entry> entry-info: \"Dedicated\" is not accepted; did you mean" },
		{ "", SERVICE(""), SERVICE(""),
		  "d/b.xml:1: the domain already has a service configuration, in d/a.xml" },
		{ "<floor priority-levels='8'/>",
		  SERVICE("<num-levels-priority-hierarchy>3</num-levels-priority-hierarchy>"), NULL,
		  "d/a.xml:1: <num-levels-priority-hierarchy> value: \"3\" is not" },
		{ "", SERVICE("<normal-resource-priority/>"), NULL,
		  "d/a.xml:1: <normal-resource-priority> value" },
	};

	(void)state;
	for (size_t i = 0; i < COUNT_OF(cases); i++)
		assert_refused(load_documents(cases[i].content, cases[i].a, cases[i].b),
		               cases[i].problem);
}

static void a_sloppy_profile_loads_with_warnings(void **state)
{
	const struct directory *directory = assert_warned(
		load_documents(
			"",
			BARE_PROFILE("0", "<Name xml:lang=''/>\n<OnNetwork><MCPTTGroupInfo>" ENTRY(
						  "g@x") "</MCPTTGroupInfo></OnNetwork>"),
			NULL),
		"d/a.xml:1: warning: the profile has no rules\n"
		"d/a.xml:2: warning: <uri-entry> \"g@x\" has no scheme");
	const struct user *user = directory_user(directory, "sip:a@x");

	(void)state;
	assert_true(uri_list_has(&user->affiliable_groups, "sip:g@x"));
	assert_int_equal(user->actions, 1 << ALLOW_PREARRANGED_GROUP_CALL);
	directory_unref(directory);
}

static void the_file_wins_over_the_service_configuration_and_that_over_defaults(void **state)
{
	const struct directory *directory = assert_loaded(load_documents(
		"<floor t1='4s' t4='9s'/><user id='sip:b@x'/><user id='sip:c@x' max-clients='8'/>",
		SERVICE("<fc-timers-counters><T1-end-of-rtp-media>PT1S</T1-end-of-rtp-media>"
	                "<T11-end-of-RTP-dual>PT2S</T11-end-of-RTP-dual></fc-timers-counters>"
	                "<private-call><hang-time>PT3S</hang-time></private-call>"
	                "<anyExt><max-simultaneous-authorizations>2</"
	                "max-simultaneous-authorizations></anyExt>"),
		PROFILE("0", "")));

	(void)state;
	assert_int_equal(directory->floor.t1, 4000);
	assert_int_equal(directory->floor.t11, 2000);
	assert_int_equal(directory->floor.priority_levels, 256);
	assert_int_equal(directory->controlling.private_hang_time, 3000);
	assert_int_equal(directory_user(directory, "sip:a@x")->max_clients, 2);
	assert_int_equal(directory_user(directory, "sip:b@x")->max_clients, 2);
	assert_int_equal(directory_user(directory, "sip:c@x")->max_clients, 8);
	directory_unref(directory);
}

static void connect_and_disconnect_are_timed_by_the_file_or_the_service(void **state)
{
	const struct directory *directory = assert_loaded(load_documents(
		"<participating psi='sip:p@x' pre-established-psi='sip:s@x sip:t@x' t55='1s'/>",
		SERVICE("<fc-timers-counters><T55-connect>PT3S</T55-connect>"
	                "<T56-disconnect>PT4S</T56-disconnect><C55-connect>5</C55-connect>"
	                "</fc-timers-counters>"),
		NULL));
	const struct participating_config *role = &directory->participating;

	(void)state;
	assert_true(uri_list_has(&role->pre_established_psis, "sip:t@x"));
	assert_int_equal(role->t55, 1000);
	assert_int_equal(role->t56, 4000);
	assert_int_equal(role->c55, 5);
	assert_int_equal(role->c56, 3);
	directory_unref(directory);
}

#define SELECTS(uri) "<RemoteGroupSelectionURIList>" ENTRY(uri) "</RemoteGroupSelectionURIList>"
#define LISTENS_AND_CANCELS                                                                        \
	"<anyExt><allow-request-locally-initiated-ambient-listening/>"                             \
	"<allow-cancel-private-call-call-back/></anyExt>"

static void rights_of_the_private_call_family(void **state)
{
	const struct directory *directory = assert_loaded(load_documents(
		"<user id='sip:a@x'/><user id='sip:b@x'><may-select-group-for "
		"id='sip:c@x'/></user>",
		BARE_PROFILE("0",
	                     "<OnNetwork><anyExt>" SELECTS("sip:b@x") "</anyExt></OnNetwork>" RULES(
				     RULE("", LISTENS_AND_CANCELS))),
		NULL));
	const struct user *a = directory_user(directory, "sip:a@x");
	const struct user *b = directory_user(directory, "sip:b@x");

	(void)state;
	assert_true(uri_list_has(&a->remote_group_selection_list, "sip:b@x"));
	assert_true(user_may(a, ALLOW_REQUEST_LOCALLY_INITIATED_AMBIENT_LISTENING));
	assert_true(user_may(a, ALLOW_CANCEL_PRIVATE_CALL_CALL_BACK));
	assert_false(user_may(a, ALLOW_REQUEST_PRIVATE_CALL_CALL_BACK));
	assert_true(uri_list_has(&b->remote_group_selection_list, "sip:c@x"));
	assert_false(user_may(b, ALLOW_REQUEST_LOCALLY_INITIATED_AMBIENT_LISTENING));
	assert_true(user_may(b, ALLOW_CANCEL_PRIVATE_CALL_CALL_BACK));
	assert_true(user_may(b, ALLOW_REQUEST_PRIVATE_CALL_CALL_BACK));
	directory_unref(directory);
}

static void protection_is_asked_for_unless_it_is_turned_off(void **state)
{
	(void)state;
	directory_unref(assert_warned(
		load_documents(
			"",
			BARE_SERVICE("mcptt.example", "<signalling-protection>\n<integrity-"
	                                              "protection/></signalling-protection>"),
			BARE_PROFILE(
				"0",
				RULES(RULE("", "<allow-private-call-floor-control-protection>1</"
	                                       "allow-private-call-floor-control-protection>")))),
		"d/a.xml:1: warning: NOT PROTECTED: <confidentiality-protection> is absent\n"
		"d/a.xml:1: warning: NOT PROTECTED: <allow-signalling-protection> is absent\n"
		"d/a.xml:1: warning: NOT PROTECTED: <allow-floor-control-protection> is absent\n"
		"d/a.xml:2: warning: NOT PROTECTED: <integrity-protection> is true\n"
		"d/b.xml:1: warning: NOT PROTECTED: "
		"<allow-private-call-floor-control-protection>"));
}

static void settings_for_another_domain_are_ignored(void **state)
{
	const struct directory *directory = assert_warned(
		load_documents(
			"",
			BARE_SERVICE(
				"y",
				"<transmit-time><time-limit>PT1S</time-limit></transmit-time>"),
			NULL),
		"d/a.xml:1: warning: these settings are ignored");

	(void)state;
	assert_int_equal(directory->floor.t2, 30000);
	directory_unref(directory);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_sample_profile_makes_a_user),
		cmocka_unit_test(the_sample_service_configuration),
		cmocka_unit_test(what_a_user_element_writes_wins),
		cmocka_unit_test(the_preselected_profile_counts_or_else_the_lowest),
		cmocka_unit_test(what_is_ambiguous_or_wrong_is_refused),
		cmocka_unit_test(a_sloppy_profile_loads_with_warnings),
		cmocka_unit_test(
			the_file_wins_over_the_service_configuration_and_that_over_defaults),
		cmocka_unit_test(connect_and_disconnect_are_timed_by_the_file_or_the_service),
		cmocka_unit_test(rights_of_the_private_call_family),
		cmocka_unit_test(protection_is_asked_for_unless_it_is_turned_off),
		cmocka_unit_test(settings_for_another_domain_are_ignored),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
