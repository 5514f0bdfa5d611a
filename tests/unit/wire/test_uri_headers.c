#include "fixture.h"

#include "mcptt/wire/uri_headers.h"

static struct uri_headers parse(struct arena *arena, const char *text)
{
	struct uri_headers headers;
	const char *why;

	assert_int_equal(uri_headers_parse(&headers, arena, text, &why), 0);
	return headers;
}

static void assert_bad(struct arena *arena, const char *text, const char *cause)
{
	struct uri_headers headers;
	const char *why = NULL;
	int err = uri_headers_parse(&headers, arena, text, &why);

	assert_refused(err, why, cause);
}

static void fields_are_decoded_once(void **state)
{
	struct uri_headers headers =
		parse(*state, "sip:%61@h;p=1?Answer%2dMode=Auto&A=*%3B+g%253A%26&a=2&&empty=&"
	                      "BODY=%3C?xml%20v=1?%3E%0D%0A%c3%a9&");

	assert_string_equal(headers.uri, "sip:%61@h;p=1");
	assert_int_equal(headers.count, 5);
	assert_string_equal(uri_header(&headers, "answer-mode"), "Auto");
	assert_string_equal(uri_header(&headers, "a"), "*;+g%3A&");
	assert_string_equal(uri_header(&headers, "empty"), "");
	assert_string_equal(uri_header(&headers, "body"), "<?xml v=1?>\r\n\xc3\xa9");
	assert_null(uri_header(&headers, "p"));
}

static void the_fields_begin_after_the_user(void **state)
{
	static const char *const cases[][2] = {
		{ "sip:a@h", "sip:a@h" },      { "sip:a@h?", "sip:a@h" },
		{ "sip:a?b@h", "sip:a?b@h" },  { "sip:a?b@h?c=d", "sip:a?b@h" },
		{ "sip:h?body=a@b", "sip:h" }, { "tel:+1?a=b", "tel:+1" },
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++)
		assert_string_equal(parse(*state, cases[i][0]).uri, cases[i][1]);
}

static void refuses_with_the_cause(void **state)
{
	static const char *const cases[][2] = {
		{ "a=%", "bad escape" }, { "a=%4", "bad escape" },        { "%g1=a", "bad escape" },
		{ "body=%00", "NUL" },   { "a=b%0D%0AVia:c", "control" }, { "a%0A=b", "control" },
		{ "a=\n", "control" },   { "a=%7F", "control" },          { "a", "name=value" },
		{ "=a", "name=value" },
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++)
		assert_bad(*state, arena_printf(*state, "sip:a@h?%s", cases[i][0]), cases[i][1]);
}

static void sizes_are_limited(void **state)
{
	static const struct {
		const char *head, *middle;
		size_t most;
		const char *cause;
	} cases[] = {
		{ "sip:a@h?", "f#=v&", URI_HEADERS_MAX, "more than 32" },
		{ "sip:a@h?a=", "%41", URI_HEADER_LENGTH_MAX, "longer than 1024" },
		{ "sip:a@h?body=", "%41", URI_BODY_MAX, "longer than 65535" },
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		parse(*state, repeat(*state, cases[i].head, cases[i].middle, cases[i].most, ""));
		assert_bad(*state,
		           repeat(*state, cases[i].head, cases[i].middle, cases[i].most + 1, ""),
		           cases[i].cause);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		ARENA_TEST(fields_are_decoded_once),
		ARENA_TEST(the_fields_begin_after_the_user),
		ARENA_TEST(refuses_with_the_cause),
		ARENA_TEST(sizes_are_limited),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
