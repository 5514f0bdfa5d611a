/* Temporary groups, the non-controlling role, and groups made at run time. */
#include "folder.h"

#define PEER(domain, attributes)                                                                   \
	"<peer domain='" domain "' address='sip:192.0.2.1' " attributes "/>"
#define PARTNER PEER("y", "non-controlling='sip:n@y'")
#define TEMPORARY(content) "<group id='sip:t@x' type='temporary'>" content "</group>"
#define PART(id) "<constituent id='" id "'/>"
#define LOCAL "<group id='sip:l@x'/>"
#define REGROUPED(to) "<group id='sip:r@x' regrouped-to='" to "'/>"

#define DOCUMENT_PART(id) "<g:constituent-MCPTT-group-ID>" id "</g:constituent-MCPTT-group-ID>"
#define DOCUMENT_PARTS(parts)                                                                      \
	"<g:on-network-temporary><g:constituent-MCPTT-group-IDs>" parts                            \
	"</g:constituent-MCPTT-group-IDs></g:on-network-temporary>"

static void the_role_and_its_peers(void **state)
{
	const struct directory *directory = assert_loaded(load_text(WITH(
		"<non-controlling psi='sip:n@x sip:m@x'/>" PARTNER PEER("z", "controlling='sip:z'")
			PEER("w", "controlling='sip:w' mutual-aid='trusted'")
				PEER("v", "non-controlling='sip:v' mutual-aid='none'"))));

	(void)state;
	assert_true(directory->non_controlling.enabled);
	assert_int_equal(directory->non_controlling.psis.count, 2);
	assert_string_equal(directory_peer(directory, "y")->non_controlling, "sip:n@y");
	assert_int_equal(directory_peer(directory, "y")->mutual_aid, MUTUAL_AID_UNTRUSTED);
	assert_int_equal(directory_peer(directory, "z")->mutual_aid, MUTUAL_AID_NONE);
	assert_int_equal(directory_peer(directory, "w")->mutual_aid, MUTUAL_AID_TRUSTED);
	assert_int_equal(directory_peer(directory, "v")->mutual_aid, MUTUAL_AID_NONE);
	directory_unref(directory);
}

static void constituents_are_members(void **state)
{
	const struct directory *directory = assert_loaded(load_text(
		WITH(TEMPORARY(PART("sip:r@x") "<constituent id='sip:p@y' required='true'/>")
	                     REGROUPED("sip:t@x") PARTNER)));
	const struct group *group = directory_group(directory, "sip:t@x");
	const struct member *part = group_find_member(group, "sip:p@Y");

	(void)state;
	assert_int_equal(group->member_count, 2);
	assert_ptr_equal(part, &group->members[1]);
	assert_true(part->is_group && part->affiliated && part->multi_talker && part->required);
	assert_true(part->may_initiate && part->may_join && part->may_alert &&
	            part->may_watch_roster);
	assert_true(part->may_declare_emergency && part->may_declare_imminent_peril);
	assert_int_equal(part->priority, 255);
	assert_false(group->members[0].required);
	assert_null(group->regrouped_to);
	assert_string_equal(directory_group(directory, "sip:r@x")->regrouped_to, "sip:t@x");
	directory_unref(directory);
}

static void mistakes_are_put_at_their_line(void **state)
{
	static const struct refusal refusals[] = {
		{ SERVER(SIP MEDIA "\n<non-controlling psi='sip:n@x'/>"),
		  "2: <non-controlling> needs <controlling>" },
		{ WITH("\n<non-controlling psi='sip:controlling@MCPTT.example'/>"),
		  "2: <non-controlling> psi: \"sip:controlling@MCPTT.example\" is another role's" },
		{ WITH("<participating psi='sip:p@x' terminating-psi='sip:n@x'/>\n<non-controlling "
		       "psi='sip:n@x'/>"),
		  "2: <non-controlling> psi: \"sip:n@x\" is another role's" },
		{ WITH("\n" TEMPORARY("")), "2: the temporary group has no constituent" },
		{ WITH(TEMPORARY("\n<constituent/>")), "2: <constituent> needs the attribute id" },
		{ WITH(LOCAL TEMPORARY(PART("sip:l@x") "\n<member id='sip:a@x'/>")),
		  "2: <member> is in a temporary group" },
		{ WITH("<group id='sip:g@x'>\n" PART("sip:l@x") "</group>"),
		  "2: <constituent> is in a group that is not temporary" },
		{ WITH(LOCAL TEMPORARY(PART("sip:l@x") "\n" PART("sip:l@X"))),
		  "2: the constituent \"sip:l@x\" duplicates the one at line 1" },
		{ WITH(TEMPORARY("\n" PART("sip:t@x"))),
		  "2: the constituent \"sip:t@x\" is the temporary group itself" },
		{ WITH(LOCAL TEMPORARY(PART("sip:l@x")) "<group id='sip:u@x' "
		                                        "type='temporary'>\n" PART(
								"sip:t@x") "</group>"),
		  "2: the constituent \"sip:t@x\" is a temporary group too" },
		{ WITH("<user id='sip:a@y'/>" PARTNER TEMPORARY("\n" PART("sip:a@y"))),
		  "2: the constituent \"sip:a@y\" is a user" },
		{ WITH(PEER("y", "controlling='sip:y'") TEMPORARY("\n" PART("sip:p@y"))),
		  "2: the constituent \"sip:p@y\" is hosted nowhere" },
		{ WITH("\n" REGROUPED("sip:r@x")),
		  "2: the group is regrouped to \"sip:r@x\", which is the group itself" },
		{ WITH("<user id='sip:a@x'/>\n" REGROUPED("sip:a@x")),
		  "2: the group is regrouped to \"sip:a@x\", which is a user" },
		{ WITH(LOCAL "\n" REGROUPED("sip:l@x")),
		  "2: the group is regrouped to \"sip:l@x\", which is not a temporary" },
		{ WITH(LOCAL TEMPORARY(PART("sip:l@x")) "\n" REGROUPED("sip:t@x")),
		  "2: the group is regrouped to \"sip:t@x\", which does not have it" },
		{ WITH(LOCAL "<group id='sip:t@x' type='temporary'\nregrouped-to='sip:u@y'>" PART(
			  "sip:l@x") "</group>"),
		  "2: the group is regrouped to \"sip:u@y\", but a temporary group" },
	};

	(void)state;
	assert_refusals(refusals, COUNT_OF(refusals));
}

