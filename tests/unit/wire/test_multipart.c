#include "fixture.h"

#include "mcptt/wire/multipart.h"

#define MIXED "multipart/mixed;boundary=b1"

static struct body_parts split(struct arena *arena, const char *type, const char *text)
{
	struct body_parts body;
	const char *why = "";

	if (multipart_split(&body, arena, type, text, strlen(text), &why) != 0)
		fail_msg("%s: %s", why, text);
	return body;
}

/* "type[content]" for each part. */
static const char *outline(struct arena *arena, const char *type, const char *text)
{
	struct body_parts body = split(arena, type, text);
	struct text out = { 0 };

	for (const struct body_part *part = body.parts; part < body.parts + body.count; part++)
		text_printf(&out, "%s[%.*s]", part->type, (int)part->length, part->bytes);
	return finish(arena, &out);
}

static void assert_split_refused(struct arena *arena, const char *type, struct refusal refusal)
{
	struct body_parts body;
	const char *why = NULL;
	int err = multipart_split(&body, arena, type, refusal.bytes, refusal.length, &why);

	assert_refused(err, why, refusal.cause);
	assert_int_equal(body.count, 0);
}

static void other_bodies_are_one_part(void **state)
{
	assert_string_equal(outline(*state, "Application / SDP ;x=y", "v=0"),
	                    "application/sdp[v=0]");
	assert_string_equal(outline(*state, NULL, "x"), "text/plain[x]");
	assert_int_equal(split(*state, MIXED, "").count, 0);
}

static void finds_the_boundary(void **state)
{
	static const char *const cases[][2] = {
		{ "multipart/mixed; boundary=b1", "b1" },
		{ "Multipart/Related ;\r\n\tBOUNDARY = \"b1\" ; type=x", "b1" },
		{ "multipart/mixed;boundary=\"a'()+_,-./:=? z\"", "a'()+_,-./:=? z" },
		{ "multipart/mixed;x=\"\\\";boundary=no\";flag;xboundary=no;boundary=b1", "b1" },
		{ "multipart/mixed (a;boundary=no (b)); boundary=b1(c)", "b1" },
		{ "multipart/mixed;boundary=--", "--" },
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		const char *text =
			arena_printf(*state, "--%s\r\n\r\nx\r\n--%s--", cases[i][1], cases[i][1]);

		assert_string_equal(outline(*state, cases[i][0], text), "text/plain[x]");
	}
}

static void finds_the_delimiters(void **state)
{
	static const char *const cases[][2] = {
		{ "--b1\nContent-Type:a/b\n\nx\n\n--b1\n\ny\n--b1--\n", "a/b[x\n]text/plain[y]" },
		{ "before\r\n--b1 \t\r\n\r\nx\r\n--b1-- \r\nafter\r\n--b1\r\n", "text/plain[x]" },
		{ "--b1\r\n\r\n--b1x\r\n--b1--x\r\n --b1\r\n--b1--",
		  "text/plain[--b1x\r\n--b1--x\r\n --b1]" },
		{ "--b1\r\nContent-Type: a/b\r\n\r\n--b1\r\n--b1--", "a/b[]text/plain[]" },
		{ "--b1\nContent-Type: multipart/alternative;boundary=b12\n\n"
		  "--b12\n\nx\n--b12\n\ny\n--b12--\n--b1\n\nz\n--b1--",
		  "text/plain[x]text/plain[y]text/plain[z]" },
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++)
		assert_string_equal(outline(*state, MIXED, cases[i][0]), cases[i][1]);
}

static void reads_part_headers(void **state)
{
	struct body_parts body = split(*state, MIXED,
	                               "--b1\r\nX-Other: 1\r\nCONTENT-TYPE :\r\n A/B;\r\n\tq=R\r\n"
	                               "content-disposition:recipient-list \r\n"
	                               "Content-Type: second/one\r\nContent-Id: <a@b>\r\n\r\n"
	                               "x\r\n--b1--");

	assert_ptr_equal(multipart_find(&body, "a/b"), &body.parts[0]);
	assert_null(multipart_find(&body, "second/one"));
	assert_string_equal(body.parts[0].content_type, "A/B; q=R");
	assert_string_equal(body.parts[0].disposition, "recipient-list");
	assert_string_equal(body.parts[0].content_id, "<a@b>");
}

static void undoes_transfer_encodings(void **state)
{
	assert_string_equal(outline(*state, MIXED,
	                            "--b1\nContent-Transfer-Encoding: BASE64\n\ndj\r\n0wCg==\n\n"
	                            "--b1\nContent-Transfer-Encoding: quoted-printable\n\n"
	                            "v=3D= \r\n0=0a=\n"
	                            "--b1\nContent-Transfer-Encoding: 8bit\n\n=3D\n--b1--"),
	                    "text/plain[v=0\n]text/plain[v=0\n]text/plain[=3D]");
}

