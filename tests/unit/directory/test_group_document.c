/* Group documents, and how documents are found. */
#include <stdio.h>

#include "folder.h"

#define SAMPLES SOURCE_ROOT "/tests/data/documents"
#define ONE(id) "<cp:identity><cp:one id='" id "'/></cp:identity>"
#define MANY(many) "<cp:identity>" many "</cp:identity>"
#define MAY_INITIATE "<allow-initiate-conference>true</allow-initiate-conference>"

static const struct directory *load_samples(void)
{
	return assert_warned(
		LOAD_FILES({ "c.xml", .bytes = WITH("<documents path='" SAMPLES "'/>") }), SAMPLES
		"/group-fire.xml:57: warning: <on-network-group-priority> is not enforced\n" SAMPLES
		"/group-incident-temporary.xml:25: warning: temporary groups are not\n" SAMPLES
		"/service-configuration.xml:30: warning: <max-user-request-time> is not\n" SAMPLES
		"/user-profile-alice.xml:46: warning: <Priority> is not enforced\n" SAMPLES
		"/user-profile-alice.xml:60: warning: <MaxSimultaneousTransmissionsN7>\n" SAMPLES
		"/user-profile-alice.xml:61: warning: <PrivateEmergencyAlert> is not");
}

static void the_sample_prearranged_group(void **state)
{
	const struct directory *directory = load_samples();
	const struct group *fire = directory_group(directory, "sip:fire@mcptt.example");
	const struct member *bob = group_find_member(fire, "sip:bob@mcptt.example");

	(void)state;
	assert_int_equal(directory->group_count, 3);
	assert_int_equal(fire->type, GROUP_PREARRANGED);
	assert_int_equal(fire->member_count, 3);
	assert_int_equal(fire->max_participants, 50);
	assert_int_equal(fire->max_duration, 3600000);
	assert_string_equal(fire->preferred_codecs.items[0], "AMR-WB");
	assert_int_equal(bob->priority, 5);
	assert_true(bob->required && !fire->members[0].required && !bob->affiliated);
	assert_true(bob->may_initiate && bob->may_join && bob->may_watch_roster);
	assert_true(bob->may_declare_emergency && bob->may_declare_imminent_peril &&
	            bob->may_alert);
	directory_unref(directory);
}

static void the_sample_chat_and_temporary_groups(void **state)
{
	const struct directory *directory = load_samples();
	const struct group *ops = directory_group(directory, "sip:ops@mcptt.example");
	const struct member *carol = group_find_member(ops, "sip:carol@mcptt.example");

	(void)state;
	assert_int_equal(ops->type, GROUP_CHAT);
	assert_int_equal(ops->hang_time, 30000);
	assert_int_equal(ops->max_talkers, 1);
	assert_true(carol->receive_only && carol->may_join && !ops->members[1].receive_only);
	assert_false(carol->may_declare_emergency || carol->may_alert || carol->may_watch_roster);
	assert_int_equal(directory_group(directory, "sip:incident@mcptt.example")->type,
	                 GROUP_TEMPORARY);
	directory_unref(directory);
}

#define SET(name, value) "<g:" name ">" value "</g:" name ">"

static void settings_reach_their_fields(void **state)
{
	static const char document[] = GROUP(
		"<g:on-network-disabled/>" SET("preconfigured-group-use-only", "true") SET(
			"on-network-hang-timer", "PT0.5S") SET("on-network-minimum-number-to-start",
	                                                       "0")
			SET("on-network-minimum-number-of-affiliated-members",
	                    "2") SET("on-network-timeout-for-acknowledgement-of-required-members",
	                             "PT3S") SET("on-network-action-upon-expiration-of-timeout-for-"
	                                         "acknowledgement-of-required-members",
	                                         "abandon")
				SET("on-network-in-progress-emergency-state-cancellation-timeout",
	                            "PT4S") SET("on-network-in-progress-imminent-peril-state-"
	                                        "cancellation-timeout",
	                                        "PT5S")
					SET("anyExt",
	                                    SET("multi-talker-control", "1")
	                                            SET("max-number-simultaneous-talkers", "6")));
	const struct directory *directory = assert_loaded(load_documents("", document, NULL));
	const struct group *group = directory_group(directory, "sip:g@x");

	(void)state;
	assert_true(group->disabled && group->preconfigured_only && !group->audio_cut_in);
	assert_int_equal(group->type, GROUP_CHAT);
	assert_int_equal(group->hang_time, 500);
	assert_int_equal(group->min_to_start, 1);
	assert_int_equal(group->min_affiliated, 2);
	assert_int_equal(group->required_timeout, 3000);
	assert_int_equal(group->required_action, REQUIRED_ABANDON);
	assert_int_equal(group->emergency_timeout, 4000);
	assert_int_equal(group->imminent_peril_timeout, 5000);
	assert_int_equal(group->max_talkers, 6);
	directory_unref(directory);
}

