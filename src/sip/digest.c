#include "digest.h"

#include <ctype.h>
#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <sodium.h>
#include <string.h>

#include "mcptt/base/str.h"

_Static_assert(sizeof(struct digest_hex) > 2 * (size_t)EVP_MAX_MD_SIZE, "any hash fits");

#define HASH(algorithm, ...) hash_fields(algorithm, (const char *const[]){ __VA_ARGS__, NULL })

const char *digest_algorithm_name(enum digest_algorithm algorithm)
{
	return algorithm == DIGEST_MD5 ? "MD5" : "SHA-256";
}

unsigned digest_algorithm_named(const char *name)
{
	if (!name || str_equal_nocase(name, digest_algorithm_name(DIGEST_MD5)))
		return DIGEST_MD5;
	return str_equal_nocase(name, digest_algorithm_name(DIGEST_SHA_256)) ? DIGEST_SHA_256 : 0;
}

bool digest_has_secret(const struct user *user)
{
	return user && (user->password || user->ha1_md5 || user->ha1_sha_256);
}

/* H() of the fields, with colons between them. */
static struct digest_hex hash_fields(enum digest_algorithm algorithm, const char *const *fields)
{
	EVP_MD_CTX *context = EVP_MD_CTX_new();
	unsigned char hash[EVP_MAX_MD_SIZE];
	unsigned length;
	struct digest_hex hex = { "" };
	bool ok = context &&
	          EVP_DigestInit_ex(context, algorithm == DIGEST_MD5 ? EVP_md5() : EVP_sha256(),
	                            NULL);

	for (; ok && *fields; fields++)
		ok = EVP_DigestUpdate(context, *fields, strlen(*fields)) &&
		     (!fields[1] || EVP_DigestUpdate(context, ":", 1));
	if (ok && EVP_DigestFinal_ex(context, hash, &length))
		sodium_bin2hex(hex.text, sizeof(hex.text), hash, length);
	EVP_MD_CTX_free(context);
	return hex;
}

static bool equals_in_constant_time(const struct digest_hex *expected, const char *response)
{
	size_t length = strlen(expected->text);
	struct digest_hex given;

	if (length == 0 || strlen(response) != length)
		return false;
	for (size_t i = 0; i < length; i++)
		given.text[i] = (char)tolower((unsigned char)response[i]);
	return CRYPTO_memcmp(expected->text, given.text, length) == 0;
}

static const char *stored_hash(const struct user *user, enum digest_algorithm algorithm)
{
	return algorithm == DIGEST_MD5 ? user->ha1_md5 : user->ha1_sha_256;
}

bool digest_can_use(const struct user *user, enum digest_algorithm algorithm)
{
	return user->password || stored_hash(user, algorithm);
}

/* 3.4.1 to 3.4.3 */
struct digest_hex digest_response(const struct digest_credentials *credentials, const char *method,
                                  const struct user *user)
{
	enum digest_algorithm algorithm = credentials->algorithm;
	const char *stored = stored_hash(user, algorithm);
	struct digest_hex computed = HASH(algorithm, credentials->username, credentials->realm,
	                                  user->password ? user->password : "");
	const char *ha1 = stored ? stored : computed.text;
	struct digest_hex ha2 = HASH(algorithm, method, credentials->uri);

	if (!*ha1 || !*ha2.text)
		return (struct digest_hex){ "" };
	return credentials->qop ? HASH(algorithm, ha1, credentials->nonce, credentials->nc,
	                               credentials->cnonce, credentials->qop, ha2.text)
	                        : HASH(algorithm, ha1, credentials->nonce, ha2.text);
}

bool digest_verify(const struct digest_credentials *credentials, const char *method,
                   const struct user *user)
{
	static const struct user nobody;
	const struct user *secrets = user ? user : &nobody;
	struct digest_hex expected = digest_response(credentials, method, secrets);

	return equals_in_constant_time(&expected, credentials->response) &&
	       digest_can_use(secrets, credentials->algorithm);
}
