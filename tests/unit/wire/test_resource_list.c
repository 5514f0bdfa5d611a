#include "fixture.h"

#include "mcptt/wire/resource_list.h"

#define OPEN "<resource-lists xmlns='urn:ietf:params:xml:ns:resource-lists'><list>"
#define CLOSE "</list></resource-lists>"

static struct resource_list parse(struct arena *arena, const char *text)
{
	struct resource_list list;
	const char *why = "";

	if (resource_list_parse(&list, arena, text, strlen(text), &why) != 0)
		fail_msg("%s: %s", why, text);
	return list;
}

static void assert_text_refused(struct arena *arena, const char *text, const char *cause)
{
	struct resource_list list;
	const char *why = NULL;
	int err = resource_list_parse(&list, arena, text, strlen(text), &why);

	assert_refused(err, why, cause);
}

static void reads_the_entries_of_all_lists(void **state)
{
	struct resource_list list =
		parse(*state,
	              "<r:resource-lists xmlns:r='urn:ietf:params:xml:ns:resource-lists'"
	              " xmlns:cc='urn:ietf:params:xml:ns:copycontrol'>\n"
	              "<r:list><r:entry cc:uri='no' uri=' sip:a@h ' cc:copyControl='to'>"
	              "<r:display-name>A</r:display-name></r:entry><r:entry-ref ref='x'/>"
	              "<r:list><r:entry uri='sip:b@h?x=%3B&amp;y'/></r:list></r:list>"
	              "<!-- <entry uri='no'/> --><list><entry uri='c'/></list></r:resource-lists>");

	assert_int_equal(list.count, 3);
	assert_string_equal(list.uris[0], "sip:a@h");
	assert_string_equal(list.uris[1], "sip:b@h?x=%3B&y");
	assert_string_equal(list.uris[2], "c");
	assert_int_equal(parse(*state, OPEN CLOSE).count, 0);
}

/* The entry of a REFER carries whole bodies in its URI. */
static void an_entry_may_be_long(void **state)
{
	const char *text = repeat(*state, OPEN "<entry uri='", "a=&amp;", 5000, "'/>" CLOSE);

	assert_string_equal(parse(*state, text).uris[0], repeat(*state, "", "a=&", 5000, ""));
}

static void entries_are_limited(void **state)
{
	static const char entry[] = "<entry uri='sip:#@h'/>";
	struct resource_list list =
		parse(*state, repeat(*state, OPEN, entry, RESOURCE_LIST_MAX_ENTRIES, CLOSE));

	assert_int_equal(list.count, RESOURCE_LIST_MAX_ENTRIES);
	for (size_t i = 0; i < list.count; i++)
		assert_string_equal(list.uris[i], arena_printf(*state, "sip:%zu@h", i));
	assert_text_refused(*state,
	                    repeat(*state, OPEN, entry, RESOURCE_LIST_MAX_ENTRIES + 1, CLOSE),
	                    "more than 1000");
}

static void refuses_with_the_cause(void **state)
{
	assert_text_refused(*state, "<list><entry uri='sip:a@h'/></list>", "root element");
	assert_text_refused(*state, OPEN "<entry/>" CLOSE, "no uri");
	assert_text_refused(*state, "<!DOCTYPE resource-lists>" OPEN CLOSE, "DTD");
	assert_text_refused(*state, repeat(*state, OPEN, "<list>", 31, ""), "more than 32");
}

static void prints_what_it_reads(void **state)
{
	const char *uris[] = { "sip:a@h", "\"/><entry uri=\"&" };
	struct text text = { 0 };

	resource_list_print(&text, &(struct resource_list){ COUNT_OF(uris), uris });
	const char *printed = finish(*state, &text);
	struct resource_list list = parse(*state, printed);

	assert_contains(printed,
	                "<resource-lists xmlns=\"urn:ietf:params:xml:ns:resource-lists\">\r\n"
	                "<list>\r\n<entry uri=\"sip:a@h\"/>\r\n");
	assert_int_equal(list.count, 2);
	assert_string_equal(list.uris[1], uris[1]);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		ARENA_TEST(reads_the_entries_of_all_lists),
		ARENA_TEST(an_entry_may_be_long),
		ARENA_TEST(entries_are_limited),
		ARENA_TEST(refuses_with_the_cause),
		ARENA_TEST(prints_what_it_reads),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
