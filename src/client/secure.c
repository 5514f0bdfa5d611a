#include "secure.h"

#include "agent_private.h"
#include "mcptt/base/log.h"
#include "mcptt/base/str.h"
#include "mcptt/keys/pck.h"

#define WARNING_MIKEY "136 authentication of the MIKEY-SAKKE I_MESSAGE failed"
#define WARNING_UNSECURED "this user takes only secured private calls"
#define NO_MEMORY "out of memory"

static const char *use_key(struct call *call, struct pck *pck)
{
	struct cipher *cipher;
	int err = cipher_new(&cipher, pck);

	pck_wipe(pck);
	if (err || call->arena.failed) {
		cipher_free(err ? NULL : cipher);
		return NO_MEMORY;
	}
	terminal_secure(call->session->terminal, cipher);
	call->facts.secured = true;
	return NULL;
}

const char *secure_make_key(struct call *call)
{
	struct text key_mgmt = { 0 };
	struct pck pck;
	const char *why = NO_MEMORY;

	if (!call->facts.secured)
		return NULL;

	int err = pck_make(&pck, &key_mgmt, call->agent->settings.keyring, call->facts.peer,
	                   time(NULL), &why);
	call->our_key_mgmt = arena_strdup(&call->arena, text_string(&key_mgmt));
	text_free(&key_mgmt);
	return err ? why : use_key(call, &pck);
}

/* TS 24.379 11.1.1.2.1.2: the caller learns only that it failed. Our user learns why. */
static const char *reject(const char *why)
{
	log_warning("the caller's key is not accepted: %s", why);
	return WARNING_MIKEY;
}

static const char *why_not_open(const struct call *call)
{
	if (!call->agent->settings.keyring)
		return "there is no key material here; see --keys";
	return call->facts.peer ? NULL : "the caller is not named";
}

/* Or whoever is on the way could strip the key from a call, and listen. */
bool secure_needs_key(const struct agent *agent, const struct call_facts *facts)
{
	bool to_group = facts->group &&
	                (facts->kind == CALL_KIND_PREARRANGED || facts->kind == CALL_KIND_CHAT);

	return agent->settings.keyring && !to_group && !agent_options(agent)->allow_unsecured;
}

static const char *do_without_key(const struct call *call)
{
	if (call->facts.secured || !secure_needs_key(call->agent, &call->facts))
		return NULL;
	log_warning("a private call came without a key; see --allow-unsecured");
	return WARNING_UNSECURED;
}

const char *secure_take_offer(struct call *call, const struct content *content)
{
	const struct sdp_media *speech = content->sdp ? sdp_speech(content->sdp) : NULL;
	const char *key_mgmt = content_key_mgmt(content);
	const char *why = why_not_open(call);
	struct pck pck;

	if (!key_mgmt)
		return speech && sdp_is_srtp(speech) && !call->facts.secured
		               ? "the offer has SRTP, but no MIKEY-SAKKE key"
		               : do_without_key(call);
	if (str_equal(key_mgmt, call->their_key_mgmt) || str_equal(key_mgmt, call->our_key_mgmt))
		return NULL;
	if (why || pck_open(&pck, call->agent->settings.keyring, key_mgmt, call->facts.peer,
	                    time(NULL), &why) != 0)
		return reject(why);
	call->their_key_mgmt = arena_strdup(&call->arena, key_mgmt);
	return use_key(call, &pck);
}

const char *secure_take_message(struct call *call, const uint8_t *message, size_t length)
{
	const char *why = why_not_open(call);
	struct pck pck;

	if (!length)
		return do_without_key(call);
	if (why || pck_open_message(&pck, call->agent->settings.keyring, message, length,
	                            call->facts.peer, time(NULL), &why) != 0)
		return reject(why);
	return use_key(call, &pck);
}
