/* Each mistake gives one problem, at its line. */
#include <string.h>

#include "fixture.h"

static void unknown_names_get_a_suggestion(void **state)
{
	static const struct refusal refusals[] = {
		{ WITH("<flor/>"),
		  "1: <mcptt-server> holds an unknown element \"flor\"; did you mean floor?" },
		{ WITH("<floor><t1/></floor>"),
		  "1: <floor> holds an unknown element \"t1\"; it takes none" },
		{ WITH("<admin port='1' prot='2'/>"),
		  "1: <admin> has an unknown attribute \"prot\"; did you mean port? It takes "
		  "address, port or token\n" },
		{ WITH("<admin port='1' zzz='2'/>"),
		  "1: <admin> has an unknown attribute \"zzz\"; it takes" },
		{ WITH("<user id='sip:a@x' deny='allow-private-call'/>"),
		  "1: <user> deny: \"allow-private-call\" is not accepted; did you mean "
		  "private-call?" },
		{ "<server/>", "1: the root element is \"server\"; it must be <mcptt-server>" },
	};

	(void)state;
	assert_refusals(refusals, COUNT_OF(refusals));
}

static void what_is_missing_is_named(void **state)
{
	static const struct refusal refusals[] = {
		{ SERVER(MEDIA ROLE), "1: <mcptt-server> has no <sip>" },
		{ SERVER(SIP ROLE), "1: <mcptt-server> has no <media>" },
		{ SERVER(SIP MEDIA), "1: <mcptt-server> has no role" },
		{ SERVER(MEDIA ROLE "<sip></sip>"), "1: <sip> has no <listen>" },
		{ WITH("<user/>"), "1: <user> needs the attribute id; give a sip:" },
		{ WITH("<admin/>"), "1: <admin> needs the attribute port" },
		{ WITH("<admin address='::' port='80'/>"), "1: <admin> on :: needs a token" },
		{ WITH("<peer domain='y' address='sip:y'/>"), "1: <peer> has no PSI" },
		{ SERVER(MEDIA ROLE "<sip><listen address='0.0.0.0'/></sip>"),
		  "1: <listen> on 0.0.0.0 needs advertise" },
		{ SERVER(SIP ROLE "<media address='0.0.0.0 ::' advertise='192.0.2.1'/>"),
		  "1: <media> on :: needs advertise" },
	};

	(void)state;
	assert_refusals(refusals, COUNT_OF(refusals));
}

static void bad_values_say_what_is_accepted(void **state)
{
	static const struct refusal refusals[] = {
		{ WITH("<floor t1='6001ms'/>"), "1: <floor> t1: \"6001ms\" is not accepted; give a "
		                                "duration from 10ms to 6s, with its unit" },
		{ WITH("<floor t2='65536s'/>"), "1: <floor> t2: \"65536s\" is not" },
		{ WITH("<floor t4='30'/>"), "1: <floor> t4: \"30\" is not" },
		{ WITH("<floor queue-depth='254'/>"),
		  "1: <floor> queue-depth: \"254\" is not accepted; give a whole number from 0 to "
		  "253" },
		{ SERVER(MEDIA ROLE "<sip t1='9ms'><listen address='::1'/></sip>"),
		  "1: <sip> t1: \"9ms\" is not" },
		{ SERVER(MEDIA ROLE "<sip session-expires='1500ms'><listen address='::1'/></sip>"),
		  "1: <sip> session-expires: \"1500ms\" is not" },
		{ SERVER(MEDIA ROLE "<sip session-expires='89s'><listen address='::1'/></sip>"),
		  "1: <sip> min-se (90s) is above session-expires (89s)" },
		{ SERVER(MEDIA ROLE
		         "<sip><listen address='::1'/><trust network='10.0.0.0/33'/></sip>"),
		  "1: <trust> network: \"10.0.0.0/33\" is not" },
		{ WITH("<participating psi=' '/>"), "1: <participating> psi: \"\" is not" },
		{ WITH("<participating psi='sip:x y'/>"), "1: <participating> psi: \"y\" is not" },
		{ WITH("<group id='sip:g@x' disabled='yes'/>"),
		  "1: <group> disabled: \"yes\" is not accepted; give true or false" },
		{ WITH("<peer domain='y:5060' address='sip:y' controlling='sip:y'/>"),
		  "1: <peer> domain: \"y:5060\" is not" },
		{ WITH("<user id='sip:a@x' allow='regroup' deny='regroup'/>"),
		  "1: <user> has regroup in both" },
		{ SERVER(SIP ROLE "<media address='::1' codecs='AMR,EVS'/>"),
		  "1: <media> codecs: \"AMR,EVS\" is not" },
	};

	(void)state;
	assert_refusals(refusals, COUNT_OF(refusals));
}

