#include "authenticator.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "digest.h"
#include "listeners.h"
#include "mcptt/base/log.h"
#include "mcptt/base/str.h"
#include "mcptt/wire/uri.h"

enum {
	/* For each table: twice the users that the server is built for. */
	TABLE_CAPACITY = 200000,
	NC_DIGITS = 8,
};

/* Credentials for a nonce of ours that is still good. */
struct answer {
	struct digest_credentials credentials;
	struct nonce nonce;
	uint32_t count;
};

int authenticator_init(struct authenticator *authenticator, const struct directory *directory)
{
	nonces_init(&authenticator->nonces, directory->sip.nonce_lifetime, TABLE_CAPACITY);
	authenticator->slowing = (struct slowing){ .capacity = TABLE_CAPACITY };
	return accounts_init(&authenticator->accounts, directory);
}

int authenticator_follow(struct authenticator *authenticator, const struct directory *directory)
{
	authenticator->nonces.lifetime = directory->sip.nonce_lifetime;
	accounts_free(&authenticator->accounts);
	return accounts_init(&authenticator->accounts, directory);
}

void authenticator_free(struct authenticator *authenticator)
{
	accounts_free(&authenticator->accounts);
	nonces_free(&authenticator->nonces);
	slowing_free(&authenticator->slowing);
}

/* baresip gives up at a challenge that it cannot answer, even beside one that it can. */
static unsigned algorithms_for(const struct sip_received *request)
{
	unsigned configured = request->stack->config.digest_algorithms;
	const sip_user_agent_t *agent = request->sip->sip_user_agent;
	bool md5_only = agent && agent->g_string && strcasestr(agent->g_string, "baresip");

	return md5_only && configured & DIGEST_MD5 ? DIGEST_MD5 : configured;
}

/* RFC 8760 2.3. MD5 comes first because SIPp, like many older clients, reads no further. */
static void challenge(struct sip_received *request, bool stale)
{
	static const enum digest_algorithm order[] = { DIGEST_MD5, DIGEST_SHA_256 };
	struct sip_stack *stack = request->stack;
	struct nonce_text nonce =
		nonces_issue(&stack->authenticator.nonces, &request->source, loop_now());
	unsigned algorithms = algorithms_for(request);
	struct sip_draft draft = { 0 };

	for (size_t i = 0; i < COUNT_OF(order); i++) {
		if (algorithms & order[i])
			sip_draft_header(&draft,
			                 "WWW-Authenticate: Digest realm=\"%s\", nonce=\"%s\", "
			                 "algorithm=%s, qop=\"auth\"%s",
			                 stack->config.realm, nonce.text,
			                 digest_algorithm_name(order[i]),
			                 stale ? ", stale=true" : "");
	}
	log_debug("challenged %s from %s sip-call-id=%s", request->sip->sip_request->rq_method_name,
	          address_text(&request->source).text, sip_received_call_id(request));
	sip_received_reply(request, 401, &draft);
	sip_draft_free(&draft);
}

static const char *parameter(const struct sip_received *request, const sip_authorization_t *header,
                             const char *name)
{
	const char *value = msg_params_find(header->au_params, name);

	return value && *value == '"' ? msg_unquote_dup(msg_home(request->msg), value) : value;
}

/* False if the header answers no challenge of ours. An IMS client starts with an empty nonce. */
static bool read_credentials(struct digest_credentials *out, const struct sip_received *request,
                             const sip_authorization_t *header)
{
	const struct sip_config *config = &request->stack->config;

	*out = (struct digest_credentials){
		.algorithm = digest_algorithm_named(parameter(request, header, "algorithm")),
		.username = parameter(request, header, "username"),
		.realm = parameter(request, header, "realm"),
		.nonce = parameter(request, header, "nonce"),
		.uri = parameter(request, header, "uri"),
		.response = parameter(request, header, "response"),
		.qop = parameter(request, header, "qop"),
		.nc = parameter(request, header, "nc"),
		.cnonce = parameter(request, header, "cnonce"),
	};
	return str_equal_nocase(header->au_scheme, "Digest") &&
	       str_equal(out->realm, config->realm) && out->algorithm & config->digest_algorithms &&
	       out->nonce && *out->nonce;
}

/*
 * False after a challenge. A nonce that is not good is called stale without a look at the password:
 * its sender may have a forged address, and would be guessing unslowed.
 */
