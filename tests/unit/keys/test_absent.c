/* A build without the feature says so, before it looks at any file. */
#include "lab.h"

static void assert_says_so(int err, struct text *why)
{
	assert_int_equal(err, -ENOTSUP);
	assert_contains(why->data, "lacks the feature 'keys'");
	text_free(why);
}

static void every_way_in_is_refused(void **state)
{
	const char *domains[] = { NULL };
	struct text why = { 0 };
	struct keyring *keyring;
	time_t expiry;

	assert_says_so(keyring_load(&keyring, "keys", ALICE, NOW, &why), &why);
	assert_says_so(kms_create("keys", "kms.example", domains, &why), &why);
	assert_says_so(kms_issue("keys", ALICE, NOW, 1, &expiry, &why), &why);
}

int main(void)
{
	const struct CMUnitTest tests[] = { LAB_TEST(every_way_in_is_refused) };

	return cmocka_run_group_tests(tests, NULL, NULL);
}