static void addresses_must_be_usable(void **state)
{
	static const struct refusal refusals[] = {
		{ SERVER(MEDIA ROLE "<sip><listen address='localhost'/></sip>"),
		  "1: <listen> address: \"localhost\" is not" },
		{ SERVER(MEDIA ROLE "<sip><listen address='::1' port='0'/></sip>"),
		  "1: <listen> port: \"0\" is not" },
		{ SERVER(MEDIA ROLE "<sip><listen address='::' advertise='192.0.2.1'/></sip>"),
		  "1: <listen> advertise: 192.0.2.1 is IPv4" },
		{ SERVER(MEDIA ROLE "<sip><listen address='::' advertise='::'/></sip>"),
		  "1: <listen> advertise: nobody can send" },
		{ SERVER(MEDIA ROLE "<sip><listen address='::' advertise='[::1]:0'/></sip>"),
		  "1: <listen> advertise: \"[::1]:0\" is not" },
		{ SERVER(SIP ROLE "<media address='224.0.0.1'/>"),
		  "1: <media> address: \"224.0.0.1\" is not" },
		{ SERVER(SIP ROLE "<media address='::1 127.0.0.1 ::2'/>"),
		  "1: <media> address: \"::2\" is not" },
		{ SERVER(SIP ROLE "<media address='::' advertise='ff02::1'/>"),
		  "1: <media> advertise: \"ff02::1\" is not" },
		{ SERVER(SIP ROLE "<media address='127.0.0.1' advertise='::1'/>"),
		  "1: <media> advertise: ::1 is IPv6" },
		{ SERVER(SIP ROLE "<media address='::1' ports='2000-2002'/>"),
		  "1: <media> ports: \"2000-2002\" is not" },
		{ SERVER(SIP ROLE "<media address='::1' ports='3000-2000'/>"),
		  "1: <media> ports: \"3000-2000\" is not" },
		{ SERVER(SIP ROLE
		         "<media address='0.0.0.0' advertise='192.0.2.1' ports='5000-5060'/>"),
		  "1: <media> ports: 5000-5060 holds the SIP port of 127.0.0.1:5060" },
		{ WITH("<admin port='5060'/>"), "1: <admin> port: SIP listens on 127.0.0.1:5060" },
	};

	(void)state;
	assert_refusals(refusals, COUNT_OF(refusals));
}

static void next_hops_must_be_reachable(void **state)
{
	static const struct refusal refusals[] = {
		{ WITH("<user id='sip:a@x' contact='tel:+1'/>"),
		  "1: <user> contact: \"tel:+1\" is not" },
		{ WITH("<user id='sip:a@x' contact='sip:[::1]'/>"),
		  "1: <user> contact: \"sip:[::1]\" cannot be reached" },
		{ WITH("<user id='sip:a@x' contact='sip:0.0.0.0'/>"),
		  "1: <user> contact: \"sip:0.0.0.0\" names no single host" },
		{ WITH("<user id='sip:a@x' contact='sip:x;transport=sctp'/>"),
		  "1: <user> contact: \"sip:x;transport=sctp\" has an unknown transport" },
		{ SERVER(MEDIA ROLE "<sip><listen address='::1' transports='tcp'/></sip>"
		                    "<peer domain='y' address='sip:[::1]' controlling='sip:y'/>"),
		  "1: <peer> address: \"sip:[::1]\" cannot be reached" },
		{ SERVER(MEDIA ROLE "<sip><listen address='::g'/></sip>"
		                    "<user id='sip:a@x' contact='sip:[::1]'/>"),
		  "1: <listen> address" },
	};

	(void)state;
	assert_refusals(refusals, COUNT_OF(refusals));
}

