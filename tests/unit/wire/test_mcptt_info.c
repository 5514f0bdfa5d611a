#include "fixture.h"

#include <stdio.h>
#include <unistd.h>

#include "mcptt/wire/mcptt_info.h"

#define NS "urn:3gpp:ns:mcpttInfo:1.0"
#define OPEN "<mcpttinfo xmlns='" NS "'><mcptt-Params>"
#define CLOSE "</mcptt-Params></mcpttinfo>"
#define INFO(params) OPEN params CLOSE
#define WRAPPED(name, wrapper, value)                                                              \
	"<" name " type=\"Normal\"><" wrapper ">" value "</" wrapper "></" name ">\r\n"

static struct mcptt_info parse_bytes(struct arena *arena, const char *bytes, size_t length)
{
	struct mcptt_info info;
	const char *why = "";

	if (mcptt_info_parse(&info, arena, bytes, length, &why) != 0)
		fail_msg("%s: %s", why, bytes);
	return info;
}

static struct mcptt_info parse(struct arena *arena, const char *text)
{
	return parse_bytes(arena, text, strlen(text));
}

static const char *print(struct arena *arena, const struct mcptt_info *info)
{
	struct text text = { 0 };

	mcptt_info_print(&text, info);
	return finish(arena, &text);
}

static void assert_text_refused(struct arena *arena, const char *text, const char *cause)
{
	struct mcptt_info info;
	const char *why = NULL;
	int err = mcptt_info_parse(&info, arena, text, strlen(text), &why);

	assert_refused(err, why, cause);
}

/* clang-format off */
static const char every_element[] =
	"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\r\n"
	"<mcpttinfo xmlns=\"" NS "\">\r\n<mcptt-Params>\r\n"
	WRAPPED("mcptt-access-token", "mcpttString", "token")
	"<session-type>chat</session-type>\r\n"
	WRAPPED("mcptt-request-uri", "mcpttURI", "sip:a&amp;b@h")
	WRAPPED("mcptt-calling-user-id", "mcpttURI", "sip:caller@h")
	WRAPPED("mcptt-called-party-id", "mcpttURI", "sip:called@h")
	WRAPPED("mcptt-calling-group-id", "mcpttURI", "tel:g101")
	WRAPPED("required", "mcpttBoolean", "true")
	WRAPPED("emergency-ind", "mcpttBoolean", "false")
	WRAPPED("alert-ind", "mcpttBoolean", "true")
	WRAPPED("imminentperil-ind", "mcpttBoolean", "false")
	"<broadcast-ind>true</broadcast-ind>\r\n"
	"<mc-org>org</mc-org>\r\n"
	"<floor-state>floor-idle</floor-state>\r\n"
	WRAPPED("associated-group-id", "mcpttURI", "sip:group@h")
	WRAPPED("originated-by", "mcpttURI", "sip:origin@h")
	"<MKFC-GKTPs><key/></MKFC-GKTPs>\r\n"
	WRAPPED("mcptt-client-id", "mcpttString", "urn:uuid:1")
	WRAPPED("alert-ind-rcvd", "mcpttBoolean", "false")
	"<anyExt><urgency-ind>low</urgency-ind></anyExt>\r\n"
	"</mcptt-Params>\r\n</mcpttinfo>";
/* clang-format on */

static void prints_and_reads_every_element(void **state)
{
	const struct mcptt_info info = {
		.access_token = "token",
		.session_type = "chat",
		.request_uri = "sip:a&b@h",
		.calling_user_id = "sip:caller@h",
		.called_party_id = "sip:called@h",
		.calling_group_id = "tel:g101",
		.required = INDICATION_TRUE,
		.emergency_ind = INDICATION_FALSE,
		.alert_ind = INDICATION_TRUE,
		.imminentperil_ind = INDICATION_FALSE,
		.broadcast_ind = INDICATION_TRUE,
		.mc_org = "org",
		.floor_state = "floor-idle",
		.associated_group_id = "sip:group@h",
		.originated_by = "sip:origin@h",
		.mkfc_gktps = "<MKFC-GKTPs><key/></MKFC-GKTPs>",
		.client_id = "urn:uuid:1",
		.alert_ind_rcvd = INDICATION_FALSE,
		.extensions = "<anyExt><urgency-ind>low</urgency-ind></anyExt>",
	};
	struct mcptt_info parsed = parse(*state, every_element);

	assert_string_equal(print(*state, &info), every_element);
	assert_string_equal(print(*state, &parsed), every_element);
}

