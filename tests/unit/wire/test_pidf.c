#include "fixture.h"

#include "mcptt/wire/pidf.h"
#include "mcptt/wire/pidf_build.h"

#define OPEN "<presence><tuple><status>"
#define CLOSE "</status></tuple></presence>"
#define FILTER(includes)                                                                           \
	"<filter-set><filter id='f'><what>" includes "</what></filter></filter-set>"
#define INCLUDE(path) "<include>" path "</include>"

static struct pidf parse(struct arena *arena, const char *text)
{
	struct pidf pidf;
	const char *why = "";

	if (pidf_parse(&pidf, arena, text, strlen(text), &why) != 0)
		fail_msg("%s: %s", why, text);
	return pidf;
}

static const char *parse_filter(struct arena *arena, const char *text)
{
	const char *id = "not set";
	const char *why = "";

	if (pidf_filter_parse(&id, arena, text, strlen(text), &why) != 0)
		fail_msg("%s: %s", why, text);
	return id;
}

static const char *print(struct arena *arena, const struct pidf *pidf)
{
	struct text text = { 0 };

	pidf_print(&text, pidf);
	return finish(arena, &text);
}

static void assert_text_refused(struct arena *arena, const char *text, const char *cause)
{
	struct pidf pidf;
	const char *why = NULL;
	int err = pidf_parse(&pidf, arena, text, strlen(text), &why);

	assert_refused(err, why, cause);
}

static void prints_and_reads_every_element(void **state)
{
	static const char expected[] =
		"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\r\n"
		"<presence xmlns=\"urn:ietf:params:xml:ns:pidf\""
		" xmlns:mcpttPI10=\"urn:3gpp:ns:mcpttPresInfo:1.0\" entity=\"sip:a&amp;b@h\">\r\n"
		"<tuple id=\"&quot;&gt;\">\r\n<status>\r\n"
		"<mcpttPI10:affiliation group=\"sip:g@h\" status=\"affiliated\""
		" expires=\"2106-02-07T06:28:16Z\"/>\r\n"
		"<mcpttPI10:affiliation group=\"tel:g1\" status=\"deaffiliating\"/>\r\n"
		"<mcpttPI10:affiliation client=\"urn:uuid:1\"/>\r\n"
		"</status>\r\n</tuple>\r\n"
		"<tuple id=\"2\">\r\n<status>\r\n</status>\r\n</tuple>\r\n"
		"<mcpttPI10:p-id>&lt;p</mcpttPI10:p-id>\r\n</presence>";
	struct pidf_affiliation affiliations[] = {
		{ .group = "sip:g@h",
		  .status = AFFILIATION_AFFILIATED,
		  .expires = INT64_C(1) << 32 },
		{ .group = "tel:g1", .status = AFFILIATION_DEAFFILIATING },
		{ .client = "urn:uuid:1" },
	};
	struct pidf_tuple tuples[] = { { "\">", affiliations, COUNT_OF(affiliations) },
		                       { .id = "2" } };
	struct pidf parsed = parse(*state, expected);

	assert_string_equal(print(*state, &(struct pidf){ "sip:a&b@h", tuples, 2, .p_id = "<p" }),
	                    expected);
	assert_string_equal(print(*state, &parsed), expected);
	affiliations[0].expires = INT64_MAX;
	assert_contains(print(*state, &(struct pidf){ .tuples = tuples, .count = 1 }),
	                "9999-12-31T23:59:59Z");
}

