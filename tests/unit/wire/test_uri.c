#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#include <cmocka.h>

#include "mcptt/base/macros.h"
#include "mcptt/wire/uri.h"

static void splits_a_sip_uri(void **state)
{
	struct uri uri;

	assert_true(
		uri_parse(&uri, "SIPS:Al%69ce%2f:secret@MCPTT.Example:5061;lr;Transport=TCP?a=b"));
	assert_string_equal(uri.scheme, "sips");
	assert_string_equal(uri.user, "Alice%2F");
	assert_string_equal(uri.host, "mcptt.example");
	assert_int_equal(uri.port, 5061);
	assert_string_equal(uri.transport, "tcp");

	assert_true(uri_parse(&uri, "sip:a;transport=tcp@h?x=;transport=tls"));
	assert_string_equal(uri.user, "a;transport=tcp");
	assert_int_equal(uri.port, 0);
	assert_string_equal(uri.transport, "");
}

static void spellings_share_a_key(void **state)
{
	static const char *const cases[][2] = {
		{ "sip:alice@mcptt.example", "sip:alice@mcptt.example" },
		{ "sip:alice@mcptt.EXAMPLE", "sip:alice@mcptt.example" },
		{ "sip:a.b-1@mcptt.example;lr", "sip:a.b-1@mcptt.example" },
		{ "SIP:%61lice@MCPTT.example;transport=udp;lr", "sip:alice@mcptt.example" },
		{ "sip:psi.example;transport=tcp", "sip:psi.example" },
		{ "sip:a%00%0d%3e@h", "sip:a%00%0D%3E@h" },
		{ "sip:o'neil@10.0.0.1:05060", "sip:o'neil@10.0.0.1:5060" },
		{ "sip:a@[2001:DB8:0:0::1]:5070", "sip:a@[2001:db8::1]:5070" },
		{ "tel:+82-(10).1234;x=y;EXT=1-2", "tel:+82101234;ext=12" },
		{ "tel:7042;phone-context=+1-555", "tel:7042;phone-context=+1555" },
		{ "tel:7042;phone-context=A-b.example", "tel:7042;phone-context=a-b.example" },
		{ "sip:a;b?c:%70w@h;USER=Phone;ttl=1?b=2&a=1",
		  "sip:a;b?c:pw@h;ttl=1;user=phone?a=1&b=2" },
		{ "tel:*21#", "tel:*21#" },
		{ "TEL:G101", "tel:g101" },
		{ "tel:group-1", "tel:group-1" },
	};
	struct uri_key key;

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		assert_true(uri_key(&key, cases[i][0]));
		assert_string_equal(key.text, cases[i][1]);
		assert_true(uri_equal(cases[i][0], cases[i][1]));
	}
}

static void different_identities_differ(void **state)
{
	assert_false(uri_equal("sip:alice@h", "sip:Alice@h"));
	assert_false(uri_equal("sip:alice@h", "sips:alice@h"));
	assert_false(uri_equal("sip:alice@h", "sip:alice@h:5060"));
	assert_false(uri_equal("sip:a%3Bb@h", "sip:a;b@h"));
	assert_false(uri_equal("sip:a@h", "sip:a:password@h"));
	assert_false(uri_equal("sip:a@h", "sip:a@h;user=phone"));
	assert_false(uri_equal("sip:a@h", "sip:a@h;ttl=1"));
	assert_false(uri_equal("sip:a@h", "sip:a@h;method=INVITE"));
	assert_false(uri_equal("sip:a@h", "sip:a@h;m%61ddr=192.0.2.1"));
	assert_false(uri_equal("tel:+1555", "tel:+1555;ext=1"));
	assert_false(uri_equal("tel:+1555", "tel:1555"));
	assert_false(uri_equal("nonsense", "nonsense"));
	assert_false(uri_equal(NULL, NULL));
}

static void the_examples_of_rfc_3261_19_1_4(void **state)
{
	static const struct {
		const char *a, *b;
		bool equal;
	} cases[] = {
		{ "sip:%61lice@atlanta.com;transport=TCP", "sip:alice@AtLanTa.CoM;Transport=tcp",
		  true },
		{ "sip:carol@chicago.com", "sip:carol@chicago.com;newparam=5", true },
		{ "sip:carol@chicago.com;security=on", "sip:carol@chicago.com;newparam=5", true },
		{ "sip:biloxi.com;transport=tcp;method=REGISTER?to=sip:bob%40biloxi.com",
		  "sip:biloxi.com;method=REGISTER;transport=tcp?to=sip:bob%40biloxi.com", true },
		{ "sip:alice@atlanta.com?subject=project%20x&priority=urgent",
		  "sip:alice@atlanta.com?priority=urgent&subject=project%20x", true },
		{ "SIP:ALICE@AtLanTa.CoM;Transport=udp", "sip:alice@AtLanTa.CoM;Transport=UDP",
		  false },
		{ "sip:bob@biloxi.com", "sip:bob@biloxi.com:5060", false },
		{ "sip:bob@biloxi.com", "sip:bob@biloxi.com:6000;transport=tcp", false },
		{ "sip:carol@chicago.com", "sip:carol@chicago.com?Subject=next%20meeting", false },
		{ "sip:bob@phone21.boxesbybob.com", "sip:bob@192.0.2.4", false },
		{ "sip:carol@chicago.com;security=on", "sip:carol@chicago.com;security=off",
		  false },
		/* Here alone we depart from the clause. */
		{ "sip:bob@biloxi.com", "sip:bob@biloxi.com;transport=udp", true },
		{ "sip:bob@biloxi.com;transport=tcp", "sip:bob@biloxi.com;transport=udp", true },
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		assert_int_equal(uri_equal(cases[i].a, cases[i].b), cases[i].equal);
		assert_int_equal(uri_equal(cases[i].b, cases[i].a), cases[i].equal);
	}
}

static void refuses_what_is_no_uri(void **state)
{
	static const char *const cases[] = {
		"",
		"alice",
		"sip:",
		"sip:@h",
		"sip:a@",
		"sip:a@b@c",
		"http://h",
		"sipsipsip:a@h",
		"sip:a b@h",
		"sip:a@h\r\nX:y",
		"<sip:a@h>",
		"sip:a@h;x=\"y\"",
		"sip:a\\@h",
		"sip:\xc3\xa9@h",
		"sip:a%@h",
		"sip:a@h;x=%4",
		"sip:a@h:",
		"sip:a@h:0",
		"sip:a@h:65536",
		"sip:a@h:5x",
		"sip:a@h/x",
		"sip:a@h..x",
		"sip:a@[::1",
		"sip:a@[h]",
		"sip:a@[::1]x",
		"sip:a@::1",
		"tel:",
		"tel:+",
		"tel:--",
		"tel:1@h",
	};
	struct uri uri;

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		if (uri_parse(&uri, cases[i]))
			fail_msg("accepted %s", cases[i]);
	}
}

static void length_is_limited(void **state)
{
	char text[URI_MAX + 2] = "sip:";
	struct uri_key key;

	memset(text + 4, 'a', URI_MAX - 4);
	assert_true(uri_key(&key, text));
	assert_string_equal(key.text, text);
	text[URI_MAX] = 'a';
	assert_false(uri_key(&key, text));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(splits_a_sip_uri),
		cmocka_unit_test(spellings_share_a_key),
		cmocka_unit_test(different_identities_differ),
		cmocka_unit_test(the_examples_of_rfc_3261_19_1_4),
		cmocka_unit_test(refuses_what_is_no_uri),
		cmocka_unit_test(length_is_limited),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
