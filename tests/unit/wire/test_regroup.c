#include "fixture.h"

#include "mcptt/wire/regroup.h"

#define HEAD "<mcpttregroup><mcpttregroup-Params>"
#define TAIL "</mcpttregroup-Params></mcpttregroup>"
#define ID "<mcptt-regroup-uri>sip:t@h</mcptt-regroup-uri>"
#define CREATE "<regroup-action>create</regroup-action>"

static struct regroup parse(struct arena *arena, const char *xml)
{
	struct regroup regroup;
	const char *why = NULL;

	assert_int_equal(regroup_parse(&regroup, arena, xml, strlen(xml), &why), 0);
	return regroup;
}

static const char *print(struct arena *arena, struct regroup regroup)
{
	struct text out = { 0 };

	regroup_print(&out, &regroup);
	return finish(arena, &out);
}

static void refuses(struct arena *arena, const char *xml, const char *cause)
{
	struct regroup regroup;
	const char *why = NULL;
	int err = regroup_parse(&regroup, arena, xml, strlen(xml), &why);

	assert_refused(err, why, cause);
}

static void the_schemas_form_is_read_and_printed(void **state)
{
	static const char xml[] =
		"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\r\n"
		"<mcpttregroup xmlns=\"urn:3gpp:ns:preconfiguredRegroup:1.0\">\r\n"
		"<mcpttregroup-Params>\r\n<preconfig-group-id>\r\n"
		"<preconfigured-group>sip:p@h</preconfigured-group>\r\n</preconfig-group-id>\r\n"
		"<mcptt-regroup-uri>\r\n<mcptt-regroup-uri>sip:t@h</mcptt-regroup-uri>\r\n"
		"</mcptt-regroup-uri>\r\n<groups-for-regroup>\r\n<group>sip:a&amp;b@h</group>\r\n"
		"<group>sip:c@h</group>\r\n</groups-for-regroup>\r\n"
		"<users-for-regroup>\r\n<user>tel:+1</user>\r\n</users-for-regroup>\r\n"
		"<regroup-action>create</regroup-action>\r\n"
		"</mcpttregroup-Params>\r\n</mcpttregroup>";
	struct regroup regroup = parse(*state, xml);

	assert_int_equal(regroup.action, REGROUP_CREATE);
	assert_string_equal(regroup.id, "sip:t@h");
	assert_string_equal(regroup.preconfigured_group, "sip:p@h");
	assert_string_equal(regroup.groups.uris[0], "sip:a&b@h");
	assert_string_equal(regroup.users.uris[0], "tel:+1");
	assert_string_equal(print(*state, regroup), xml);
}

static void a_removal_needs_only_its_id(void **state)
{
	const char *xml = print(*state, (struct regroup){ REGROUP_REMOVE, .id = "sip:t@h" });
	struct regroup regroup = parse(*state, xml);

	assert_null(strstr(xml, "-for-regroup"));
	assert_int_equal(regroup.action, REGROUP_REMOVE);
	assert_null(regroup.preconfigured_group);
}

static void a_flat_form_with_wrapped_values_is_read(void **state)
{
	struct regroup regroup =
		parse(*state,
	              "<mcpttregroupinfo xmlns='urn:x'><regroup-action> Create </regroup-action>" ID
	              "<preconfigured-group> <mcpttURI> sip:p@h </mcpttURI></preconfigured-group>"
	              "<groups-for-regroup><mcpttURI>sip:a@h</mcpttURI><group/><anyExt>x</anyExt>"
	              "<group><mcpttURI>sip:b@h</mcpttURI></group></groups-for-regroup>"
	              "</mcpttregroupinfo>");

	assert_string_equal(regroup.preconfigured_group, "sip:p@h");
	assert_int_equal(regroup.groups.count, 2);
	assert_string_equal(regroup.groups.uris[1], "sip:b@h");
}

static const char *with_users(struct arena *arena, size_t count)
{
	return repeat(arena, HEAD ID CREATE "<users-for-regroup>", "<user>sip:#@h</user>", count,
	              "</users-for-regroup>" TAIL);
}

static void faults_are_named(void **state)
{
	refuses(*state, "<", "XML");
	refuses(*state, "<other/>", "root element");
	refuses(*state, HEAD CREATE TAIL, "no mcptt-regroup-uri");
	refuses(*state, HEAD ID TAIL, "neither create nor remove");
	refuses(*state, HEAD ID "<regroup-action>add</regroup-action>" TAIL, "neither create");
	refuses(*state, HEAD ID CREATE "<users-for-regroup><user>a</user></users-for-regroup>" TAIL,
	        "not a SIP or tel URI");
	refuses(*state,
	        repeat(*state, HEAD CREATE "<mcptt-regroup-uri>sip:", "a", 252,
	               "</mcptt-regroup-uri>" TAIL),
	        "255 bytes");
	assert_int_equal(parse(*state, with_users(*state, 1000)).users.count, 1000);
	refuses(*state, with_users(*state, 1001), "more than 1000");
}

static void an_encrypted_value_is_told_apart(void **state)
{
	static const char xml[] =
		HEAD CREATE "<mcptt-regroup-uri><EncryptedData/></mcptt-regroup-uri>" TAIL;
	struct regroup regroup;
	const char *why = NULL;

	assert_int_equal(regroup_parse(&regroup, *state, BYTES(xml), &why), -ENOKEY);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		ARENA_TEST(the_schemas_form_is_read_and_printed),
		ARENA_TEST(a_removal_needs_only_its_id),
		ARENA_TEST(a_flat_form_with_wrapped_values_is_read),
		ARENA_TEST(faults_are_named),
		ARENA_TEST(an_encrypted_value_is_told_apart),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