static void reads_every_dialect(void **state)
{
	static const char *const cases[] = {
		"<presence entity=' e '>\n<tuple id=' t '><status><basic>open</basic>\n"
		"<affiliation group=' sip:g@h ' status=' Affiliating ' client=''/></status></tuple>"
		"<note>n</note><p-id>\n p\n</p-id></presence>",
		"<p:presence xmlns:p='urn:ietf:params:xml:ns:pidf' xmlns:m='urn:m' entity='e'>"
		"<m:p-id>p</m:p-id><p:tuple id='t'><p:status>"
		"<m:affiliation m:group='sip:g@h' m:status='affiliating'/></p:status></p:tuple>"
		"</p:presence>",
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		struct pidf pidf = parse(*state, cases[i]);

		assert_string_equal(pidf.entity, "e");
		assert_string_equal(pidf.p_id, "p");
		assert_int_equal(pidf.count, 1);
		assert_string_equal(pidf.tuples[0].id, "t");
		assert_int_equal(pidf.tuples[0].count, 1);
		assert_string_equal(pidf.tuples[0].affiliations[0].group, "sip:g@h");
		assert_null(pidf.tuples[0].affiliations[0].client);
		assert_int_equal(pidf.tuples[0].affiliations[0].status, AFFILIATION_AFFILIATING);
	}
	assert_int_equal(parse(*state, "<presence/>").count, 0);
	assert_int_equal(parse(*state, "<presence><tuple/></presence>").tuples[0].count, 0);
}

static void reads_times_in_any_zone(void **state)
{
	static const struct {
		const char *text;
		int64_t seconds;
	} cases[] = {
		{ "2001-09-09T01:46:40Z", 1000000000 },
		{ "2001-09-09T01:46:40", 1000000000 },
		{ "2001-09-09T01:46:40.999Z", 1000000000 },
		{ "2001-09-09T07:16:40+05:30", 1000000000 },
		{ "2001-09-08T23:46:40.5-02:00", 1000000000 },
		{ "1970-01-01T00:00:00Z", 1 }, /* 0 would mean that it never ends */
		{ "0001-01-01T00:00:00Z", 1 },
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		struct pidf pidf =
			parse(*state, arena_printf(*state, OPEN "<affiliation expires='%s'/>" CLOSE,
		                                   cases[i].text));

		assert_int_equal(pidf.tuples[0].affiliations[0].expires, cases[i].seconds);
	}
}

static void affiliations_are_limited_over_all_tuples(void **state)
{
	static const char tuple[] = "<tuple><status><affiliation/><affiliation/></status></tuple>";
	const size_t most = PIDF_MAX_AFFILIATIONS / 2;

	assert_int_equal(
		parse(*state, repeat(*state, "<presence>", tuple, most, "</presence>")).count,
		most);
	assert_text_refused(
		*state,
		repeat(*state, "<presence>", tuple, most, "<tuple><status><affiliation/>" CLOSE),
		"more than 1000");
}

static void refuses_with_the_cause(void **state)
{
	assert_text_refused(*state, "<tuple/>", "root element");
	assert_text_refused(*state, "<!DOCTYPE presence><presence/>", "DTD");
	assert_text_refused(*state, OPEN "<affiliation group='fire'/>" CLOSE, "group is not");
	assert_text_refused(*state, OPEN "<affiliation expires='3600'/>" CLOSE, "dateTime");
	assert_text_refused(*state, OPEN "<affiliation expires='2001-13-01T00:00:00Z'/>" CLOSE,
	                    "dateTime");
	assert_text_refused(*state, OPEN "<affiliation expires='2001-01-01T00:00:00Zx'/>" CLOSE,
	                    "dateTime");
	assert_text_refused(*state, repeat(*state, "<presence entity='", "e", 256, "'/>"),
	                    "255 bytes");
	assert_int_equal(
		strlen(parse(*state, repeat(*state, "<presence entity=' ", "e", 255, " '/>"))
	                       .entity),
		255);
}

static void a_filter_selects_one_tuple(void **state)
{
	static const char *const cases[] = {
		FILTER(INCLUDE("//pidf:presence/pidf:tuple[@id=\"a]\"]")),
		FILTER(INCLUDE("\n/presence/tuple [ @id = 'a]' ]/status\n")),
		FILTER(INCLUDE("//p-id") INCLUDE("//tuple[@id='a]']") INCLUDE("//tuple[@id='a]']")),
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++)
		assert_string_equal(parse_filter(*state, cases[i]), "a]");
}

