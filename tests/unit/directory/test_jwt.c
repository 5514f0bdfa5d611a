/* Signed access tokens, with keys that are made for the run. */
#include <jwt.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "folder.h"
#include "mcptt/directory/access_token.h"

#define SECRET "0123456789abcdef0123456789abcdef"
#define KEY(algorithm, more) "<key algorithm='" algorithm "' file='k' " more "/>"

struct key_pair {
	char private_key[4096], public_key[1024], certificate[2048];
};

static struct key_pair rsa, other_rsa, p256;

static void take_pem(char *out, size_t size, BIO *pem)
{
	assert_true(BIO_read(pem, out, (int)size - 1) > 0);
}

static void fill(struct key_pair *pair, EVP_PKEY *key)
{
	BIO *pem = BIO_new(BIO_s_mem());
	X509 *certificate = X509_new();

	PEM_write_bio_PrivateKey(pem, key, NULL, NULL, 0, NULL, NULL);
	take_pem(pair->private_key, sizeof(pair->private_key), pem);
	PEM_write_bio_PUBKEY(pem, key);
	take_pem(pair->public_key, sizeof(pair->public_key), pem);
	X509_set_pubkey(certificate, key);
	X509_gmtime_adj(X509_getm_notBefore(certificate), 0);
	X509_gmtime_adj(X509_getm_notAfter(certificate), 0);
	X509_sign(certificate, key, EVP_sha256());
	PEM_write_bio_X509(pem, certificate);
	take_pem(pair->certificate, sizeof(pair->certificate), pem);
	X509_free(certificate);
	BIO_free(pem);
	EVP_PKEY_free(key);
}

static int make_keys(void **state)
{
	(void)state;
	fill(&rsa, EVP_PKEY_Q_keygen(NULL, NULL, "RSA", (size_t)2048));
	fill(&other_rsa, EVP_PKEY_Q_keygen(NULL, NULL, "RSA", (size_t)1024));
	fill(&p256, EVP_PKEY_Q_keygen(NULL, NULL, "EC", "P-256"));
	return 0;
}

static struct outcome load_keys(const char *keys, const char *key_file)
{
	char xml[1024];

	snprintf(xml, sizeof(xml),
	         WITH("<user id='sip:a@x' token='fixed'/><tokens issuer='idms' audience='us' "
	              "leeway='10m'>%s</tokens>"),
	         keys);
	return LOAD_FILES({ "c.xml", .bytes = xml }, { "k", .bytes = key_file },
	                  { "second", .bytes = p256.public_key });
}

/* A good token, but for one claim, which is given as JSON or else left out, and a header. */
struct token {
	jwt_alg_t algorithm;
	const char *key;
	const char *claim, *value;
	const char *header, *header_value;
};

static char *make_token(struct token token)
{
	char json[512];
	jwt_t *jwt;

	assert_int_equal(jwt_new(&jwt), 0);
	jwt_add_grants_json(jwt, "{\"iss\": \"idms\", \"aud\": \"us\", \"mcptt_id\": \"sip:a@x\", "
	                         "\"scope\": \"3gpp:mc:ptt_service\"}");
	jwt_add_grant_int(jwt, "exp", time(NULL) + 3600);
	if (token.claim)
		jwt_del_grants(jwt, token.claim);
	if (token.value) {
		snprintf(json, sizeof(json), "{\"%s\": %s}", token.claim, token.value);
		for (char *c = json; (c = strchr(c, '\''));)
			*c = '"';
		assert_int_equal(jwt_add_grants_json(jwt, json), 0);
	}
	if (token.header)
		assert_int_equal(jwt_add_header(jwt, token.header, token.header_value), 0);
	if (token.key)
		assert_int_equal(jwt_set_alg(jwt, token.algorithm, (const uint8_t *)token.key,
		                             (int)strlen(token.key)),
		                 0);

	char *text = jwt_encode_str(jwt);
	assert_non_null(text);
	jwt_free(jwt);
	return text;
}

/* `fault` is a word of the expected one, or NULL if the token is good. */
static void assert_verdict(const struct directory *directory, struct token token, const char *fault)
{
	char *text = make_token(token);
	const char *found = access_token_fault(directory, directory_user_at(directory, 0), text);

	free(text);
	if (fault ? !found || !strstr(found, fault) : found != NULL)
		fail_msg("%s %s: wanted %s, but got %s", token.claim, token.value, fault, found);
	assert_int_equal(ERR_peek_error(), 0);
}

#define SIGNED(alg, ...) ((struct token){ .algorithm = JWT_ALG_##alg, .key = __VA_ARGS__ })

static void the_algorithm_is_the_keys(void **state)
{
	const struct directory *directory = assert_loaded(load_keys(
		KEY("RS256", "") "<key algorithm='ES256' file='second'/>", rsa.public_key));

	(void)state;
	assert_verdict(directory, SIGNED(RS256, rsa.private_key), NULL);
	assert_verdict(directory, SIGNED(ES256, p256.private_key), NULL);
	assert_verdict(directory, SIGNED(RS256, other_rsa.private_key), "signature");
	assert_verdict(directory, SIGNED(RS512, rsa.private_key), "algorithm");
	assert_verdict(directory, SIGNED(HS256, rsa.public_key), "algorithm");
	assert_verdict(directory, SIGNED(NONE, NULL), "algorithm");
	assert_null(access_token_fault(directory, directory_user_at(directory, 0), "fixed"));
	directory_unref(directory);
}

