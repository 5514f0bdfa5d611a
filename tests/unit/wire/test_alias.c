/* Functional aliases in the presence document and in mcptt-info. */
#include "fixture.h"
#include "mcptt/wire/mcptt_info.h"
#include "mcptt/wire/pidf.h"

#define PRESENCE(content)                                                                          \
	"<presence xmlns='" PIDF_NAMESPACE "' xmlns:f='" PIDF_ALIAS_NAMESPACE                      \
	"' entity='sip:a@x'>" content "</presence>"
#define STATUS(content) "<tuple id='urn:c'><status>" content "</status></tuple>"
#define INFO(content)                                                                              \
	"<mcpttinfo xmlns='urn:3gpp:ns:mcpttInfo:1.0'><mcptt-Params>" content                      \
	"</mcptt-Params></mcpttinfo>"
#define CLAIM "<functional-alias-URI><mcpttURI>sip:duty@x</mcpttURI></functional-alias-URI>"

static struct pidf parse(struct arena *arena, const char *text)
{
	struct pidf pidf;
	const char *why = NULL;

	assert_int_equal(pidf_parse(&pidf, arena, text, strlen(text), &why), 0);
	return pidf;
}

static void a_document_survives_printing(void **state)
{
	struct pidf pidf = parse(
		*state, PRESENCE("<f:p-id-fa>p&amp;1</f:p-id-fa>" STATUS(
				"<f:functionalAlias functionalAliasID='sip:duty@x'/>"
				"<f:functionalAlias user='sip:b@x' status='take-over-possible'/>"
				"<f:take-over> true </f:take-over>")));
	struct text text = { 0 };

	pidf_print(&text, &pidf);
	const char *printed = finish(*state, &text);
	assert_contains(printed, "xmlns:mcpttPIFA10=\"" PIDF_ALIAS_NAMESPACE "\"");
	pidf = parse(*state, printed);
	assert_true(pidf.of_aliases && pidf.take_over);
	assert_string_equal(pidf.p_id, "p&1");
	assert_int_equal(pidf.tuples[0].count, 2);

	const struct pidf_affiliation *listed = pidf.tuples[0].affiliations;
	assert_string_equal(listed[0].alias, "sip:duty@x");
	assert_int_equal(listed[0].alias_status, ALIAS_NOT_ACTIVATED);
	assert_string_equal(listed[1].user, "sip:b@x");
	assert_int_equal(listed[1].alias_status, ALIAS_TAKE_OVER_POSSIBLE);
}

static void an_empty_list_is_known_by_its_namespace(void **state)
{
	assert_true(parse(*state, PRESENCE(STATUS(""))).of_aliases);
	assert_false(parse(*state, "<presence>" STATUS("") "</presence>").of_aliases);
	assert_false(parse(*state, PRESENCE("<p-id xmlns='" PIDF_MCPTT_NAMESPACE "'>1</p-id>"))
	                     .of_aliases);
}

static void take_over_may_stand_beside_the_tuple(void **state)
{
	assert_true(parse(*state, PRESENCE("<f:take-over>1</f:take-over>")).take_over);
	assert_false(parse(*state, PRESENCE("<f:take-over>false</f:take-over>")).take_over);
}

static void bad_documents_are_refused(void **state)
{
	static const struct refusal refusals[] = {
		{ BYTES(PRESENCE(STATUS("<f:functionalAlias functionalAliasID='duty'/>"))),
		  "functionalAliasID" },
		{ BYTES(PRESENCE(STATUS("<f:functionalAlias expires='soon'/>"))), "dateTime" },
		{ BYTES(PRESENCE(STATUS("<f:functionalAlias/><affiliation/>"))), "both" },
	};

	for (size_t i = 0; i < sizeof(refusals) / sizeof(*refusals); i++) {
		struct pidf pidf;
		const char *why = NULL;
		int err = pidf_parse(&pidf, *state, refusals[i].bytes, refusals[i].length, &why);

		assert_refused(err, why, refusals[i].cause);
	}
}

static void no_copy_of_an_alias_is_left_among_the_extensions(void **state)
{
	static const char text[] = INFO(
		CLAIM "<anyExt>" CLAIM
		      "<called-functional-alias-URI>sip:medic@x</called-functional-alias-URI>"
		      "<call-to-functional-alias-ind>true</call-to-functional-alias-ind></anyExt>");
	struct mcptt_info info;
	const char *why = NULL;

	assert_int_equal(mcptt_info_parse(&info, *state, BYTES(text), &why), 0);
	assert_string_equal(info.functional_alias, "sip:duty@x");
	assert_string_equal(info.called_functional_alias, "sip:medic@x");
	assert_int_equal(info.call_to_functional_alias_ind, INDICATION_TRUE);
	assert_null(info.extensions);
}

static void an_alias_cannot_hide_in_an_extension(void **state)
{
	static const char text[] = INFO("<anyExt><anyExt>" CLAIM "</anyExt></anyExt>");
	struct mcptt_info info;
	const char *why = NULL;
	int err = mcptt_info_parse(&info, *state, BYTES(text), &why);

	assert_refused(err, why, "within an extension");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		ARENA_TEST(a_document_survives_printing),
		ARENA_TEST(an_empty_list_is_known_by_its_namespace),
		ARENA_TEST(take_over_may_stand_beside_the_tuple),
		ARENA_TEST(bad_documents_are_refused),
		ARENA_TEST(no_copy_of_an_alias_is_left_among_the_extensions),
		ARENA_TEST(an_alias_cannot_hide_in_an_extension),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