static void a_document_has_constituents_in_place_of_its_list(void **state)
{
	const struct directory *directory = assert_warned(
		load_documents(LOCAL, GROUP(DOCUMENT_PARTS(DOCUMENT_PART("sip:l@x"))), NULL),
		"d/a.xml:1: warning: the <list> is ignored");
	const struct group *group = directory_group(directory, "sip:g@x");

	(void)state;
	assert_int_equal(group->member_count, 1);
	assert_true(group_find_member(group, "sip:l@x")->may_initiate);
	assert_null(group_find_member(group, "sip:a@x"));
	directory_unref(directory);
	assert_refused(
		load_documents("", BARE_GROUP(CLEAR DOCUMENT_PARTS("\n" DOCUMENT_PART("sip:l@x"))),
	                       NULL),
		"d/a.xml:2: the constituent \"sip:l@x\" is hosted nowhere");
	assert_refused(load_documents("", BARE_GROUP(CLEAR "<g:on-network-temporary/>"), NULL),
	               "d/a.xml:1: the temporary group has no constituent");
}

static void a_document_may_be_regrouped(void **state)
{
	static const char document[] =
		GROUP("\n<g:on-network-regrouped temporary-MCPTT-group-ID='sip:l@x'/>");
	const struct directory *directory = assert_loaded(load_documents("", document, NULL));

	(void)state;
	assert_string_equal(directory_group(directory, "sip:g@x")->regrouped_to, "sip:l@x");
	directory_unref(directory);
	assert_refused(load_documents(LOCAL, document, NULL),
	               "d/a.xml:2: the group is regrouped to");
}

static void a_derived_group_outlives_its_model(void **state)
{
	const struct directory *directory = assert_loaded(load_text(WITH(
		"<group id='sip:g@x' disabled='1' preconfigured-only='1' regrouped-to='sip:t@y' "
		"hang-time='7s' preferred-codecs='EVS'><member id='sip:a@x' "
		"priority='3'/></group>")));
	const struct group *model = directory_group(directory, "sip:g@x");
	const struct member members[] = { model->members[0], member_for_user("sip:a@X"),
		                          member_for_user("no URI"), member_for_group("sip:p@y") };
	struct group *group =
		group_derive(model, directory, model->id, GROUP_CHAT, members, COUNT_OF(members));

	(void)state;
	directory_unref(directory);
	assert_string_equal(group->id, "sip:g@x");
	assert_int_equal(group->type, GROUP_CHAT);
	assert_int_equal(group->hang_time, 7000);
	assert_string_equal(group->preferred_codecs.items[0], "EVS");
	assert_false(group->disabled || group->preconfigured_only || group->regrouped_to);
	assert_int_equal(group->member_count, 2);
	assert_string_equal(group->members[0].id, "sip:a@x");
	assert_int_equal(group_find_member(group, "sip:a@X")->priority, 3);
	assert_true(group_find_member(group, "sip:p@y")->is_group);
	group_free(group);
}

static void without_a_model_it_has_the_defaults(void **state)
{
	const struct directory *directory = assert_loaded(load_text(WITH("<floor t4='9s'/>")));
	struct group *group = group_derive(NULL, directory, "sip:g@x", GROUP_PREARRANGED, NULL, 0);
	struct member member = member_for_user("sip:a@x");

	(void)state;
	assert_int_equal(group->hang_time, 9000);
	assert_int_equal(group->required_timeout, 5000);
	assert_true(group->min_to_start == 1 && group->max_talkers == 1);
	assert_null(group_find_member(group, member.id));
	assert_true(member.may_initiate && member.may_join && member.may_watch_roster);
	assert_false(member.is_group || member.affiliated || member.priority);
	group_free(group);
	directory_unref(directory);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_role_and_its_peers),
		cmocka_unit_test(constituents_are_members),
		cmocka_unit_test(mistakes_are_put_at_their_line),
		cmocka_unit_test(a_document_has_constituents_in_place_of_its_list),
		cmocka_unit_test(a_document_may_be_regrouped),
		cmocka_unit_test(a_derived_group_outlives_its_model),
		cmocka_unit_test(without_a_model_it_has_the_defaults),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
