/* The file as bytes: encodings, line numbers, and XML that is broken or unwelcome. */
#include <string.h>
#include <uchar.h>

#include "fixture.h"
#include "mcptt/base/text.h"

static void assert_has_user(struct outcome outcome)
{
	const struct directory *directory = assert_loaded(outcome);

	assert_non_null(directory_user(directory, "sip:a@x"));
	directory_unref(directory);
}

static void editors_may_save_it_their_way(void **state)
{
	static const char16_t utf16[] = u"\ufeff" WITH("<!-- \u00e9 --><user id='sip:a@x'/>");

	(void)state;
	assert_has_user(load_bytes(utf16, sizeof(utf16) - sizeof(char16_t)));
	assert_has_user(load_text("\xef\xbb\xbf" WITH("\r\n<user id='\tsip:a@x\r\n'/>") "\r\n"));
	assert_has_user(load_text("<?xml version='1.0' encoding='windows-1252'?>" WITH(
		"<!-- \x80 --><user id='sip:a@x'/>")));
}

static void an_unreadable_file_is_a_problem(void **state)
{
	(void)state;
	assert_one_problem(load_path(SOURCE_ROOT "/absent.xml"),
	                   "0: cannot read the file: No such file");
	assert_one_problem(load_path(SOURCE_ROOT), "0: cannot read the file: Is a directory");
}

static void malformed_xml_is_reported_once(void **state)
{
	static const struct refusal refusals[] = {
		{ "", "1: malformed XML: no root element" },
		{ WITH("\n<user id='sip:a@x'>\n"),
		  "3: malformed XML: <user> of line 2 is still open" },
		{ "<mcptt-server>\n<sip>", "2: malformed XML: <sip> of line 2 is still open" },
		{ WITH("\n<floor t1=4s/>"), "2: malformed XML: a broken attribute" },
		{ WITH("\n<floor t1='1s' t1='2s'/>"),
		  "2: malformed XML: an attribute is repeated" },
		{ WITH("\n<!-- \xe9 -->"), "2: malformed XML: bytes that are not text" },
		{ "<?xml version='1.0' encoding='windows-1252'?>" WITH("\n\n\x81"),
		  "3: malformed XML: bytes that are not text" },
		{ "<?xml version='1.0' encoding='morse'?>" WITH(""),
		  "1: malformed XML: the declared encoding is unknown" },
		{ "<?xml version='1.0' encoding='UTF-16'?>" WITH(""),
		  "1: malformed XML: the file declares UTF-16 but is not" },
		{ WITH("") "\n<user/>", "2: malformed XML: something follows" },
		{ "\n<!DOCTYPE a [<!ENTITY b 'c'>]>" WITH("&b;"), "2: a DTD is not accepted" },
		{ WITH("<floor xmlns='urn:x'/>"), "1: <floor> is in another namespace" },
	};

	(void)state;
	assert_refusals(refusals, COUNT_OF(refusals));
}

static void a_problem_has_the_line_of_its_attribute_or_text(void **state)
{
	static const struct refusal refusals[] = {
		{ WITH("\n<user\n\n/>"), "2: <user> needs" },
		{ WITH("<floor t20='1s'\r\n t2\n=\n'x'\n/>"), "2: <floor> t2:" },
		{ WITH("<admin token=\"\n'port='>\n\"\n port='x'\n/>"), "4: <admin> port:" },
		{ WITH("\n\n words\n\n more\n"), "3: <mcptt-server> holds stray text" },
		{ WITH("\n<![CDATA[words]]>"), "2: <mcptt-server> holds stray text" },
	};

	(void)state;
	assert_refusals(refusals, COUNT_OF(refusals));
}

static void any_line_end_counts_once(void **state)
{
	static const char16_t utf16[] = u"\ufeff" WITH("<!-- \u0d0a -->\r\r\n\n\r<user/>");

	(void)state;
	assert_one_problem(load_text(WITH("\r\r\n\n\r<user/>")), "5: <user> needs");
	assert_one_problem(load_bytes(utf16, sizeof(utf16) - sizeof(char16_t)), "5: <user> needs");
}

static void utf32_is_refused_by_name(void **state)
{
	static const char32_t utf32[] = U"\ufeff" WITH("");

	(void)state;
	for (size_t skipped = 0; skipped <= 1; skipped++)
		assert_one_problem(load_bytes(utf32 + skipped,
		                              sizeof(utf32) - (1 + skipped) * sizeof(char32_t)),
		                   "1: UTF-32 is not accepted");
}

static void lines_are_counted_past_65535(void **state)
{
	struct text xml = { 0 };

	(void)state;
	text_add(&xml, "<mcptt-server domain='x'>" SIP MEDIA ROLE);
	for (unsigned i = 0; i < 35000; i++)
		text_printf(&xml, "\n<user\nid='sip:%u@x'/>", i);
	text_add(&xml, "\n<user\nid='sip:34000@x'\n/></mcptt-server>");
	assert_one_problem(load_text(text_string(&xml)),
	                   "70003: <user> id: \"sip:34000@x\" duplicates the one at line 68003;");
	text_free(&xml);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(editors_may_save_it_their_way),
		cmocka_unit_test(an_unreadable_file_is_a_problem),
		cmocka_unit_test(malformed_xml_is_reported_once),
		cmocka_unit_test(a_problem_has_the_line_of_its_attribute_or_text),
		cmocka_unit_test(any_line_end_counts_once),
		cmocka_unit_test(utf32_is_refused_by_name),
		cmocka_unit_test(lines_are_counted_past_65535),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
