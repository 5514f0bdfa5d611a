/* Functional aliases, from the configuration file and from documents. */
#include "folder.h"

#define ALIAS(attributes) "<alias id='sip:duty@x' " attributes "><holder id='sip:a@x'/></alias>"
#define ENTRY(uri) "<entry><uri-entry>" uri "</uri-entry><display-name>n</display-name></entry>"
#define LIST(entries)                                                                              \
	SERVICE("<anyExt><functional-alias-list>" entries "</functional-alias-list></anyExt>")
#define DEFINITION(most)                                                                           \
	"<functional-alias-entry><functional-alias>sip:duty@x</functional-alias>"                  \
	"<max-simultaneous-activations>" most "</max-simultaneous-activations>"                    \
	"<allow-takeover>true</allow-takeover><mcptt-user-list>" ENTRY("sip:b@x")                  \
		ENTRY("sip:c@y") "</mcptt-user-list></functional-alias-entry>"

static void an_alias_has_defaults(void **state)
{
	const struct directory *directory = assert_loaded(load_text(WITH(ALIAS(""))));
	const struct alias *alias = directory_alias(directory, "sip:duty@X");

	(void)state;
	assert_int_equal(alias->max_activations, 1);
	assert_false(alias->take_over);
	assert_true(uri_list_has(&alias->holders, "sip:a@x"));
	assert_null(directory_alias(directory, "sip:a@x"));
	assert_null(directory_alias(directory, NULL));
	directory_unref(directory);
}

static void bad_aliases_are_refused_with_their_line(void **state)
{
	static const struct refusal refusals[] = {
		{ WITH(ALIAS("") "\n" ALIAS("")), "2: <alias> id: \"sip:duty@x\" duplicates" },
		{ WITH("\n" ALIAS("max-activations='0'")), "2: <alias> max-activations" },
		{ WITH("\n<alias id='sip:duty@x'/>"), "2: <alias> has no <holder>" },
		{ WITH("<user id='sip:duty@x'/>\n" ALIAS("")),
		  "2: <alias> id: \"sip:duty@x\" is a user's id too" },
		{ WITH("<group id='sip:duty@x'/>\n" ALIAS("")),
		  "2: <alias> id: \"sip:duty@x\" is a group's id too" },
	};

	(void)state;
	assert_refusals(refusals, COUNT_OF(refusals));
}

static void the_service_configuration_defines_aliases(void **state)
{
	const struct directory *directory =
		assert_loaded(load_documents("", LIST(DEFINITION("3")), NULL));
	const struct alias *alias = directory_alias(directory, "sip:duty@x");

	(void)state;
	assert_int_equal(alias->max_activations, 3);
	assert_true(alias->take_over);
	assert_int_equal(alias->holders.count, 2);
	assert_true(uri_list_has(&alias->holders, "sip:c@y"));
	directory_unref(directory);
}

static void the_configuration_file_wins(void **state)
{
	const struct directory *directory =
		assert_loaded(load_documents(ALIAS(""), LIST(DEFINITION("3")), NULL));

	(void)state;
	assert_int_equal(directory_alias(directory, "sip:duty@x")->max_activations, 1);
	directory_unref(directory);
}

static void bad_entries_are_refused_with_their_file(void **state)
{
	(void)state;
	assert_refused(load_documents("", LIST("\n" DEFINITION("0")), NULL),
	               "d/a.xml:2: <max-simultaneous-activations>");
	assert_refused(load_documents("", LIST(DEFINITION("1") "\n" DEFINITION("1")), NULL),
	               "d/a.xml:2: <functional-alias> \"sip:duty@x\" duplicates the one at line 1");
	assert_refused(load_documents("", LIST("\n<functional-alias-entry/>"), NULL),
	               "d/a.xml:2: <functional-alias-entry> has no <functional-alias>");
	assert_refused(load_documents("<user id='sip:duty@x'/>", LIST("\n" DEFINITION("1")), NULL),
	               "d/a.xml:2: <functional-alias> \"sip:duty@x\" is a user's id too");
}

#define MAY_TAKE_OVER                                                                              \
	"<anyExt><allow-takeover-functional-alias-other-user>true"                                 \
	"</allow-takeover-functional-alias-other-user></anyExt>"
#define OWN_LIST                                                                                   \
	"<OnNetwork><anyExt><FunctionalAliasList>" ENTRY(                                          \
		"sip:duty@x") "</FunctionalAliasList></anyExt></OnNetwork>"

static void a_profile_lists_aliases_and_grants_take_over(void **state)
{
	const struct directory *directory = assert_loaded(
		load_documents("<user id='sip:a@x'/>",
	                       BARE_PROFILE("0", RULES(RULE("", MAY_TAKE_OVER)) OWN_LIST), NULL));
	const struct user *user = directory_user(directory, "sip:a@x");

	(void)state;
	assert_true(uri_list_has(&user->activatable_aliases, "sip:duty@x"));
	assert_true(user_may(user, ALLOW_TAKEOVER_FUNCTIONAL_ALIAS_OTHER_USER));
	directory_unref(directory);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(an_alias_has_defaults),
		cmocka_unit_test(bad_aliases_are_refused_with_their_line),
		cmocka_unit_test(the_service_configuration_defines_aliases),
		cmocka_unit_test(the_configuration_file_wins),
		cmocka_unit_test(bad_entries_are_refused_with_their_file),
		cmocka_unit_test(a_profile_lists_aliases_and_grants_take_over),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