static void refuses_with_the_cause(void **state)
{
	static const struct refusal cases[] = {
		{ BYTES("--b1\r\n\r\nx\r\n"), "no closing delimiter" },
		{ BYTES("--b1\r\n\r\nx\r\n--b1--\0"), "no closing delimiter" },
		{ BYTES("--b1x\r\n\r\nx\r\n--b1x--"), "no delimiter" },
		{ BYTES("--b1\r\nContent-Type: a\0b\r\n\r\nx\r\n--b1--"), "NUL" },
		{ BYTES("--b1\r\nContent-ID: a\rVia: b\r\n\r\nx\r\n--b1--"), "CR" },
		{ BYTES("--b1\r\nX: \x7f\r\n\r\nx\r\n--b1--"), "control" },
		{ BYTES("--b1\r\nv=0\r\n--b1--"), "colon" },
		{ BYTES("--b1\nContent-Transfer-Encoding: x\n\n\n--b1--"), "unknown" },
		{ BYTES("--b1\nContent-Transfer-Encoding: base64\n\n*\n--b1--"), "follow" },
		{ BYTES("--b1\nContent-Transfer-Encoding: quoted-printable\n\n=x\n--b1--"),
		  "follow" },
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++)
		assert_split_refused(*state, MIXED, cases[i]);
	assert_split_refused(*state, "multipart/mixed", (struct refusal){ BYTES("x"), "boundary" });
	assert_split_refused(*state, "a/b\r\nVia: x", (struct refusal){ BYTES("x"), "line end" });
}

static void parts_and_nesting_are_limited(void **state)
{
	const char *text = repeat(*state, "", "--b1\n\nx\n", MULTIPART_MAX_PARTS, "--b1--");

	assert_int_equal(split(*state, MIXED, text).count, MULTIPART_MAX_PARTS);
	text = arena_printf(*state, "--b1\n\nx\n%s", text);
	assert_split_refused(*state, MIXED, (struct refusal){ text, strlen(text), "more than 16" });

	const char *type = "text/plain";
	text = "x";
	for (int depth = 1; depth <= 9; depth++) {
		assert_string_equal(outline(*state, type, text), "text/plain[x]");
		text = arena_printf(*state, "--%d\nContent-Type: %s\n\n%s\n--%d--", depth, type,
		                    text, depth);
		type = arena_printf(*state, "multipart/mixed;boundary=%d", depth);
	}
	assert_split_refused(*state, type, (struct refusal){ text, strlen(text), "more than 8" });
}

static void a_lone_part_is_sent_bare(void **state)
{
	struct body_parts body = split(*state, "a/b;q=1", "x");
	struct text type = { 0 };
	struct text out = { 0 };

	multipart_join(&type, &out, &(struct body_parts){ 0 });
	assert_int_equal(type.length + out.length, 0);
	multipart_join(&type, &out, &body);
	assert_string_equal(finish(*state, &type), "a/b;q=1");
	assert_string_equal(finish(*state, &out), "x");
}

static void joins_with_the_sdp_first_and_a_bare_boundary(void **state)
{
	static const char prefix[] = "multipart/mixed;boundary=";
	struct body_parts body = split(*state, "multipart/mixed;boundary=\"b1\"",
	                               "--b1\ncontent-id:<1>\ncontent-disposition:render\n\nx\n"
	                               "--b1\ncontent-type:application/sdp\n\nv=0\n--b1--");
	struct text type = { 0 };
	struct text out = { 0 };

	multipart_join(&type, &out, &body);
	assert_memory_equal(type.data, prefix, strlen(prefix));
	const char *boundary = finish(*state, &type) + strlen(prefix);
	assert_null(strpbrk(boundary, "\" "));
	assert_string_equal(finish(*state, &out),
	                    arena_printf(*state,
	                                 "--%s\r\nContent-Type: application/sdp\r\n\r\nv=0\r\n"
	                                 "--%s\r\nContent-Type: text/plain\r\n"
	                                 "Content-Disposition: render\r\nContent-ID: <1>\r\n\r\n"
	                                 "x\r\n--%s--\r\n",
	                                 boundary, boundary, boundary));
}

static void binary_parts_survive(void **state)
{
	static const char binary[] = "\r\n\0\xff--\r\n\r";
	struct body_part part = { .type = "a/b", .bytes = binary, .length = sizeof(binary) - 1 };
	struct body_parts body = { .count = 2, .parts = { part, part } };
	struct text type = { 0 };
	struct text out = { 0 };
	const char *why = NULL;

	multipart_join(&type, &out, &body);
	assert_int_equal(multipart_split(&body, *state, type.data, out.data, out.length, &why), 0);
	assert_int_equal(body.count, 2);
	assert_int_equal(body.parts[1].length, part.length);
	assert_memory_equal(body.parts[1].bytes, binary, part.length);
	text_free(&type);
	text_free(&out);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		ARENA_TEST(other_bodies_are_one_part),
		ARENA_TEST(finds_the_boundary),
		ARENA_TEST(finds_the_delimiters),
		ARENA_TEST(reads_part_headers),
		ARENA_TEST(undoes_transfer_encodings),
		ARENA_TEST(refuses_with_the_cause),
		ARENA_TEST(parts_and_nesting_are_limited),
		ARENA_TEST(a_lone_part_is_sent_bare),
		ARENA_TEST(joins_with_the_sdp_first_and_a_bare_boundary),
		ARENA_TEST(binary_parts_survive),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
