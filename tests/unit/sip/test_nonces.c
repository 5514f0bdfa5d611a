#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <string.h>

#include "nonces.h"

enum {
	LIFETIME = 1000,
	CAPACITY = 3,
};

static struct nonces nonces;
static struct address client;
static uint64_t now;

static int set_up(void **state)
{
	now = 5000;
	nonces_init(&nonces, LIFETIME, CAPACITY);
	return address_parse(&client, "192.0.2.1", 5060) ? 0 : -1;
}

static int tear_down(void **state)
{
	nonces_free(&nonces);
	return 0;
}

static bool is_good(const char *text, const struct address *source)
{
	struct nonce nonce;

	return nonces_read(&nonces, &nonce, text, source, now);
}

static struct nonce fresh(void)
{
	struct nonce nonce;

	assert_true(nonces_read(&nonces, &nonce, nonces_issue(&nonces, &client, now).text, &client,
	                        now));
	return nonce;
}

static bool spend(struct nonce nonce, uint32_t count)
{
	return nonces_spend(&nonces, &nonce, count, now);
}

static void expires(void **state)
{
	struct nonce_text issued = nonces_issue(&nonces, &client, now);

	now += LIFETIME - 1;
	assert_true(is_good(issued.text, &client));
	now++;
	assert_false(is_good(issued.text, &client));
}

static void is_bound_to_the_host_and_not_the_port(void **state)
{
	struct nonce_text issued = nonces_issue(&nonces, &client, now);
	struct address other = address_with_port(&client, 6000);

	assert_true(is_good(issued.text, &other));
	assert_true(address_parse(&other, "192.0.2.2", 5060));
	assert_false(is_good(issued.text, &other));
}

static void cannot_be_altered_or_outlive_its_key(void **state)
{
	struct nonce_text issued = nonces_issue(&nonces, &client, now);

	for (size_t i = 0; i < strlen(issued.text); i++) {
		struct nonce_text altered = issued;

		altered.text[i] = altered.text[i] == '0' ? '1' : '0';
		assert_false(is_good(altered.text, &client));
		altered.text[i] = '\0';
		assert_false(is_good(altered.text, &client));
	}
	nonces_init(&nonces, LIFETIME, CAPACITY);
	assert_false(is_good(issued.text, &client));
}

static void takes_each_count_once_in_any_order_within_the_window(void **state)
{
	struct nonce nonce = fresh();

	assert_true(spend(nonce, 3));
	assert_false(spend(nonce, 3));
	assert_true(spend(nonce, 1));
	assert_true(spend(nonce, NONCE_WINDOW + 1));
	assert_false(spend(nonce, 3));
	assert_true(spend(nonce, 2));
	assert_false(spend(nonce, 2));
	assert_false(spend(nonce, 1));
	assert_true(spend(nonce, UINT32_MAX));
	assert_false(spend(nonce, 4));
}

static void is_good_once_without_a_count(void **state)
{
	struct nonce plain = fresh();
	struct nonce counted = fresh();

	assert_true(spend(plain, 0));
	assert_false(spend(plain, 0));
	assert_false(spend(plain, 1));
	assert_true(spend(counted, 1));
	assert_false(spend(counted, 0));
}

static void a_full_table_lets_no_replay_through(void **state)
{
	struct nonce first = fresh();
	struct nonce second = fresh();

	assert_true(spend(first, 1));
	assert_true(spend(second, 1));
	for (int i = 1; i < CAPACITY; i++)
		assert_true(spend(fresh(), 1));
	assert_false(spend(first, 1));
	assert_false(spend(first, 2)); /* it is forgotten: the client needs a new nonce */
	assert_true(spend(second, 2));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup_teardown(expires, set_up, tear_down),
		cmocka_unit_test_setup_teardown(is_bound_to_the_host_and_not_the_port, set_up,
		                                tear_down),
		cmocka_unit_test_setup_teardown(cannot_be_altered_or_outlive_its_key, set_up,
		                                tear_down),
		cmocka_unit_test_setup_teardown(
			takes_each_count_once_in_any_order_within_the_window, set_up, tear_down),
		cmocka_unit_test_setup_teardown(is_good_once_without_a_count, set_up, tear_down),
		cmocka_unit_test_setup_teardown(a_full_table_lets_no_replay_through, set_up,
		                                tear_down),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