static void a_certificate_serves_and_kid_chooses(void **state)
{
	const struct directory *directory =
		assert_loaded(load_keys(KEY("RS384", "id='1'"), rsa.certificate));

	(void)state;
	assert_verdict(directory, SIGNED(RS384, rsa.private_key), NULL);
	assert_verdict(directory, SIGNED(RS384, rsa.private_key, .header = "kid", "1"), NULL);
	assert_verdict(directory, SIGNED(RS384, rsa.private_key, .header = "kid", "2"), "kid");
	assert_verdict(directory, SIGNED(RS384, rsa.private_key, .header = "crit", "x"),
	               "critical");
	directory_unref(directory);
}

static void each_claim_is_checked(void **state)
{
	static const char *const cases[][3] = {
		{ "exp", NULL, "exp" },
		{ "exp", "'99999999999'", "exp" },
		{ "exp", "1", "expired" },
		{ "exp", "99999999999.5", NULL },
		{ "nbf", "1", NULL },
		{ "nbf", "99999999999", "not valid yet" },
		{ "nbf", "'1'", "not valid yet" },
		{ "iss", NULL, "issuer" },
		{ "iss", "'IDMS'", "issuer" },
		{ "iss", "1", "issuer" },
		{ "aud", NULL, "audience" },
		{ "aud", "['them', 'us']", NULL },
		{ "aud", "'not us'", "audience" },
		{ "aud", "['a\\',\\'us']", "audience" },
		{ "aud", "{'us': 'us'}", "audience" },
		{ "scope", NULL, "scope" },
		{ "scope", "'openid 3gpp:mcptt:ptt_server x'", NULL },
		{ "scope", "['\\\\', '3gpp:mc:ptt_service']", NULL },
		{ "scope", "'3gpp:mc:ptt_service_admin'", "scope" },
		{ "scope", "[]", "scope" },
		{ "mcptt_id", NULL, "mcptt_id" },
		{ "mcptt_id", "'sip:b@x'", "mcptt_id" },
		{ "mcptt_id", "'SIP:%61@X'", NULL },
	};
	const struct directory *directory =
		assert_loaded(load_keys(KEY("HS256", ""), SECRET "\r\n"));

	(void)state;
	for (size_t i = 0; i < COUNT_OF(cases); i++)
		assert_verdict(directory, SIGNED(HS256, SECRET, cases[i][0], cases[i][1]),
		               cases[i][2]);
	directory_unref(directory);
}

static void the_leeway_counts_both_ways(void **state)
{
	static const struct {
		const char *claim;
		long from_now;
		const char *fault;
	} cases[] = { { "exp", -300, NULL },
		      { "exp", -900, "expired" },
		      { "nbf", 300, NULL },
		      { "nbf", 900, "yet" } };
	const struct directory *directory = assert_loaded(load_keys(KEY("HS256", ""), SECRET));
	char date[24];

	(void)state;
	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		snprintf(date, sizeof(date), "%ld", time(NULL) + cases[i].from_now);
		assert_verdict(directory, SIGNED(HS256, SECRET, cases[i].claim, date),
		               cases[i].fault);
	}
	directory_unref(directory);
}

static void no_part_of_a_token_passes(void **state)
{
	const struct directory *directory =
		assert_loaded(load_keys(KEY("ES256", ""), p256.public_key));
	const struct user *user = directory_user_at(directory, 0);
	char *token = make_token(SIGNED(ES256, p256.private_key));
	size_t length = strlen(token);

	(void)state;
	assert_null(access_token_fault(directory, user, token));
	for (size_t i = 1; i < length; i++)
		assert_non_null(access_token_fault(directory, user, token + i));
	while (length > 0) {
		token[--length] = '\0';
		assert_non_null(access_token_fault(directory, user, token));
	}
	assert_non_null(access_token_fault(directory, user, "e30.e30."));
	assert_non_null(access_token_fault(directory, user, "W10.W10.W10"));
	free(token);
	directory_unref(directory);
}

static void unusable_keys_fail_the_load_and_weak_ones_warn(void **state)
{
	const char *const unusable[][2] = {
		{ KEY("RS256", ""), p256.public_key },
		{ KEY("RS256", ""), rsa.private_key },
		{ KEY("RS256", ""), SECRET },
		{ KEY("ES256", ""), rsa.public_key },
		{ KEY("ES384", ""), p256.public_key },
		{ KEY("HS256", ""), rsa.public_key },
		{ KEY("HS256", ""), "\n" },
	};

	(void)state;
	for (size_t i = 0; i < COUNT_OF(unusable); i++)
		assert_refused(load_keys(unusable[i][0], unusable[i][1]),
		               "c.xml:1: <key> file: \"k\" holds no key for");
	assert_refused(load_keys("", ""), "c.xml:1: <tokens> has no <key>");
	assert_refused(load_keys(KEY("none", ""), ""), "c.xml:1: <key> algorithm: \"none\" is not");
	assert_refused(load_keys("<key algorithm='RS256' file='absent'/>", ""),
	               "c.xml:1: <key> file: cannot read");
	directory_unref(assert_warned(load_keys(KEY("HS512", ""), SECRET),
	                              "c.xml:1: warning: <key> file: the key has 256 bits"));
	directory_unref(assert_warned(load_keys(KEY("RS256", ""), other_rsa.public_key),
	                              "c.xml:1: warning: <key> file: the key has 1024 bits"));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_algorithm_is_the_keys),
		cmocka_unit_test(a_certificate_serves_and_kid_chooses),
		cmocka_unit_test(each_claim_is_checked),
		cmocka_unit_test(the_leeway_counts_both_ways),
		cmocka_unit_test(no_part_of_a_token_passes),
		cmocka_unit_test(unusable_keys_fail_the_load_and_weak_ones_warn),
	};

	return cmocka_run_group_tests(tests, make_keys, NULL);
}