static void any_other_filter_selects_no_single_tuple(void **state)
{
	static const char *const cases[] = {
		"<filter-set/>",
		FILTER("<include/>"),
		FILTER(INCLUDE("//tuple")),
		FILTER(INCLUDE("//tuple[@id=")),
		FILTER(INCLUDE("//tuple[@id='a")),
		FILTER(INCLUDE("//tuple[@id='a' or @id='b']")),
		FILTER(INCLUDE("//tuple[@id='a'] | //tuple[@id='b']")),
		FILTER(INCLUDE("//tuple[@id='a']") INCLUDE("//tuple[@id='b']")),
		FILTER("<exclude>//tuple[@id='a']</exclude>"),
		"<filter-set><filter enabled='false'><what><include>//tuple[@id='a']</include>"
		"</what></filter></filter-set>",
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++)
		assert_null(parse_filter(*state, cases[i]));
}

static void a_filter_is_refused_with_the_cause(void **state)
{
	const char *text = repeat(*state, "<filter-set><filter><what><include>tuple[@id='", "a",
	                          256, "']</include></what></filter></filter-set>");
	const char *id = NULL;
	const char *why = NULL;
	int err = pidf_filter_parse(&id, *state, text, strlen(text), &why);

	assert_refused(err, why, "255 bytes");
	err = pidf_filter_parse(&id, *state, BYTES("<filter/>"), &why);
	assert_refused(err, why, "root element");
}

static void an_id_stays_text_in_a_filter(void **state)
{
	static const char *const ids[] = { "sip:o'hara&co@h", "\"]</include>" };
	struct text text = { 0 };

	for (size_t i = 0; i < COUNT_OF(ids); i++) {
		pidf_filter_print(&text, ids[i]);
		assert_string_equal(parse_filter(*state, finish(*state, &text)), ids[i]);
	}
	pidf_filter_print(&text, "'\"");
	assert_contains(finish(*state, &text), "<include>//pidf:presence/pidf:tuple</include>");
}

static void a_built_document_owns_its_strings_and_reads_back(void **state)
{
	char name[] = "sip:a@h";
	struct pidf *built = pidf_new(*state, name, NULL, 2);
	struct pidf_tuple *tuple = pidf_add_tuple(built, *state, name, 1);
	struct text text = { 0 };
	struct pidf read;
	const char *why;

	name[4] = 'b';
	tuple->affiliations[tuple->count++] = (struct pidf_affiliation){ .group = "sip:g@h" };
	assert_non_null(pidf_add_tuple(built, *state, "empty", 0));
	pidf_print(&text, built);

	const char *printed = finish(*state, &text);
	assert_int_equal(pidf_parse(&read, *state, printed, strlen(printed), &why), 0);
	assert_string_equal(read.entity, "sip:a@h");
	assert_null(read.p_id);
	assert_int_equal(read.count, 2);
	assert_string_equal(read.tuples[0].id, "sip:a@h");
	assert_string_equal(read.tuples[0].affiliations[0].group, "sip:g@h");
	assert_int_equal(read.tuples[1].count, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		ARENA_TEST(prints_and_reads_every_element),
		ARENA_TEST(reads_every_dialect),
		ARENA_TEST(reads_times_in_any_zone),
		ARENA_TEST(affiliations_are_limited_over_all_tuples),
		ARENA_TEST(refuses_with_the_cause),
		ARENA_TEST(a_filter_selects_one_tuple),
		ARENA_TEST(any_other_filter_selects_no_single_tuple),
		ARENA_TEST(a_filter_is_refused_with_the_cause),
		ARENA_TEST(an_id_stays_text_in_a_filter),
		ARENA_TEST(a_built_document_owns_its_strings_and_reads_back),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
