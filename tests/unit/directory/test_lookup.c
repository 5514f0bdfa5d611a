#include "fixture.h"

static void any_spelling_finds_an_identity(void **state)
{
	const struct directory *directory =
		assert_loaded(load_path(SOURCE_ROOT "/config/mcpttd.xml"));
	const struct user *bob = directory_user(directory, "SIP:%62ob@MCPTT.example;transport=tcp");
	const struct group *fire = directory_group(directory, "sip:fire@Mcptt.Example");

	(void)state;
	assert_string_equal(bob->contact, "sip:bob@127.0.0.1:5072");
	assert_ptr_equal(directory_user_by_public_id(directory, "sip:bob@IMS.example"), bob);
	assert_int_equal(group_find_member(fire, "sip:bob@MCPTT.example")->priority, 5);
	assert_true(uri_list_has(&directory->controlling.psis, "sip:controlling@MCPTT.example"));

	assert_null(directory_user(directory, "sip:Bob@mcptt.example"));
	assert_null(directory_user(directory, bob->public_id));
	assert_null(directory_user_by_public_id(directory, bob->id));
	assert_null(directory_group(directory, bob->id));
	assert_null(group_find_member(fire, "bob"));
	assert_null(directory_user(directory, NULL));
	assert_false(uri_list_has(&directory->controlling.psis, NULL));
	directory_unref(directory);
}

static void a_peer_is_found_by_its_domain(void **state)
{
	const struct directory *directory = assert_loaded(
		load_text(WITH("<peer domain='Partner.Example' address='sip:127.0.0.1:5062' "
	                       "controlling='sip:c@p'/>")));
	const struct peer *peer = directory_peer(directory, "PARTNER.example");

	(void)state;
	assert_string_equal(peer->domain, "partner.example");
	assert_string_equal(peer->address, "sip:127.0.0.1:5062");
	assert_string_equal(peer->controlling, "sip:c@p");
	assert_null(peer->participating);
	assert_null(directory_peer(directory, "mcptt.example"));
	assert_null(directory_peer(directory, "a@partner.example"));
	assert_null(directory_peer(directory, ""));
	assert_null(directory_peer(directory, NULL));
	directory_unref(directory);
}

static bool trusts(const struct directory *directory, const char *host)
{
	struct address source;

	assert_true(address_parse(&source, host, 5060));
	return directory_trusts(directory, &source);
}

static void only_listed_networks_are_trusted(void **state)
{
	const struct directory *directory = assert_loaded(
		load_text(SERVER(MEDIA ROLE "<sip><trust network='10.0.0.0/9'/><listen "
	                                    "address='::1'/><trust network='::1'/></sip>")));

	(void)state;
	assert_true(trusts(directory, "10.127.0.1"));
	assert_true(trusts(directory, "::1"));
	assert_false(trusts(directory, "10.128.0.1"));
	assert_false(trusts(directory, "127.0.0.1"));
	directory_unref(directory);
}

static void a_snapshot_lives_until_its_last_reference(void **state)
{
	const struct directory *directory = assert_loaded(load_text(WITH("<user id='sip:a@x'/>")));
	const struct directory *kept = directory_ref(directory);

	(void)state;
	directory_unref(directory);
	assert_string_equal(directory_user(kept, "sip:a@x")->id, "sip:a@x");
	directory_unref(kept);
	directory_unref(NULL);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(any_spelling_finds_an_identity),
		cmocka_unit_test(a_peer_is_found_by_its_domain),
		cmocka_unit_test(only_listed_networks_are_trusted),
		cmocka_unit_test(a_snapshot_lives_until_its_last_reference),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
