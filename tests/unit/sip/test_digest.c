#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "digest.h"
#include "mcptt/base/macros.h"

#define MD5_RESPONSE "8ca523f5e9506fed4657c9700eebdbec"
#define SHA_256_RESPONSE "753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1"

static const struct user mufasa = { .password = "Circle of Life" };

/* RFC 7616 3.9.1 */
static struct digest_credentials example(enum digest_algorithm algorithm, const char *response)
{
	return (struct digest_credentials){
		.algorithm = algorithm,
		.username = "Mufasa",
		.realm = "http-auth@example.org",
		.nonce = "7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v",
		.uri = "/dir/index.html",
		.response = response,
		.qop = "auth",
		.nc = "00000001",
		.cnonce = "f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ",
	};
}

static bool verifies(enum digest_algorithm algorithm, const char *response, const struct user *user)
{
	struct digest_credentials credentials = example(algorithm, response);

	return digest_verify(&credentials, "GET", user);
}

static void accepts_the_examples_of_rfc_7616(void **state)
{
	assert_true(verifies(DIGEST_MD5, MD5_RESPONSE, &mufasa));
	assert_true(verifies(DIGEST_SHA_256, SHA_256_RESPONSE, &mufasa));
	assert_true(verifies(DIGEST_MD5, "8CA523F5E9506FED4657C9700EEBDBEC", &mufasa));
}

static void refuses_other_responses(void **state)
{
	assert_false(verifies(DIGEST_MD5, "8ca523f5e9506fed4657c9700eebdbed", &mufasa));
	assert_false(verifies(DIGEST_MD5, "8ca523f5", &mufasa));
	assert_false(verifies(DIGEST_MD5, "", &mufasa));
	assert_false(verifies(DIGEST_MD5, MD5_RESPONSE SHA_256_RESPONSE SHA_256_RESPONSE, &mufasa));
	assert_false(verifies(DIGEST_SHA_256, MD5_RESPONSE, &mufasa));
	assert_false(
		verifies(DIGEST_MD5, MD5_RESPONSE, &(struct user){ .password = "Circle Of Life" }));
}

static void covers_every_field(void **state)
{
	struct digest_credentials given = example(DIGEST_MD5, MD5_RESPONSE);
	const char **fields[] = { &given.username, &given.realm, &given.nonce, &given.uri,
		                  &given.qop,      &given.nc,    &given.cnonce };

	assert_false(digest_verify(&given, "PUT", &mufasa));
	for (size_t i = 0; i < COUNT_OF(fields); i++) {
		given = example(DIGEST_MD5, MD5_RESPONSE);
		*fields[i] = "other";
		assert_false(digest_verify(&given, "GET", &mufasa));
	}
}

static void takes_a_stored_hash_for_its_own_algorithm(void **state)
{
	const struct user hashed = {
		.ha1_sha_256 = "7987c64c30e25f1b74be53f966b49b90f2808aa92faf9a00262392d7b4794232"
	};

	assert_true(verifies(DIGEST_SHA_256, SHA_256_RESPONSE, &hashed));
	assert_false(verifies(DIGEST_MD5, MD5_RESPONSE, &hashed));
}

static void does_not_take_a_missing_password_for_an_empty_one(void **state)
{
	const char *for_empty = "a589b08256c3703cc3d03072659b6478";

	assert_true(verifies(DIGEST_MD5, for_empty, &(struct user){ .password = "" }));
	assert_false(verifies(DIGEST_MD5, for_empty, &(struct user){ .ha1_sha_256 = "00" }));
	assert_false(verifies(DIGEST_MD5, for_empty, NULL));
}

static void accepts_a_response_without_qop(void **state)
{
	struct digest_credentials given = example(DIGEST_MD5, "7b2cc3b30e75b4777ea31027084363fd");

	assert_false(digest_verify(&given, "GET", &mufasa));
	given.qop = NULL;
	assert_true(digest_verify(&given, "GET", &mufasa));
}

static void knows_two_algorithms(void **state)
{
	assert_int_equal(digest_algorithm_named(NULL), DIGEST_MD5);
	assert_int_equal(digest_algorithm_named("md5"), DIGEST_MD5);
	assert_int_equal(digest_algorithm_named("SHA-256"), DIGEST_SHA_256);
	assert_int_equal(digest_algorithm_named("MD5-sess"), 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(accepts_the_examples_of_rfc_7616),
		cmocka_unit_test(refuses_other_responses),
		cmocka_unit_test(covers_every_field),
		cmocka_unit_test(takes_a_stored_hash_for_its_own_algorithm),
		cmocka_unit_test(does_not_take_a_missing_password_for_an_empty_one),
		cmocka_unit_test(accepts_a_response_without_qop),
		cmocka_unit_test(knows_two_algorithms),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
