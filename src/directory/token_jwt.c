/* Signed access tokens: RFC 7519 7.2, with the claims of TS 33.180 B.2.2. */
#include "token_jwt.h"

#include <jwt.h>
#include <openssl/err.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "mcptt/base/str.h"
#include "mcptt/directory/duration.h"
#include "mcptt/wire/uri.h"

static bool key_applies(const struct token_key *key, jwt_t *unverified)
{
	const char *id = jwt_get_header(unverified, "kid");

	return str_equal(jwt_get_header(unverified, "alg"),
	                 token_algorithm_names[key->algorithm]) &&
	       (!id || !key->id || str_equal(id, key->id));
}

/*
 * libjwt uses a key with whatever algorithm the token names, so it gets only keys meant for that.
 */
static const char *signature_fault(const struct token_config *config, const char *token,
                                   jwt_t *unverified)
{
	const char *fault = "no key is configured for the access token's algorithm and kid";

	for (size_t i = 0; fault && i < config->key_count; i++) {
		const struct token_key *key = &config->keys[i];
		jwt_t *verified = NULL;

		if (!key_applies(key, unverified))
			continue;
		if (jwt_decode(&verified, token, (const uint8_t *)key->bytes, (int)key->length) ==
		    0)
			fault = NULL;
		else
			fault = "the access token's signature is wrong";
		jwt_free(verified);
	}
	/* What a failure leaves in this thread's queue would be blamed on a TLS connection. */
	ERR_clear_error();
	return fault;
}

/* RFC 7515 4.1.11: we understand no extension. */
static bool has_critical_header(jwt_t *jwt)
{
	char *json = jwt_get_headers_json(jwt, "crit");
	bool present = json != NULL;

	free(json);
	return present;
}

/* A NumericDate, which may have a fraction (RFC 7519 2). An absent one leaves `seconds` alone. */
static bool read_date(jwt_t *jwt, const char *claim, double *seconds)
{
	char *json = jwt_get_grants_json(jwt, claim);
	char *end = NULL;

	if (!json)
		return true;
	*seconds = strtod(json, &end);

	bool is_number = end != json;
	free(json);
	return is_number;
}

static const char *time_fault(const struct token_config *config, jwt_t *jwt)
{
	double now = (double)time(NULL), leeway = (double)config->leeway / SECOND;
	double expiry = 0, not_before = 0;

	if (!read_date(jwt, "exp", &expiry) || expiry <= 0)
		return "the access token has no valid exp";
	if (now >= expiry + leeway)
		return "the access token has expired";
	if (!read_date(jwt, "nbf", &not_before) || now < not_before - leeway)
		return "the access token is not valid yet";
	return NULL;
}

/*
 * Ends the JSON string that begins at `quote`, with its escapes as they are. Returns what follows.
 */
static char *cut_string(char *quote)
{
	char *end = quote + 1;

	while (*end != '"')
		end += *end == '\\' ? 2 : 1;
	*end = '\0';
	return end + 1;
}

static bool has_word(char *words, const char *separators, const char *wanted)
{
	char *rest;

	for (char *word; (word = strtok_r(words, separators, &rest)); words = NULL)
		if (str_equal(word, wanted))
			return true;
	return false;
}

/*
 * The claim is a string or an array of them. libjwt gives an array only as JSON, written anew
 * without white space, and with escapes only for characters that `wanted` cannot hold.
 */
static bool claim_holds(jwt_t *jwt, const char *claim, const char *separators, const char *wanted)
{
	char *json = jwt_get_grants_json(jwt, claim);
	bool found = false;

	if (!json)
		return false;
	for (char *at = json + (*json == '['); !found && *at == '"'; at += *at == ',') {
		char *string = at + 1;

		at = cut_string(at);
		found = has_word(string, separators, wanted);
	}
	free(json);
	return found;
}

static bool has_scope(const struct token_config *config, jwt_t *jwt)
{
	for (size_t i = 0; i < config->scopes.count; i++)
		if (claim_holds(jwt, "scope", " ", config->scopes.items[i]))
			return true;
	return false;
}

static const char *claims_fault(const struct token_config *config, const char *mcptt_id, jwt_t *jwt)
{
	if (has_critical_header(jwt))
		return "the access token has a critical header that is not understood";
	if (!str_equal(jwt_get_grant(jwt, "iss"), config->issuer))
		return "the access token is from another issuer";
	if (config->audience && !claim_holds(jwt, "aud", "", config->audience))
		return "the access token is for another audience";
	if (!has_scope(config, jwt))
		return "the access token's scope is not MCPTT";
	if (!uri_equal(jwt_get_grant(jwt, "mcptt_id"), mcptt_id))
		return "the access token's mcptt_id is not the user's";
	return time_fault(config, jwt);
}

/* RFC 7515 7.1. libjwt's decoder would skip any other character. */
static bool is_compact(const char *token)
{
	return token[strspn(token, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
	                           "0123456789-_.")] == '\0';
}

const char *token_jwt_fault(const struct token_config *config, const char *mcptt_id,
                            const char *token)
{
	jwt_t *jwt = NULL;

	/* Without a key, it only parses. */
	if (!is_compact(token) || jwt_decode(&jwt, token, NULL, 0) != 0)
		return "the access token is no JWT, or its typ or alg is not supported";

	const char *fault = signature_fault(config, token, jwt);
	if (!fault)
		fault = claims_fault(config, mcptt_id, jwt);
	jwt_free(jwt);
	return fault;
}
