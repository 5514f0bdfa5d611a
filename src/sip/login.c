#include "login.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "digest.h"
#include "mcptt/base/random.h"
#include "mcptt/base/str.h"

#define SERVER_USER "mcptt"
/* Besides letters and digits (RFC 3261 25.1). */
#define USER_CHARACTERS "-_.!~*'()&=+$,;?/%"

enum {
	MAX_TRIES = 4, /* for one request and challenger, however often it says "stale" */
};

enum challenger {
	BY_SERVER,
	BY_PROXY,
	CHALLENGER_COUNT,
};

struct challenge {
	su_home_t *home; /* NULL until there has been one */
	enum digest_algorithm algorithm;
	const char *realm;
	const char *nonce;
	const char *opaque; /* may be NULL */
	bool has_qop;
	uint32_t count;
};

struct sip_login {
	su_home_t home[1]; /* counts the references */
	const char *contact_user;
	const char *username;
	struct user secrets;
	struct challenge challenges[CHALLENGER_COUNT];
};

/* Hangs on a request that has been sent before. */
struct tries {
	unsigned by[CHALLENGER_COUNT];
};

static void forget_challenges(void *self)
{
	struct sip_login *login = self;

	for (size_t i = 0; i < CHALLENGER_COUNT; i++)
		su_home_unref(login->challenges[i].home);
}

static bool fit_headers(const struct sip_login_settings *settings)
{
	if (!settings->contact_user || !*settings->contact_user || !settings->username)
		return false;
	for (const char *c = settings->contact_user; *c; c++) {
		if (!isalnum((unsigned char)*c) && !strchr(USER_CHARACTERS, *c))
			return false;
	}
	for (const char *c = settings->username; *c; c++) {
		if (iscntrl((unsigned char)*c))
			return false;
	}
	return true;
}

static bool copy(struct sip_login *login, const char **slot, const char *text)
{
	*slot = su_strdup(login->home, text);
	return *slot || !text;
}

int sip_login_new(struct sip_login **out, const struct sip_login_settings *settings)
{
	if (!fit_headers(settings))
		return -EINVAL;

	struct sip_login *login = su_home_new(sizeof(*login));
	if (!login || su_home_destructor(login->home, forget_challenges) != 0 ||
	    !copy(login, &login->contact_user, settings->contact_user) ||
	    !copy(login, &login->username, settings->username) ||
	    !copy(login, &login->secrets.password, settings->password) ||
	    !copy(login, &login->secrets.ha1_md5, settings->ha1_md5) ||
	    !copy(login, &login->secrets.ha1_sha_256, settings->ha1_sha_256)) {
		sip_login_unref(login);
		return -ENOMEM;
	}
	*out = login;
	return 0;
}

struct sip_login *login_ref(struct sip_login *login)
{
	return login ? su_home_ref(login->home) : NULL;
}

void sip_login_unref(struct sip_login *login)
{
	if (login)
		su_home_unref(login->home);
}

const char *login_contact_user(const struct sip_login *login)
{
	return login ? login->contact_user : SERVER_USER;
}

static void add_quoted(struct text *header, const char *name, const char *value)
{
	text_printf(header, ", %s=\"", name);
	for (const char *c = value; *c; c++) {
		if (*c == '"' || *c == '\\')
			text_add(header, "\\");
		text_append(header, c, 1);
	}
	text_add(header, "\"");
}

/* RFC 7616 3.4 */
static void write_answer(struct text *header, const struct sip_login *login,
                         struct challenge *challenge, const char *method, const char *uri)
{
	char nc[sizeof("00000001")];
	char cnonce[17];
	const struct digest_credentials answer = {
		.algorithm = challenge->algorithm,
		.username = login->username,
		.realm = challenge->realm,
		.nonce = challenge->nonce,
		.uri = uri,
		.qop = challenge->has_qop ? "auth" : NULL,
		.nc = nc,
		.cnonce = cnonce,
	};

	snprintf(nc, sizeof(nc), "%08" PRIx32, ++challenge->count);
	random_token(cnonce, sizeof(cnonce));
	text_printf(header, "Digest algorithm=%s", digest_algorithm_name(answer.algorithm));
	add_quoted(header, "username", answer.username);
	add_quoted(header, "realm", answer.realm);
	add_quoted(header, "nonce", answer.nonce);
	add_quoted(header, "uri", uri);
	add_quoted(header, "response", digest_response(&answer, method, &login->secrets).text);
	if (answer.qop)
		text_printf(header, ", qop=auth, nc=%s, cnonce=\"%s\"", nc, cnonce);
	if (challenge->opaque)
		add_quoted(header, "opaque", challenge->opaque);
}