static void conditions_choose_the_members(void **state)
{
	static const struct {
		const char *conditions;
		bool a, b;
	} cases[] = {
		{ "", true, true },
		{ "<is-list-member/>", true, true },
		{ ONE("sip:%61@X"), true, false },
		{ ONE("sip:A@x"), false, false },
		{ ONE("sip:a@x") ONE("sip:b@y"), false, false },
		{ "<is-list-member/>" ONE("sip:b@y"), false, true },
		{ MANY(""), false, false },
		{ MANY("<cp:many/>"), true, true },
		{ MANY("<cp:many domain='Y'/>"), false, true },
		{ MANY("<cp:many><cp:except domain='y'/></cp:many>"), true, false },
		{ MANY("<cp:many><cp:except id='sip:a@x'/></cp:many>"), false, true },
	};
	char xml[2048];

	(void)state;
	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		snprintf(xml, sizeof(xml),
		         BARE_GROUP(CLEAR TWO_MEMBERS RULES(RULE("%s", MAY_INITIATE) RULE(
				 "", MAY_JOIN
				 "<allow-initiate-conference>false</allow-initiate-conference>"))),
		         cases[i].conditions);

		const struct directory *directory = assert_loaded(load_documents("", xml, NULL));
		const struct group *group = directory_group(directory, "sip:g@x");
		assert_int_equal(group->members[0].may_initiate, cases[i].a);
		assert_int_equal(group->members[1].may_initiate, cases[i].b);
		directory_unref(directory);
	}
}

static void what_is_doubtful_loads_with_a_warning(void **state)
{
	static const struct refusal cases[] = {
		{ GROUP("\n<g:org-code/>\n<g:org-code/><g:owner/><g:off-network-hang-timer/>"),
		  "d/a.xml:2: warning: <list-service> holds an unknown element \"org-code\"" },
		{ GROUP(SET("on-network-hang-time", "30")),
		  "d/a.xml:1: warning: <list-service> holds an unknown element "
		  "\"on-network-hang-time\", which is ignored; did you mean "
		  "on-network-hang-timer?" },
		{ GROUP("<on-network-disabled/>"),
		  "d/a.xml:1: warning: <list-service> holds an unknown element "
		  "\"on-network-disabled\", which is ignored; its namespace should be urn:3gpp" },
		{ BARE_GROUP(CLEAR TWO_MEMBERS), "d/a.xml:1: warning: nobody can call" },
		{ GROUP(SET("on-network-invite-members", "true")),
		  "d/a.xml:1: warning: nobody can call" },
		{ BARE_GROUP(CLEAR TWO_MEMBERS RULES("\n" RULE("\n<cp:sphere/>", MAY_JOIN))),
		  "d/a.xml:1: warning: nobody can call\nd/a.xml:2: warning: the rule grants "
		  "nothing\n"
		  "d/a.xml:3: warning: <conditions> holds an unknown" },
		{ BARE_GROUP(TWO_MEMBERS RULES(RULE("", MAY_JOIN)) "\n<g:protect-media/>"),
		  "d/a.xml:1: warning: NOT PROTECTED: <protect-floor-control-signalling> is "
		  "absent\n"
		  "d/a.xml:2: warning: NOT CHECKED: <protect-media> is true" },
		{ GROUP(SET("multi-talker-control", "true")),
		  "d/a.xml:1: warning: <multi-talker-control> has no" },
		{ GROUP("<supported-services><service enabler='video'/></supported-services>"),
		  "d/a.xml:1: warning: the group is ignored" },
		{ "<mcptt-UE-configuration/>", "d/a.xml:1: warning: the file is ignored" },
	};

	(void)state;
	for (size_t i = 0; i < COUNT_OF(cases); i++)
		directory_unref(
			assert_warned(load_documents("", cases[i].xml, NULL), cases[i].problem));
}

