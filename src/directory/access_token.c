#include "mcptt/directory/access_token.h"

#include <sodium.h>
#include <string.h>

#include "snapshot.h"
#include "token_jwt.h"

const char *const token_algorithm_names[] = {
	"HS256", "HS384", "HS512", "RS256", "RS384", "RS512", "ES256", "ES384", "ES512", NULL,
};

#ifdef HAVE_JWT
static const struct token_verifier libjwt = { token_key_prepare, token_jwt_fault };
const struct token_verifier *const token_verifier = &libjwt;
#else
const struct token_verifier *const token_verifier = NULL;
#endif

static const struct token_config *tokens_of(const struct directory *directory)
{
	return &CONTAINER_OF(directory, struct snapshot, directory)->tokens;
}

/* Comparing hashes gives away neither the length of a secret nor how much of it was right. */
static bool same_secret(const char *a, const char *b)
{
	uint8_t hash_a[crypto_hash_sha256_BYTES], hash_b[crypto_hash_sha256_BYTES];

	crypto_hash_sha256(hash_a, (const uint8_t *)a, strlen(a));
	crypto_hash_sha256(hash_b, (const uint8_t *)b, strlen(b));
	return sodium_memcmp(hash_a, hash_b, sizeof(hash_a)) == 0;
}

bool access_token_required(const struct directory *directory, const struct user *user)
{
	/* A radio knows nothing of tokens: the IWF, its client, goes by its SIP identity. */
	return !user->radio && (user->token || tokens_of(directory)->key_count > 0);
}

const char *access_token_fault(const struct directory *directory, const struct user *user,
                               const char *token)
{
	const struct token_config *config = tokens_of(directory);

	if (!token || *token == '\0')
		return "there is no access token";
	if (user->token && same_secret(user->token, token))
		return NULL;
	if (token_verifier && config->key_count > 0)
		return token_verifier->fault(config, user->id, token);
	return user->token ? "the access token is not the user's fixed one"
	                   : "nothing is configured to check the access token against";
}
