/* Keys are tried at load, since libjwt would only refuse every token that needs a bad one. */
#include <openssl/err.h>
#include <openssl/pem.h>
#include <string.h>

#include "mcptt/base/str.h"
#include "schema.h"
#include "token_jwt.h"

enum {
	RSA_BITS_MIN = 2048 /* RFC 7518 3.3 */
};

static const char *algorithm_of(const struct token_key *key)
{
	return token_algorithm_names[key->algorithm];
}

static void refuse(const struct item *item, const struct token_key *key, const char *wanted)
{
	problem(item->problems, xml_line(item->node, "file"),
	        "<key> file: \"%s\" holds no key for %s; give %s", key->file, algorithm_of(key),
	        wanted);
}

static void check_strength(const struct item *item, const struct token_key *key, size_t bits,
                           size_t least)
{
	if (bits < least)
		warning(item->problems, xml_line(item->node, "file"),
		        "<key> file: the key has %zu bits, so tokens may be forged; %s needs at "
		        "least %zu",
		        bits, algorithm_of(key), least);
}

/* RFC 7518 3.2. Anybody could sign with a public key that is taken for a secret. */
static void prepare_secret(const struct item *item, const struct token_key *key)
{
	uint32_t hash_bits = 0;

	str_to_u32(algorithm_of(key) + strlen("HS"), strlen("256"), UINT32_MAX, &hash_bits);
	if (key->length == 0 || strstr(key->bytes, "-----BEGIN "))
		refuse(item, key, "a shared secret, or an RS or ES algorithm for a PEM key");
	else
		check_strength(item, key, key->length * 8, hash_bits);
}

/* The empty password keeps OpenSSL from asking at the terminal for that of a private key. */
static EVP_PKEY *parse_public_key(const struct token_key *key)
{
	BIO *pem = BIO_new_mem_buf(key->bytes, (int)key->length);
	if (!pem)
		return NULL;

	X509 *certificate = PEM_read_bio_X509(pem, NULL, NULL, "");
	EVP_PKEY *public_key = NULL;
	if (certificate)
		public_key = X509_get_pubkey(certificate);
	else if (!strstr(key->bytes, "PRIVATE KEY-----") && BIO_reset(pem) > 0)
		public_key = PEM_read_bio_PUBKEY(pem, NULL, NULL, "");
	X509_free(certificate);
	BIO_free(pem);
	return public_key;
}

/* In the one form that libjwt reads. */
static void store_public_key(const struct item *item, struct token_key *key, EVP_PKEY *public_key)
{
	BIO *pem = BIO_new(BIO_s_mem());
	char *bytes;

	if (pem && PEM_write_bio_PUBKEY(pem, public_key)) {
		key->length = (size_t)BIO_get_mem_data(pem, &bytes);
		key->bytes = arena_copy(&item->snapshot->arena, bytes, key->length);
	} else {
		item->problems->out_of_memory = true;
	}
	BIO_free(pem);
}

/* RFC 7518 3.3 and 3.4. */
static bool suits(const EVP_PKEY *public_key, const char *algorithm)
{
	static const char *const curves[][2] = {
		{ "ES256", SN_X9_62_prime256v1 },
		{ "ES384", SN_secp384r1 },
		{ "ES512", SN_secp521r1 },
	};
	char curve[32];

	for (size_t i = 0; i < COUNT_OF(curves); i++)
		if (str_equal(algorithm, curves[i][0]))
			return EVP_PKEY_get_group_name(public_key, curve, sizeof(curve), NULL) &&
			       str_equal(curve, curves[i][1]);
	return EVP_PKEY_get_base_id(public_key) == EVP_PKEY_RSA;
}

static void prepare_public_key(const struct item *item, struct token_key *key)
{
	EVP_PKEY *public_key = parse_public_key(key);

	if (!public_key) {
		refuse(item, key,
		       "a public key or a certificate in PEM, and never the private key");
	} else if (!suits(public_key, algorithm_of(key))) {
		refuse(item, key,
		       "RSA for RS, and P-256, P-384 or P-521 for ES256, ES384 or ES512");
	} else {
		if (EVP_PKEY_get_base_id(public_key) == EVP_PKEY_RSA)
			check_strength(item, key, (size_t)EVP_PKEY_get_bits(public_key),
			               RSA_BITS_MIN);
		store_public_key(item, key, public_key);
	}
	EVP_PKEY_free(public_key);
	ERR_clear_error();
}

void token_key_prepare(const struct item *item, struct token_key *key)
{
	if (algorithm_of(key)[0] == 'H')
		prepare_secret(item, key);
	else
		prepare_public_key(item, key);
}