static bool find_answer(struct answer *out, struct sip_received *request, uint64_t now)
{
	bool stale = false;

	for (const sip_authorization_t *header = request->sip->sip_authorization; header;
	     header = header->au_next) {
		if (!read_credentials(&out->credentials, request, header))
			continue;
		if (nonces_read(&request->stack->authenticator.nonces, &out->nonce,
		                out->credentials.nonce, &request->source, now))
			return true;
		stale = true;
	}
	challenge(request, stale);
	return false;
}

/* RFC 7616 3.4.6. SIPp names the server instead of the Request-URI. */
static bool fits_request(const struct sip_received *request, const char *digest_uri)
{
	const char *request_uri = sip_received_request_uri(request);
	struct uri uri;

	if (str_equal(digest_uri, request_uri) || uri_equal(digest_uri, request_uri))
		return true;
	return uri_parse(&uri, digest_uri) && !*uri.user &&
	       (str_equal(uri.host, request->stack->domain) ||
	        listeners_have_host(request->stack, uri.host));
}

/* 0 unless it is eight hex digits. */
static uint32_t read_count(const char *nc)
{
	bool valid =
		nc && strlen(nc) == NC_DIGITS && strspn(nc, "0123456789abcdefABCDEF") == NC_DIGITS;

	return valid ? (uint32_t)strtoul(nc, NULL, 16) : 0;
}

static bool check_form(struct answer *answer, struct sip_received *request)
{
	const struct digest_credentials *credentials = &answer->credentials;
	const char *fault = NULL;

	answer->count = credentials->qop ? read_count(credentials->nc) : 0;
	if (!credentials->username || !credentials->uri || !credentials->response)
		fault = "Authorization needs username, uri and response";
	else if (credentials->qop && !str_equal_nocase(credentials->qop, "auth"))
		fault = "the qop of Authorization must be auth";
	else if (credentials->qop && (!answer->count || !credentials->cnonce))
		fault = "Authorization with qop needs cnonce, and an nc of eight hex digits";
	else if (!fits_request(request, credentials->uri))
		fault = "the uri of Authorization is not the Request-URI";
	if (fault)
		sip_received_refuse(request, 400, fault, NULL);
	return !fault;
}

static bool check_pace(struct sip_received *request, const struct attempt *attempt)
{
	uint64_t wait = slowing_wait(&request->stack->authenticator.slowing, attempt);
	char header[48];

	if (!wait)
		return true;
	snprintf(header, sizeof(header), "Retry-After: %" PRIu64, (wait + 999) / 1000);
	sip_received_refuse(request, 503, "too many failed authentications", header);
	return false;
}

static void log_failure(const struct sip_received *request, const char *username, const char *why)
{
	log_info("authentication failed from %s: %s, username \"%.64s\"",
	         address_text(&request->source).text, why, username);
}

/* The refusal is 403, because at a new 401 baresip tries the same password 16 times over. */
static const struct user *check_password(struct sip_received *request,
                                         const struct digest_credentials *credentials,
                                         const struct attempt *attempt)
{
	struct authenticator *self = &request->stack->authenticator;
	const struct user *user =
		accounts_find(&self->accounts, credentials->username,
	                      url_as_string(msg_home(request->msg), request->sip->sip_from->a_url));

	if (digest_verify(credentials, request->sip->sip_request->rq_method_name, user))
		return user;
	slowing_note_failure(&self->slowing, attempt);
	log_failure(request, credentials->username, user ? "wrong password" : "no such user");
	sip_received_refuse(request, 403, "the username or password is wrong", NULL);
	return NULL;
}

bool authenticate(struct sip_received *request)
{
	struct authenticator *self = &request->stack->authenticator;
	uint64_t now = loop_now();
	struct answer answer;

	if (!find_answer(&answer, request, now) || !check_form(&answer, request))
		return false;

	const struct digest_credentials *credentials = &answer.credentials;
	struct attempt attempt = { &request->source, credentials->username, credentials->response,
		                   now };
	const struct user *user = check_pace(request, &attempt)
	                                  ? check_password(request, credentials, &attempt)
	                                  : NULL;
	if (!user)
		return false;
	if (!nonces_spend(&self->nonces, &answer.nonce, answer.count, now)) {
		log_failure(request, credentials->username, "the nonce count was used before");
		challenge(request, true);
		return false;
	}
	slowing_note_success(&self->slowing, &attempt);
	request->user = user;
	return true;
}