static void multiple_devices_ind_shares_the_one_any_ext(void **state)
{
	static const char *const cases[][2] = {
		{ INFO("<multiple-devices-ind>true</multiple-devices-ind>"), "\n<anyExt>" },
		{ INFO("<a/><anyExt><multiple-devices-ind>1</multiple-devices-ind></anyExt>"),
		  "\n<a/><anyExt>" },
		{ INFO("<anyExt><a/><multiple-devices-ind>1</multiple-devices-ind><b/></anyExt>"),
		  "\n<anyExt><a/><b/>" },
	};
	static const char last[] = WRAPPED("multiple-devices-ind", "mcpttBoolean",
	                                   "true") "</anyExt>\r\n</mcptt-Params>";

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		struct mcptt_info info = parse(*state, cases[i][0]);

		assert_int_equal(info.multiple_devices_ind, INDICATION_TRUE);
		assert_false(mcptt_info_is_empty(&info));
		assert_contains(print(*state, &info),
		                arena_printf(*state, "%s%s", cases[i][1], last));
	}
}

#define LATER_FIELDS                                                                               \
	"<ambient-listening-type>local-init</ambient-listening-type>\r\n"                          \
	"<release-reason>a &amp; b</release-reason>\r\n"                                           \
	"<request-type>c</request-type>\r\n"                                                       \
	"<response-type>d</response-type>\r\n"                                                     \
	"<affiliation-required>true</affiliation-required>\r\n"

static void later_fields_are_read_anywhere_and_printed_once_in_any_ext(void **state)
{
	static const char *const cases[] = { INFO(LATER_FIELDS),
		                             INFO("<anyExt>" LATER_FIELDS "</anyExt>") };

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		struct mcptt_info info = parse(*state, cases[i]);

		assert_string_equal(info.ambient_listening_type, "local-init");
		assert_string_equal(info.release_reason, "a & b");
		assert_string_equal(info.request_type, "c");
		assert_string_equal(info.response_type, "d");
		assert_int_equal(info.affiliation_required, INDICATION_TRUE);
		assert_null(info.extensions);
		assert_false(mcptt_info_is_empty(&info));
		assert_contains(print(*state, &info), "<mcptt-Params>\r\n<anyExt>" LATER_FIELDS
		                                      "</anyExt>\r\n</mcptt-Params>");
	}
}

static void a_foreign_request_type_is_neither_read_nor_relayed(void **state)
{
	struct mcptt_info info = parse(
		*state, INFO("<anyExt><request-type xmlns='urn:x'>c</request-type></anyExt>"));

	assert_true(mcptt_info_is_empty(&info));
}

static void reads_every_dialect(void **state)
{
	static const char *const cases[] = {
		INFO("<mcptt-request-uri>\n sip:g@h\n</mcptt-request-uri>"),
		INFO("<mcptt-request-uri>\n <mcpttURI> sip:g@h </mcpttURI>\n</mcptt-request-uri>"),
		INFO("<mcptt-request-uri>s<!-- c "
		     "-->ip:<![CDATA[g]]>&#64;<?p?>h</mcptt-request-uri>"),
		"<mcpttinfo><mcptt-Params><mcptt-request-uri>sip:g@h</mcptt-request-uri>" CLOSE,
		"<m:mcpttinfo xmlns:m='" NS "'><m:mcptt-Params><m:mcptt-request-uri><m:mcpttURI>"
		"sip:g@h</m:mcpttURI></m:mcptt-request-uri></m:mcptt-Params></m:mcpttinfo>",
		"\r\n <?xml version='1.0'?><!-- <!DOCTYPE x> -->" INFO(
			"<mcptt-request-uri xsi:nil='0'>sip:g@h</mcptt-request-uri>") "\r\n\r\n",
		"\xef\xbb\xbf<?xml version='1.1' encoding='utf-8' standalone='yes'?>" INFO(
			"<mcptt-request-uri>sip:g@h</mcptt-request-uri>"),
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++)
		assert_string_equal(parse(*state, cases[i]).request_uri, "sip:g@h");
}

