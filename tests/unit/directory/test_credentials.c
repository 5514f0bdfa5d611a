/* The settings for signing on: TLS, digest, and fixed access tokens. */
#include "folder.h"
#include "mcptt/directory/access_token.h"
#include "token.h"

#define MD5_HASH "0123456789abcdef0123456789abcdef"
#define SHA_256_HASH MD5_HASH MD5_HASH
#define WITH_SIP(attributes, content, rest)                                                        \
	SERVER(MEDIA ROLE "<sip " attributes ">" content "</sip>" rest)
#define LISTEN(attributes) "<listen address='::1' " attributes "/>"
#define TLS "<tls certificate='/dev/null' authorities='/dev/null'/>"

static void defaults(void **state)
{
	const struct directory *directory = assert_loaded(load_text(WITH("<user id='sip:a@x'/>")));
	const struct user *user = directory_user_at(directory, 0);

	(void)state;
	assert_string_equal(directory->sip.realm, "mcptt.example");
	assert_int_equal(directory->sip.digest_algorithms, DIGEST_MD5 | DIGEST_SHA_256);
	assert_null(directory->sip.tls.certificate);
	assert_int_equal(directory->controlling.private_hang_time, 30000);
	assert_false(access_token_required(directory, user));
	assert_non_null(access_token_fault(directory, user, "anything"));
	directory_unref(directory);
}

static void tls_has_its_own_port_and_paths_beside_the_file(void **state)
{
	const struct directory *directory = assert_loaded(LOAD_FILES(
		{ "etc/c.xml",
	          .bytes = WITH_SIP(
			  "",
			  LISTEN("") LISTEN("transports='tls'") "<tls certificate='own.pem' "
								"authorities='../ca.pem'/>",
			  "<user id='sip:a@x' contact='sips:[::1]'/>"
			  "<peer domain='y' address='sip:y;transport=TLS' controlling='sip:y'/>") },
		{ "etc/own.pem", .bytes = "" }, { "ca.pem", .bytes = "" }));

	(void)state;
	assert_int_equal(address_port(&directory->sip.listeners[0].address), 5060);
	assert_int_equal(address_port(&directory->sip.listeners[1].advertise), 5061);
	assert_string_equal(directory->sip.tls.certificate, "etc/own.pem");
	assert_string_equal(directory->sip.tls.key, "etc/own.pem");
	assert_string_equal(directory->sip.tls.authorities, "etc/../ca.pem");
	assert_string_equal(directory_peer_at(directory, 0)->domain, "y");
	directory_unref(directory);
}

static void secrets_are_kept_and_a_fixed_token_must_match_whole(void **state)
{
	static const char *const wrong[] = { NULL, "", "a", "a bc", "A b" };
	const struct directory *directory =
		assert_loaded(load_text(WITH("<user id='sip:a@x' token='a b' ha1='" SHA_256_HASH
	                                     " 0123456789ABCDEF0123456789ABCDEF'/>")));
	const struct user *user = directory_user_at(directory, 0);

	(void)state;
	assert_string_equal(user->ha1_md5, MD5_HASH);
	assert_string_equal(user->ha1_sha_256, SHA_256_HASH);
	assert_true(access_token_required(directory, user));
	assert_null(access_token_fault(directory, user, "a b"));
	for (size_t i = 0; i < COUNT_OF(wrong); i++)
		assert_non_null(access_token_fault(directory, user, wrong[i]));
	directory_unref(directory);
}

static void mistakes(void **state)
{
	static const struct refusal refusals[] = {
		{ WITH_SIP("", LISTEN("transports='tls'"), ""),
		  "1: <sip> has a <listen> for tls and no certificate" },
		{ WITH_SIP("", LISTEN("transports='tcp tls'") TLS, ""),
		  "1: <listen> transports: tcp and tls cannot share" },
		{ WITH_SIP("", LISTEN("port='5061'") LISTEN("transports='tls'") TLS, ""),
		  "1: <listen> on [::1]:5061 duplicates" },
		{ WITH_SIP("", LISTEN("") "<tls certificate='/' authorities='/dev/null'/>", ""),
		  "1: <tls> certificate: cannot read \"/\": Is a directory" },
		{ WITH_SIP("realm='a\"b'", LISTEN(""), ""), "1: <sip> realm:" },
		{ WITH_SIP("digest='SHA-256'", LISTEN(""),
		           "<user id='sip:a@x' ha1='" MD5_HASH "'/>"),
		  "1: <user> ha1 is for an algorithm" },
		{ WITH("<user id='sip:a@x' contact='sips:x'/>"),
		  "1: <user> contact: \"sips:x\" cannot be reached" },
		{ WITH("<user id='sip:a@x' ha1='" MD5_HASH " " MD5_HASH "'/>"),
		  "1: <user> ha1: the value is not" },
		{ WITH("<user id='sip:a@x' ha1='" MD5_HASH "' password='p'/>"),
		  "1: <user> has both" },
		{ WITH("<user id='sip:a@x' password=''/>"),
		  "1: <user> password: the value is not" },
		{ WITH("<participating psi='sip:x' min-registration='2h'/>"),
		  "1: <participating> min-registration (7200s) is above" },
		{ WITH("<resource-priority normal='mcpttp'/>"), "1: <resource-priority> normal:" },
	};

	(void)state;
	assert_refusals(refusals, COUNT_OF(refusals));
}

static void tokens_need_a_build_with_libjwt(void **state)
{
	struct outcome outcome = LOAD_FILES(
		{ "c.xml",
	          .bytes = WITH("<tokens issuer='i'><key algorithm='HS256' file='k'/></tokens>") },
		{ "k", .bytes = MD5_HASH });

	(void)state;
	if (token_verifier)
		directory_unref(assert_loaded(outcome));
	else
		assert_refused(outcome, "c.xml:1: <tokens> needs libjwt");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(defaults),
		cmocka_unit_test(tls_has_its_own_port_and_paths_beside_the_file),
		cmocka_unit_test(secrets_are_kept_and_a_fixed_token_must_match_whole),
		cmocka_unit_test(mistakes),
		cmocka_unit_test(tokens_need_a_build_with_libjwt),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
