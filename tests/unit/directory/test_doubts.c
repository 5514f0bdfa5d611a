/* What loads, but with a warning that it may not mean what it seems to. */
#include "folder.h"

#define ON_NETWORK(content) "<OnNetwork>\n" content "</OnNetwork>"
#define LIST(name, uri) "<" name "><entry><uri-entry>" uri "</uri-entry></entry></" name ">"
#define NO_CALLEES "<Common><PrivateCall>\n<PrivateCallList/></PrivateCall></Common>"
#define PARTICIPATING "<participating psi='sip:p@x'/>"
#define PEER "<peer domain='y' address='sip:127.0.0.2' controlling='sip:c@y'/>"
#define IMPLICIT(uri) "<user id='sip:b@x'>\n<implicit-affiliation id='" uri "'/></user>"
#define TRUSTING(network)                                                                          \
	SERVER("<sip><listen address='127.0.0.1'/>\n<trust network='" network                      \
	       "'/></sip>" MEDIA ROLE)

struct doubt {
	const char *configuration, *document;
	const char *warning; /* NULL for none */
};

static void assert_doubts(const struct doubt *doubts, size_t count)
{
	for (const struct doubt *doubt = doubts; doubt < doubts + count; doubt++) {
		struct outcome outcome =
			load_documents(doubt->configuration, doubt->document, NULL);

		directory_unref(doubt->warning ? assert_warned(outcome, doubt->warning)
		                               : assert_loaded(outcome));
	}
}

static void an_empty_list_restricts_nothing(void **state)
{
	static const struct doubt doubts[] = {
		{ "", PROFILE("0", NO_CALLEES), "d/a.xml:2: warning: <PrivateCallList> is empty" },
		{ "<user id='sip:a@x' allow='private-call-to-any-user'/>", PROFILE("0", NO_CALLEES),
		  NULL },
		{ "<user id='sip:a@x'><may-call id='sip:b@x'/></user>", PROFILE("0", NO_CALLEES),
		  NULL },
		{ "<user id='sip:a@x' allow='private-call-participation'/>",
		  PROFILE("0", ON_NETWORK("<IncomingPrivateCallList/>")),
		  "d/a.xml:2: warning: <IncomingPrivateCallList> is empty" },
		{ "", PROFILE("0", ON_NETWORK("<MCPTTGroupInfo/>")),
		  "d/a.xml:2: warning: <MCPTTGroupInfo> is empty" },
		{ "",
		  PROFILE("0", ON_NETWORK("<MCPTTGroupInfo/>" LIST("MCPTTGroupInfo", "sip:g@x"))),
		  NULL },
	};

	(void)state;
	assert_doubts(doubts, COUNT_OF(doubts));
}

static void a_limit_of_zero_forbids_nothing(void **state)
{
	static const struct doubt doubts[] = {
		{ "", PROFILE("0", ON_NETWORK("<MaxAffiliationsN2>+00</MaxAffiliationsN2>")),
		  "d/a.xml:2: warning: <MaxAffiliationsN2> is 0" },
		{ "",
		  PROFILE("0", "<Common><MCPTT-group-call><MaxSimultaneousCallsN6>0"
		               "</MaxSimultaneousCallsN6></MCPTT-group-call></Common>"),
		  "d/a.xml:1: warning: <MaxSimultaneousCallsN6> is 0" },
		{ "",
		  GROUP("<g:on-network-max-participant-count>0</"
		        "g:on-network-max-participant-count>"),
		  "d/a.xml:1: warning: <on-network-max-participant-count> is 0" },
	};

	(void)state;
	assert_doubts(doubts, COUNT_OF(doubts));
}

static void a_number_may_have_a_plus_and_zeros(void **state)
{
	const struct directory *directory = assert_loaded(load_documents(
		"", PROFILE("0", ON_NETWORK("<MaxAffiliationsN2>+05</MaxAffiliationsN2>")), NULL));

	(void)state;
	assert_int_equal(directory_user(directory, "sip:a@x")->max_affiliations, 5);
	directory_unref(directory);
}

static void an_implicit_affiliation_needs_a_group(void **state)
{
	static const struct doubt doubts[] = {
		{ PARTICIPATING IMPLICIT("sip:g@x"), GROUP(""), NULL },
		{ PARTICIPATING PEER IMPLICIT("sip:h@y"), GROUP(""), NULL },
		{ PARTICIPATING PEER IMPLICIT("sip:h@x"), GROUP(""),
		  "c.xml:2: warning: the implicit affiliation to \"sip:h@x\" will fail" },
		{ PARTICIPATING, PROFILE("0", ON_NETWORK(LIST("ImplicitAffiliations", "sip:h@y"))),
		  "d/a.xml:2: warning: the implicit affiliation to \"sip:h@y\" will fail" },
		{ PARTICIPATING PEER,
		  PROFILE("0", ON_NETWORK(LIST("ImplicitAffiliations", "sip:h@y")
		                                  LIST("MCPTTGroupInfo", "sip:g@y"))),
		  "d/a.xml:2: warning: the implicit affiliation to \"sip:h@y\" holds, though" },
	};

	(void)state;
	assert_doubts(doubts, COUNT_OF(doubts));
}

static void trust_that_is_wider_than_it_looks(void **state)
{
	static const char *const cases[][2] = {
		{ TRUSTING("0.0.0.0/0"),
		  "c.xml:2: warning: <trust> network: \"0.0.0.0/0\" is every" },
		{ TRUSTING("10.1.2.3/8"),
		  "c.xml:2: warning: <trust> network: \"10.1.2.3/8\" names a" },
		{ TRUSTING("fd00::1/127"),
		  "c.xml:2: warning: <trust> network: \"fd00::1/127\" names" },
	};

	(void)state;
	for (size_t i = 0; i < COUNT_OF(cases); i++)
		directory_unref(
			assert_warned(LOAD_FILES({ "c.xml", .bytes = cases[i][0] }), cases[i][1]));
	directory_unref(assert_loaded(load_text(TRUSTING("10.128.0.0/9"))));
	directory_unref(assert_loaded(load_text(TRUSTING("10.1.2.3"))));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(an_empty_list_restricts_nothing),
		cmocka_unit_test(a_limit_of_zero_forbids_nothing),
		cmocka_unit_test(a_number_may_have_a_plus_and_zeros),
		cmocka_unit_test(an_implicit_affiliation_needs_a_group),
		cmocka_unit_test(trust_that_is_wider_than_it_looks),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