static void reads_other_encodings(void **state)
{
	const char *latin = repeat(*state, "<?xml version='1.0' encoding='UTF-16'?>" OPEN, "<x/>",
	                           2000, "<mc-org>\xe9</mc-org>" CLOSE);

	for (int big_endian = 0; big_endian <= 1; big_endian++) {
		struct text wide = { 0 };

		text_add(&wide, big_endian ? "\xfe\xff" : "\xff\xfe");
		for (const char *c = latin; *c; c++)
			text_append(&wide, (char[]){ 0, *c, 0 } + !big_endian, 2);
		assert_string_equal(parse_bytes(*state, wide.data, wide.length).mc_org, "\xc3\xa9");
		text_free(&wide);
	}
	latin = "<?xml version='1.0' encoding='ISO-8859-1'?>" INFO("<mc-org>\xe9</mc-org>");
	assert_string_equal(parse(*state, latin).mc_org, "\xc3\xa9");
	latin = "<?xml version='1.0' encoding='windows-1252'?>" INFO("<mc-org>\x80</mc-org>");
	assert_string_equal(parse(*state, latin).mc_org, "\xe2\x82\xac");
}

static void first_duplicate_wins_but_true_beats_false(void **state)
{
	struct mcptt_info info = parse(
		*state, INFO("<alert-ind>0</alert-ind><alert-ind>1</alert-ind>"
	                     "<emergency-ind>true</emergency-ind><emergency-ind>0</emergency-ind>"
	                     "<required>false</required><required>0</required>"
	                     "<session-type>chat</session-type><session-type>x</session-type>"));

	assert_int_equal(info.alert_ind, INDICATION_TRUE);
	assert_int_equal(info.emergency_ind, INDICATION_TRUE);
	assert_int_equal(info.required, INDICATION_FALSE);
	assert_int_equal(info.imminentperil_ind, INDICATION_ABSENT);
	assert_string_equal(info.session_type, "chat");
}

static void empty_elements_are_absent(void **state)
{
	struct mcptt_info info = parse(
		*state, INFO("<alert-ind/><originated-by><mcpttURI> </mcpttURI></originated-by>"));

	assert_true(mcptt_info_is_empty(&info));
	assert_false(mcptt_info_is_empty(&(struct mcptt_info){ .alert_ind = INDICATION_FALSE }));
	assert_false(mcptt_info_is_empty(&(struct mcptt_info){ .extensions = "<x/>" }));
}

static void a_foreign_element_cannot_pose_as_the_caller(void **state)
{
	struct mcptt_info info =
		parse(*state,
	              INFO("<mcptt-calling-user-id xmlns='urn:x'>sip:a@h</mcptt-calling-user-id>"));

	assert_true(mcptt_info_is_empty(&info));
}