static int authorize(struct sip_login *login, enum challenger by, msg_t *request)
{
	msg_hclass_t *class =
		by == BY_PROXY ? sip_proxy_authorization_class : sip_authorization_class;
	sip_t *sip = sip_object(request);
	struct text header = { 0 };

	if (!login->challenges[by].home)
		return 0;

	const char *uri = url_as_string(msg_home(request), sip->sip_request->rq_url);
	if (!uri)
		return -ENOMEM;
	write_answer(&header, login, &login->challenges[by], sip->sip_request->rq_method_name, uri);
	bool added = !header.failed && sip_add_make(request, sip, class, header.data) == 0;
	text_free(&header);
	return added ? 0 : -ENOMEM;
}

int login_authorize(struct sip_login *login, msg_t *request)
{
	sip_method_t method = sip_object(request)->sip_request->rq_method;

	if (!login || method == sip_method_ack || method == sip_method_cancel)
		return 0;

	int err = authorize(login, BY_SERVER, request);
	return err ? err : authorize(login, BY_PROXY, request);
}

static const char *parameter(su_home_t *home, const msg_auth_t *header, const char *name)
{
	const char *value = msg_params_find(header->au_params, name);

	return value && *value == '"' ? msg_unquote_dup(home, value) : su_strdup(home, value);
}

static bool lists_auth(const char *qop)
{
	static const char separators[] = ", \t";

	for (size_t length; *qop; qop += length + strspn(qop + length, separators)) {
		length = strcspn(qop, separators);
		if (length == strlen("auth") && strncasecmp(qop, "auth", length) == 0)
			return true;
	}
	return false;
}

/* False if we could not answer it. */
static bool read_challenge(struct challenge *out, su_home_t *home, const msg_auth_t *header,
                           const struct user *secrets)
{
	const char *qop = parameter(home, header, "qop");

	*out = (struct challenge){
		.home = home,
		.algorithm = digest_algorithm_named(parameter(home, header, "algorithm")),
		.realm = parameter(home, header, "realm"),
		.nonce = parameter(home, header, "nonce"),
		.opaque = parameter(home, header, "opaque"),
		.has_qop = qop != NULL,
	};
	return str_equal_nocase(header->au_scheme, "Digest") && out->realm && out->nonce &&
	       (!qop || lists_auth(qop)) && out->algorithm &&
	       digest_can_use(secrets, out->algorithm);
}

/* Takes the strongest that we can answer, and returns its header, or NULL. */
static const msg_auth_t *adopt(struct sip_login *login, enum challenger by,
                               const msg_auth_t *headers)
{
	su_home_t *home = su_home_new(sizeof(*home));
	struct challenge *known = &login->challenges[by];
	struct challenge best = { 0 }, each;
	const msg_auth_t *chosen = NULL;

	for (const msg_auth_t *header = headers; home && header; header = header->au_next) {
		if (read_challenge(&each, home, header, &login->secrets) &&
		    each.algorithm > best.algorithm) {
			best = each;
			chosen = header;
		}
	}
	if (!chosen) {
		su_home_unref(home);
		return NULL;
	}
	if (str_equal(best.nonce, known->nonce))
		best.count = known->count;
	su_home_unref(known->home);
	*known = best;
	return chosen;
}

static msg_t *copy_request(msg_t *request, const struct tries *tries)
{
	msg_t *again = msg_dup(request);
	sip_t *sip = sip_object(again);
	struct tries *kept = again ? su_alloc(msg_home(again), sizeof(*kept)) : NULL;

	if (!kept) {
		msg_destroy(again);
		return NULL;
	}
	*kept = *tries;
	sip->sip_user = kept;

	void *outdated[] = { sip->sip_via, sip->sip_cseq, sip->sip_authorization,
		             sip->sip_proxy_authorization,
		             sip->sip_to->a_tag ? sip->sip_route : NULL };
	for (size_t i = 0; i < COUNT_OF(outdated); i++) {
		if (outdated[i])
			msg_header_remove_all(again, (msg_pub_t *)sip, outdated[i]);
	}
	return again;
}

/* A nonce that was reused may be refused without "stale", so the first challenge always counts. */
msg_t *login_take_challenge(struct sip_login *login, msg_t *request, const sip_t *response)
{
	enum challenger by = response->sip_status->st_status == 407 ? BY_PROXY : BY_SERVER;
	const struct tries *before = sip_object(request)->sip_user;
	struct tries tries = before ? *before : (struct tries){ 0 };
	const msg_auth_t *header = adopt(login, by,
	                                 by == BY_PROXY ? response->sip_proxy_authenticate
	                                                : response->sip_www_authenticate);

	if (!header || tries.by[by] == MAX_TRIES)
		return NULL;
	if (tries.by[by]++ &&
	    !str_equal_nocase(parameter(msg_home(request), header, "stale"), "true"))
		return NULL;
	return copy_request(request, &tries);
}