static void what_is_wrong_has_its_file_and_line(void **state)
{
	static const struct refusal cases[] = {
		{ GROUP("\n" SET("on-network-hang-timer", "30")),
		  "d/a.xml:2: <on-network-hang-timer> value: \"30\" is not accepted; give a dur" },
		{ GROUP("\n" SET("protect-media", "true")),
		  "d/a.xml:2: <protect-media> is already at line 1" },
		{ GROUP(SET("on-network-invite-members", "yes")),
		  "d/a.xml:1: <on-network-invite-members> value: \"yes\"" },
		{ GROUP(SET("mcptt-on-network-audio-cut-in", "1") SET("multi-talker-control", "1")
		                SET("max-number-simultaneous-talkers", "2")),
		  "d/a.xml:1: audio cut-in, dual floor and several talkers exclude each other" },
		{ BARE_GROUP(CLEAR RULES(RULE("", MAY_JOIN)) "<list><entry uri='sip:a@x'/>\n<entry "
		                                             "uri='sip:a@X'/>\n<entry/></list>"),
		  "d/a.xml:2: <entry> uri: \"sip:a@x\" duplicates the one at line 1\n"
		  "d/a.xml:3: <entry> needs the attribute uri" },
		{ "<group/>", "d/a.xml:1: <group> is not in its namespace" },
		{ "<group xmlns='urn:oma:xml:poc:list-service'/>",
		  "d/a.xml:1: <group> has no <list-service>" },
		{ GROUP("\n<list>"), "d/a.xml:2: malformed XML" },
		{ "<!DOCTYPE group>" GROUP(""), "d/a.xml:1: a DTD is not accepted" },
	};

	(void)state;
	for (size_t i = 0; i < COUNT_OF(cases); i++)
		assert_refused(load_documents("", cases[i].xml, NULL), cases[i].problem);
	assert_refused(
		load_documents("", GROUP(""), "\n" GROUP("")),
		"d/b.xml:2: <list-service> uri: \"sip:g@x\" duplicates the one at d/a.xml:1");
	assert_refused(load_documents("<user id='sip:g@x'/>", GROUP(""), NULL),
	               "d/a.xml:1: <list-service> uri: \"sip:g@x\" is a user's id too");
}

static void the_configuration_may_only_add_affiliations(void **state)
{
	static const char *const more[] = {
		"<group id='sip:g@x'/>",
		"<group id='sip:g@x' hang-time='1s'><member id='sip:a@x' affiliated='1'/></group>",
		"<group id='sip:g@x'><member id='sip:a@x' affiliated='1' priority='1'/></group>",
		"<group id='sip:g@x'><member id='sip:a@x'/></group>",
	};
	const struct directory *directory = assert_loaded(load_documents(
		"<group id='sip:g@X'><member id='sip:a@x' affiliated='true'/></group>", GROUP(""),
		PROFILE("0", "")));
	const struct group *group = directory_group(directory, "sip:g@x");

	(void)state;
	assert_int_equal(directory->group_count, 1);
	assert_true(group->members[0].affiliated && !group->members[1].affiliated);
	assert_false(group->members[0].may_initiate);
	assert_true(uri_list_has(&directory_user(directory, "sip:a@x")->initial_affiliations,
	                         "sip:g@x"));
	directory_unref(directory);
	for (size_t i = 0; i < COUNT_OF(more); i++)
		assert_refused(load_documents(more[i], GROUP(""), NULL),
		               "c.xml:1: <group> id: \"sip:g@x\" has a document, d/a.xml;");
	assert_refused(
		load_documents(
			"<group id='sip:g@x'>\n<member id='sip:c@x' affiliated='1'/></group>",
			GROUP(""), NULL),
		"c.xml:2: <member> id: \"sip:c@x\" is no member in d/a.xml");
}

static void folders_are_searched_for_visible_xml_files_once(void **state)
{
	const struct directory *directory = assert_warned(
		LOAD_FILES(
			{ "etc/c.xml", .bytes = WITH("<documents path='../d/'/><documents "
	                                             "path='../d'/>\n<documents path='../e'/>") },
			{ "d/G.XML", .bytes = GROUP("") }, { "d/._G.xml", .bytes = "junk" },
			{ "e/G.xml~", .bytes = "junk" }),
		"etc/c.xml:2: warning: <documents> path: \"etc/../e\" holds no *.xml file");

	(void)state;
	assert_int_equal(directory->group_count, 1);
	directory_unref(directory);
	assert_refused(LOAD_FILES({ "c.xml", .bytes = WITH("<documents path='absent'/>") }),
	               "c.xml:1: <documents> path: cannot read \"absent\": No such file");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_sample_prearranged_group),
		cmocka_unit_test(the_sample_chat_and_temporary_groups),
		cmocka_unit_test(settings_reach_their_fields),
		cmocka_unit_test(conditions_choose_the_members),
		cmocka_unit_test(what_is_doubtful_loads_with_a_warning),
		cmocka_unit_test(what_is_wrong_has_its_file_and_line),
		cmocka_unit_test(the_configuration_may_only_add_affiliations),
		cmocka_unit_test(folders_are_searched_for_visible_xml_files_once),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