static void extensions_keep_their_namespaces(void **state)
{
	static const char *const cases[][2] = {
		{ "<m:mcpttinfo xmlns:m='" NS
		  "' xmlns='urn:d' xmlns:v='urn:v?a&amp;b'><m:mcptt-Params>"
		  "<m:anyExt>\n\n <m:a v:x='1' v:y='&quot;&#10;' z='&amp;'/>\n\n</m:anyExt>"
		  "<v:b xml:lang='en'><c><m:d>1\n\n<![CDATA[<]]></m:d></c><e xmlns=''/></v:b>"
		  "</m:mcptt-Params></m:mcpttinfo>",
		  "<b xmlns=\"urn:v?a&amp;b\" xml:lang=\"en\"><c xmlns=\"urn:d\"><d xmlns=\"" NS
		  "\">"
		  "1&#10;&#10;&lt;</d></c><e xmlns=\"\"/></b><anyExt>"
		  "<a xmlns:v=\"urn:v?a&amp;b\" v:x=\"1\" v:y=\"&quot;&#10;\" "
		  "z=\"&amp;\"/></anyExt>" },
		{ "<mcpttinfo><mcptt-Params><gw-mcptt-usage>true</gw-mcptt-usage>" CLOSE,
		  "<gw-mcptt-usage>true</gw-mcptt-usage>" },
		{ INFO("<anyExt xmlns=''><a u:undeclared='1'/><xml:b/></anyExt>"),
		  "<anyExt><a/><xml:b/></anyExt>" },
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		struct mcptt_info info = parse(*state, cases[i][0]);

		assert_string_equal(info.extensions, cases[i][1]);
		assert_string_equal(parse(*state, print(*state, &info)).extensions, cases[i][1]);
	}

	struct mcptt_info info = parse(*state, INFO("<m:MKFC-GKTPs xmlns:m='" NS
	                                            "' xmlns:g='urn:g'>\n\n<g:GKTP>a\n\nb</g:GKTP>"
	                                            "</m:MKFC-GKTPs>"));
	assert_string_equal(info.mkfc_gktps,
	                    "<MKFC-GKTPs><GKTP xmlns=\"urn:g\">a&#10;&#10;b</GKTP></MKFC-GKTPs>");
}

static void text_stays_text(void **state)
{
	struct mcptt_info info = {
		.mc_org = "</mc-org>]]>&\r\n\r\n\xf0\x9f\x9a\x92\x01\xff\x80\xc3"
	};
	const char *printed = print(*state, &info);

	assert_null(strstr(printed, "\n\r\n"));
	assert_string_equal(parse(*state, printed).mc_org,
	                    "</mc-org>]]>&\r\n\r\n\xf0\x9f\x9a\x92"
	                    "\xef\xbf\xbd\xef\xbf\xbd\xef\xbf\xbd\xef\xbf\xbd");
}

static void an_encrypted_value_needs_a_key(void **state)
{
	static const char *const cases[] = {
		INFO("<mcptt-request-uri type='Encrypted'>x</mcptt-request-uri>"),
		INFO("<alert-ind><e:EncryptedData xmlns:e='urn:e'/></alert-ind>"),
	};
	struct mcptt_info info;
	const char *why = NULL;

	for (size_t i = 0; i < COUNT_OF(cases); i++)
		assert_int_equal(mcptt_info_parse(&info, *state, cases[i], strlen(cases[i]), &why),
		                 -ENOKEY);
}

static void refuses_with_the_cause(void **state)
{
	static const char *const cases[][2] = {
		{ " \r\n", "empty" },
		{ OPEN, "well-formed" },
		{ INFO("") "<more/>", "well-formed" },
		{ INFO("<mc-org>&custom;</mc-org>"), "well-formed" },
		{ INFO("<mc-org>\xff</mc-org>"), "well-formed" },
		{ INFO("<a xmlns:p='u:' xmlns:q='u:' p:x='' q:x=''/>"), "well-formed" },
		{ "<?xml version='1.0' encoding='nonsense'?>" INFO(""), "encoding" },
		{ "<!DOCTYPE mcpttinfo>" INFO(""), "DTD" },
		{ "<!DOCTYPE mcpttinfo SYSTEM 'absent.dtd'>" INFO(""), "DTD" },
		{ "<!DOCTYPE mcpttinfo [<!ENTITY a 'b'>]>" INFO("<mc-org>&a;</mc-org>"), "DTD" },
		{ "<resource-lists/>", "root element" },
		{ INFO("<mcptt-request-uri>fire</mcptt-request-uri>"), "mcptt-request-uri is not" },
		{ INFO("<originated-by>sip:a&#10;b@h</originated-by>"), "originated-by is not" },
		{ INFO("<emergency-ind>yes</emergency-ind>"), "emergency-ind is neither" },
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++)
		assert_text_refused(*state, cases[i][0], cases[i][1]);
}

