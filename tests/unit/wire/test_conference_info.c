#include "fixture.h"

#include "mcptt/wire/conference_info.h"

static const char *roster(struct arena *arena, const char *user, size_t count)
{
	struct text text = { 0 };

	conference_info_begin(&text, "sip:a&b@h", UINT32_MAX, count);
	for (size_t i = 0; i < count; i++)
		conference_info_add_user(&text, user);
	conference_info_end(&text);
	return finish(arena, &text);
}

static void prints_a_roster_with_its_text_escaped(void **state)
{
	assert_string_equal(
		roster(*state, "sip:\"<@h", 1),
		"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\r\n"
		"<conference-info xmlns=\"urn:ietf:params:xml:ns:conference-info\" "
		"entity=\"sip:a&amp;b@h\" state=\"full\" version=\"4294967295\">\r\n"
		"<conference-state><user-count>1</user-count></conference-state>\r\n<users>\r\n"
		"<user entity=\"sip:&quot;&lt;@h\"><endpoint entity=\"sip:&quot;&lt;@h\">"
		"<status>connected</status></endpoint></user>\r\n</users>\r\n</conference-info>");
}

static void a_long_roster_counts_all_and_lists_what_fits(void **state)
{
	const char *text = roster(*state, "sip:a@h", 5000);

	assert_contains(text, "<user-count>5000<");
	assert_contains(text, "</user>\r\n</users>\r\n</conference-info>");
	assert_in_range(strlen(text), CONFERENCE_INFO_MAX, CONFERENCE_INFO_MAX + 200);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		ARENA_TEST(prints_a_roster_with_its_text_escaped),
		ARENA_TEST(a_long_roster_counts_all_and_lists_what_fits),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
