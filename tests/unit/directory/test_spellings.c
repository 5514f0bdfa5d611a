/* However an editor or a server writes the same files, they give the same result. */
#include <iconv.h>
#include <string.h>

#include "folder.h"
#include "mcptt/base/text.h"

/* In the templates, ~ is a prefix, ^ is where xmlns names it, and | is the edge of a value. */
static const char *const templates[] = {
	"<~mcptt-server xmlns^='urn:example:any' domain='|mcptt.example|'>\n"
	"<~sip><~listen address='|127.0.0.1|'/></~sip>\n<~media address='|127.0.0.1|'/>\n"
	"<~controlling psi='|sip:c@x|'/>\n<~documents path='|d|'/>\n"
	"<~user id='|sip:a@x|' password='|gr\u00fc\u00df e|'/>\n</~mcptt-server>\n",

	"<~group xmlns^='urn:oma:xml:poc:list-service' "
	"xmlns:g='urn:3gpp:ns:mcpttGroupInfo:1.0'" NS_POLICY
	">\n<~list-service uri='|sip:g@x|'>\n<~list><~entry uri='|sip:a@x|'>\n"
	"<g:user-priority>|1#2|</g:user-priority><g:on-network-recvonly>|</g:on-network-recvonly>"
	"</~entry></~list>\n" CLEAR RULES(
		RULE("#<~is-list-member/>",
	             "<~join-handling>|true|</~join-handling>")) "</~list-service>\n</~group>\n",

	"<~mcptt-user-profile xmlns^='urn:3gpp:mcptt:user-profile:1.0'" NS_POLICY
	" XUI-URI='|sip:z@x|' user-profile-index='|0|'>\n<~Common>\n"
	"<~MCPTTUserID><~uri-entry>|#sip:a@x|</~uri-entry></~MCPTTUserID>\n"
	"<~MissionCriticalOrganization>|Rettung &amp; K\u00f6ln#|</~MissionCriticalOrganization>\n"
	"</~Common>\n" RULES(
		RULE("", "<~allow-regroup>|true|</~allow-regroup>")) "</~mcptt-user-profile>\n",

	"<~service-configuration-info xmlns^='urn:3gpp:ns:mcpttServiceConfig:1.0'>\n"
	"<~service-configuration-params domain='|mcptt.example|'><~on-network>\n"
	"<~transmit-time><~time-limit>|PT#7S|</~time-limit></~transmit-time>\n"
	"</~on-network></~service-configuration-params></~service-configuration-info>\n",
};

struct spelling {
	const char *encoding; /* UTF-8 unless given */
	const char *head;
	const char *line_end;
	const char *edge;
	const char *comment; /* for each # */
	bool prefixed;
};

static const char *replacement(char mark, const struct spelling *spelling)
{
	switch (mark) {
	case '~':
		return spelling->prefixed ? "n:" : "";
	case '^':
		return spelling->prefixed ? ":n" : "";
	case '|':
		return spelling->edge ? spelling->edge : "";
	case '#':
		return spelling->comment ? spelling->comment : "";
	case '\n':
		return spelling->line_end;
	default:
		return NULL;
	}
}

static size_t spell(char *out, size_t size, const char *template, const struct spelling *spelling)
{
	iconv_t converter = iconv_open(spelling->encoding ? spelling->encoding : "UTF-8", "UTF-8");
	struct text text = { 0 };
	size_t room = size;

	text_add(&text, spelling->head ? spelling->head : "");
	for (const char *c = template; *c; c++) {
		const char *other = replacement(*c, spelling);

		text_append(&text, other ? other : c, other ? strlen(other) : 1);
	}

	char *in = text.data;
	size_t left = text.length;
	assert_int_equal(iconv(converter, &in, &left, &out, &room), 0);
	iconv_close(converter);
	text_free(&text);
	return size - room;
}

static void assert_same_result(const struct spelling *spelling)
{
	struct file files[] = {
		{ .name = "c.xml" },
		{ .name = "d/g.xml" },
		{ .name = "d/p.xml" },
		{ .name = "d/s.xml" },
		{ 0 },
	};
	char bytes[COUNT_OF(templates)][4096];

	for (size_t i = 0; i < COUNT_OF(templates); i++) {
		files[i].bytes = bytes[i];
		files[i].length = spell(bytes[i], sizeof(bytes[i]), templates[i], spelling);
	}

	const struct directory *directory = assert_warned(
		load_files(files), "d/s.xml\nd/s.xml\nd/s.xml\nd/s.xml"); /* protection */
	const struct user *user = directory_user(directory, "sip:a@x");
	const struct member *member = directory_group(directory, "sip:g@x")->members;
	assert_string_equal(user->password, "gr\u00fc\u00df e");
	assert_string_equal(user->organisation, "Rettung & K\u00f6ln");
	assert_true(user_may(user, ALLOW_REGROUP));
	assert_string_equal(member->id, "sip:a@x");
	assert_int_equal(member->priority, 12);
	assert_true(member->receive_only && member->may_join);
	assert_int_equal(directory->floor.t2, 7000);
	directory_unref(directory);
}

#define DECLARED(name) .encoding = (name), .head = "<?xml version='1.0' encoding='" name "'?>"

static void encodings(void **state)
{
	static const struct spelling spellings[] = {
		{ .encoding = "UTF-8" },
		{ .head = "\ufeff" },
		{ .encoding = "UTF-16LE", .head = "\ufeff" },
		{ .encoding = "UTF-16BE", .head = "\ufeff<?xml version='1.0' encoding='UTF-16'?>" },
		/* An editor that saves in another encoding leaves the declaration as it was. */
		{ .encoding = "UTF-16LE", .head = "\ufeff<?xml version='1.0' encoding='UTF-8'?>" },
		{ DECLARED("ISO-8859-1") },
		{ DECLARED("windows-1252") },
	};

	(void)state;
	for (size_t i = 0; i < COUNT_OF(spellings); i++)
		assert_same_result(&spellings[i]);
}

static void line_ends_prefixes_comments_and_spaces(void **state)
{
	static const struct spelling spellings[] = {
		{ .line_end = "\r\n" },
		{ .prefixed = true },
		{ .comment = "<!-- <a>1</a> -->", .line_end = "<!-- b -->\n" },
		{ .edge = " \r\n\t" },
		{ "UTF-16LE", "\ufeff", "\r\n", " ", "<!---->", true },
	};

	(void)state;
	for (size_t i = 0; i < COUNT_OF(spellings); i++)
		assert_same_result(&spellings[i]);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(encodings),
		cmocka_unit_test(line_ends_prefixes_comments_and_spaces),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