static const char *nested(struct arena *arena, size_t depth)
{
	return repeat(arena, repeat(arena, OPEN, "<a>", depth - 2, ""), "</a>", depth - 2, CLOSE);
}

static void sizes_are_limited(void **state)
{
	const char *long_prefix =
		repeat(*state, "<mcpttinfo xmlns:p='", "u", 255, "'><mcptt-Params>");

	assert_non_null(parse(*state, nested(*state, 32)).extensions);
	assert_text_refused(*state, nested(*state, 33), "more than 32");
	assert_non_null(
		parse(*state, repeat(*state, OPEN "<a", " a#=''", 256, "/>" CLOSE)).extensions);
	for (size_t count = 257; count < 10000; count *= 5) {
		assert_text_refused(*state, repeat(*state, "<a", " a#=''", count, "/>"), "256");
		assert_text_refused(*state, repeat(*state, "<a", " xmlns:a#='u:'", count, "/>"),
		                    "256");
	}
	assert_text_refused(*state, repeat(*state, "<a xmlns='", "u", 256, "'/>"), "255");
	assert_text_refused(*state, repeat(*state, long_prefix, "<p:a/>", 300, CLOSE), "64 KiB");
	assert_text_refused(*state,
	                    repeat(*state, arena_printf(*state, "%s<MKFC-GKTPs>", long_prefix),
	                           "<p:a/>", 300, "</MKFC-GKTPs>" CLOSE),
	                    "MKFC-GKTPs is larger");
}

static void libxml2_writes_nothing_to_stderr(void **state)
{
	static const char *const cases[] = {
		"<a></b>",
		"<?xml version='1.0' encoding='windows-1252'?><mcpttinfo>\x81</mcpttinfo>",
		"<?xml version='1.0' encoding='US-ASCII'?><mcpttinfo>\xff</mcpttinfo>",
	};
	FILE *capture = tmpfile();
	int saved = dup(STDERR_FILENO);
	size_t refused = 0;

	assert_non_null(capture);
	dup2(fileno(capture), STDERR_FILENO);
	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		struct mcptt_info info;
		const char *why = NULL;

		refused += mcptt_info_parse(&info, *state, cases[i], strlen(cases[i]), &why) != 0;
	}
	dup2(saved, STDERR_FILENO);
	close(saved);
	assert_int_equal(refused, COUNT_OF(cases));
	assert_int_equal(lseek(fileno(capture), 0, SEEK_END), 0);
	fclose(capture);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		ARENA_TEST(prints_and_reads_every_element),
		ARENA_TEST(multiple_devices_ind_shares_the_one_any_ext),
		ARENA_TEST(later_fields_are_read_anywhere_and_printed_once_in_any_ext),
		ARENA_TEST(a_foreign_request_type_is_neither_read_nor_relayed),
		ARENA_TEST(reads_every_dialect),
		ARENA_TEST(reads_other_encodings),
		ARENA_TEST(first_duplicate_wins_but_true_beats_false),
		ARENA_TEST(empty_elements_are_absent),
		ARENA_TEST(a_foreign_element_cannot_pose_as_the_caller),
		ARENA_TEST(extensions_keep_their_namespaces),
		ARENA_TEST(text_stays_text),
		ARENA_TEST(an_encrypted_value_needs_a_key),
		ARENA_TEST(refuses_with_the_cause),
		ARENA_TEST(sizes_are_limited),
		ARENA_TEST(libxml2_writes_nothing_to_stderr),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
