#include "fixture.h"

#include "mcptt/wire/poc_settings.h"

#define MODE(mode) "<am-settings><answer-mode>" mode "</answer-mode></am-settings>"
#define ENTITY(content) "<poc-settings><entity id='c'>" content "</entity></poc-settings>"

static struct poc_settings parse(struct arena *arena, const char *text)
{
	struct poc_settings settings;
	const char *why = "";

	if (poc_settings_parse(&settings, arena, text, strlen(text), &why) != 0)
		fail_msg("%s: %s", why, text);
	return settings;
}

static const char *print(struct arena *arena, const struct poc_settings *settings)
{
	struct text text = { 0 };

	poc_settings_print(&text, settings);
	return finish(arena, &text);
}

static void assert_text_refused(struct arena *arena, const char *text, const char *cause)
{
	struct poc_settings settings;
	const char *why = NULL;
	int err = poc_settings_parse(&settings, arena, text, strlen(text), &why);

	assert_refused(err, why, cause);
}

static void prints_and_reads_every_element(void **state)
{
	static const char expected[] =
		"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\r\n"
		"<poc-settings xmlns=\"urn:oma:params:xml:ns:poc:poc-settings\">\r\n"
		"<entity id=\"&quot;&gt;\">\r\n"
		"<am-settings><answer-mode>automatic</answer-mode></am-settings>\r\n</entity>\r\n"
		"<entity id=\"2\">\r\n"
		"<am-settings><answer-mode>manual</answer-mode></am-settings>\r\n</entity>\r\n"
		"<entity>\r\n</entity>\r\n</poc-settings>";
	struct poc_entity entities[] = {
		{ "\">", ANSWER_SETTING_AUTOMATIC },
		{ "2", ANSWER_SETTING_MANUAL },
		{ NULL, ANSWER_SETTING_ABSENT },
	};
	struct poc_settings parsed = parse(*state, expected);

	assert_string_equal(print(*state, &(struct poc_settings){ entities, 3 }), expected);
	assert_string_equal(print(*state, &parsed), expected);
}

static void reads_every_dialect(void **state)
{
	static const char *const cases[] = {
		ENTITY(MODE("\n Manual\n")),
		ENTITY("<isb-settings/>" MODE("manual") "<x:multiplex-support xmlns:x='urn:x'/>"),
		"<p:poc-settings xmlns:p='urn:p'>\n<p:entity id=' c '>\n<p:am-settings>\n"
		"<p:answer-mode>manual</p:answer-mode></p:am-settings></p:entity></p:poc-settings>",
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		struct poc_settings settings = parse(*state, cases[i]);

		assert_int_equal(settings.count, 1);
		assert_string_equal(settings.entities[0].id, "c");
		assert_int_equal(settings.entities[0].answer_mode, ANSWER_SETTING_MANUAL);
	}
	assert_int_equal(parse(*state, "<poc-settings/>").count, 0);
	assert_int_equal(parse(*state, ENTITY(MODE(""))).entities[0].answer_mode,
	                 ANSWER_SETTING_ABSENT);
}

static void refuses_with_the_cause(void **state)
{
	assert_text_refused(*state, "<entity/>", "root element");
	assert_text_refused(*state, ENTITY(MODE("never")), "neither automatic nor manual");
	assert_text_refused(*state, "<!DOCTYPE poc-settings><poc-settings/>", "DTD");
	assert_text_refused(
		*state,
		repeat(*state, "<poc-settings><entity id='", "c", 256, "'/></poc-settings>"),
		"255 bytes");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		ARENA_TEST(prints_and_reads_every_element),
		ARENA_TEST(reads_every_dialect),
		ARENA_TEST(refuses_with_the_cause),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
