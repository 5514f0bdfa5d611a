#include "../directory/fixture.h"
#include "accounts.h"

static const char configuration[] =
	WITH("<user id='sip:alice@mcptt.example' public-id='sip:4711@ims.example' password='a'/>"
             "<user id='sip:alice@other.example' contact='sip:127.0.0.1:5070'/>"
             "<user id='sip:bob@mcptt.example' password='b'/>"
             "<user id='sip:bob@other.example' password='c'/>");

static const struct {
	const char *username;
	const char *from;
	const char *user; /* "" for none */
} cases[] = {
	{ "alice", NULL, "sip:alice@mcptt.example" }, /* her namesake has no password */
	{ "4711", NULL, "sip:alice@mcptt.example" },
	{ "4711@IMS.example", NULL, "sip:alice@mcptt.example" },
	{ "alice@mcptt.example", NULL, "sip:alice@mcptt.example" },
	{ "alice", "sip:bob@mcptt.example", "sip:alice@mcptt.example" },
	{ "bob", "sip:bob@other.example", "sip:bob@other.example" },
	{ "bob@mcptt.example", "sip:bob@other.example", "sip:bob@mcptt.example" },
	{ "bob", "sip:anonymous@anonymous.invalid", "" },
	{ "bob", "sip:alice@mcptt.example", "" },
	{ "mallory", "sip:alice@mcptt.example", "" },
	{ "alice@other.example", NULL, "" },
	{ "%61lice@mcptt.example", NULL, "" },
	{ "", NULL, "" },
};

static void finds_the_user_by_the_username(void **state)
{
	const struct directory *directory = assert_loaded(load_text(configuration));
	struct accounts accounts;

	assert_int_equal(accounts_init(&accounts, directory), 0);
	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		const struct user *user =
			accounts_find(&accounts, cases[i].username, cases[i].from);

		assert_string_equal(user ? user->id : "", cases[i].user);
	}
	accounts_free(&accounts);
	directory_unref(directory);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(finds_the_user_by_the_username),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