static void duplicates_point_to_the_first(void **state)
{
	static const struct refusal refusals[] = {
		{ WITH("<user id='sip:a@x'/>\n<user id='sip:a@X'/>"),
		  "2: <user> id: \"sip:a@x\" duplicates the one at line 1" },
		{ WITH("<user id='sip:a@x'/>\n<user id='sip:b@x' public-id='sip:a@x'/>"),
		  "2: <user> public-id: \"sip:a@x\" duplicates" },
		{ WITH("<group id='sip:g@x'/>\n<group id='sip:g@x'/>"),
		  "2: <group> id: \"sip:g@x\" duplicates" },
		{ WITH("<group id='sip:a@x'/>\n<user id='sip:a@x'/>"),
		  "1: <group> id: \"sip:a@x\" is a user's id too" },
		{ WITH("<group id='sip:g@x'><member id='sip:a@x'/>\n<member "
		       "id='sip:a@x'/></group>"),
		  "2: <member> id: \"sip:a@x\" duplicates" },
		{ WITH("<peer domain='y' address='sip:y' controlling='sip:y'/>\n"
		       "<peer domain='Y' address='sip:y' controlling='sip:y'/>"),
		  "2: <peer> domain: \"y\" duplicates" },
		{ SERVER(MEDIA ROLE "<sip><listen address='::1'/>\n<listen address='::' "
		                    "advertise='::1' transports='tcp'/></sip>"),
		  "2: <listen> on [::]:5060 duplicates the one on [::1]:5060" },
		{ WITH("<floor/>\n<floor/>"), "2: <floor> is already at line 1" },
	};

	(void)state;
	assert_refusals(refusals, COUNT_OF(refusals));
}

static void one_run_reports_all_in_the_order_of_the_file(void **state)
{
	struct outcome outcome =
		load_text(WITH("<group id='g'/>\n<user id='u'\n x='y'/>\n<floor t1='1' t2='2'/>"));
	const char *line = outcome.problems;

	(void)state;
	for (const char *number = "12344"; *number; number++) {
		assert_int_equal(*line, *number);
		line += strcspn(line, "\n") + 1;
	}
	assert_string_equal(line, "");
}

static void a_value_cannot_forge_a_line(void **state)
{
	(void)state;
	assert_one_problem(load_text(WITH("<user id='a&#10;b:1:&#13;&#x2028;%n'/>")),
	                   "1: <user> id: \"a\\x0ab:1:\\x0d\\xe2\\x80\\xa8%n\" is not");
}

static void a_secret_is_never_quoted(void **state)
{
	static const char *const files[] = {
		WITH("<admin port='1' token='hush hush'/>"),
		WITH("<admin port='1' tokn='hush'/>"),
		WITH("<admin port='1' token='a&hush;'/>"),
		WITH("<admin port='1' token='a' hush'/>"),
		WITH("<admin port='1'>hush</admin>"),
		WITH("<!-- token='hush' -- -->"),
		WITH("<![CDATA[ token='hush'"),
		WITH("<user id='sip:a@x' ha1='hush'/>"),
	};

	(void)state;
	for (size_t i = 0; i < COUNT_OF(files); i++) {
		struct outcome outcome = load_text(files[i]);

		assert_null(outcome.directory);
		assert_null(strstr(outcome.problems, "hush"));
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(unknown_names_get_a_suggestion),
		cmocka_unit_test(what_is_missing_is_named),
		cmocka_unit_test(bad_values_say_what_is_accepted),
		cmocka_unit_test(addresses_must_be_usable),
		cmocka_unit_test(next_hops_must_be_reachable),
		cmocka_unit_test(duplicates_point_to_the_first),
		cmocka_unit_test(one_run_reports_all_in_the_order_of_the_file),
		cmocka_unit_test(a_value_cannot_forge_a_line),
		cmocka_unit_test(a_secret_is_never_quoted),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
