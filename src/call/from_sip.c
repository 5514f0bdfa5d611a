#include "from_sip.h"

#include <string.h>

#include "mcptt/sip/headers.h"
#include "mcptt/wire/uri.h"
#include "sip_names.h"

enum {
	LONGEST_FOREIGN_CALL_ID = 64
};

enum answer_mode answer_mode_from_sip(const char *value)
{
	if (header_is(value, "Auto"))
		return ANSWER_MODE_AUTO;
	return header_is(value, "Manual") ? ANSWER_MODE_MANUAL : ANSWER_MODE_ABSENT;
}

static enum answer_state read_answer_state(const char *value)
{
	if (header_is(value, "Unconfirmed"))
		return ANSWER_STATE_UNCONFIRMED;
	return header_is(value, "Confirmed") ? ANSWER_STATE_CONFIRMED : ANSWER_STATE_ABSENT;
}

const char *uri_from_sip(struct message *message, const char *text)
{
	struct uri uri;

	return uri_parse(&uri, text) ? arena_strdup(&message->arena, text) : NULL;
}

/* RFC 3325 5: from outside the trust domain, only what digest has proved. */
static const char *sender_identity(const struct sip_received *received)
{
	const struct user *user = sip_received_user(received);

	if (sip_received_is_trusted(received))
		return sip_received_asserted_identity(received, 0);
	return user && !sip_received_status(received) ? user->public_id : NULL;
}

/* Only a controlling function says these, and a trusted core passes on what clients write too. */
static void read_ambient_listening(struct message *message, const struct sip_received *received)
{
	if (!message->origin.trusted || !message->is_focus)
		return;
	message->silent = sip_received_alerts_with(received, SILENT_ALERT);
	message->may_release_listening =
		sip_received_extension_has(received, "Feature-Caps", LISTENING_RELEASE_TAG);
}

struct message *headers_from_sip(const struct sip_received *received)
{
	int status = sip_received_status(received);
	/* RFC 3261 16.7: passed on, a 503 would say that we are the one that is unavailable. */
	struct message *message = message_new(status == 503 ? 500 : status);

	if (!message)
		return NULL;

	struct arena *arena = &message->arena;
	message->origin = (struct origin){
		.trusted = sip_received_is_trusted(received),
		.source = *sip_received_source(received),
		.flow = arena_strdup(arena, sip_received_flow(received)),
		.behind_nat = sip_received_behind_nat(received),
	};
	arena->failed |= !message->origin.flow;
	message->asserted_identity = uri_from_sip(message, sender_identity(received));
	message->privacy = sip_received_wants_privacy(received);
	message->resource_priority =
		arena_strdup(arena, sip_received_extension(received, "Resource-Priority"));
	message->answer_state =
		read_answer_state(sip_received_extension(received, "P-Answer-State"));
	/* A REFER is a client's, whatever its Contact claims. */
	message->is_focus = sip_received_contact_has(received, "isfocus") &&
	                    !sip_received_is(received, "REFER");
	read_ambient_listening(message, received);
	message->expires.present = sip_received_expires(received, &message->expires.value);
	message->entity_tag = arena_strdup(arena, sip_received_entity_tag(received));
	if (message->is_focus || (status >= 300 && status < 400))
		message->contact = uri_from_sip(message, sip_received_contact(received));
	for (size_t i = 0; status && i < MESSAGE_MAX_WARNINGS; i++)
		message->warnings[i] = arena_strdup(arena, sip_received_warning(received, i));
	return message;
}

/* RFC 1918, RFC 6598, RFC 3927, RFC 4193 and RFC 4291 */
static bool is_private(const struct address *address)
{
	static const char *const ranges[] = {
		"10.0.0.0/8",     "172.16.0.0/12", "192.168.0.0/16", "100.64.0.0/10",
		"169.254.0.0/16", "fc00::/7",      "fe80::/10",
	};
	struct network network;

	for (size_t i = 0; i < COUNT_OF(ranges); i++) {
		if (network_parse(&network, ranges[i]) && network_contains(&network, address))
			return true;
	}
	return false;
}

/* A client may have learnt its public address for Via and Contact, and yet not for its media. */
static bool media_is_behind_nat(const struct sdp *sdp, const struct origin *origin)
{
	if (origin->behind_nat || origin->trusted)
		return origin->behind_nat;
	for (const struct sdp_media *media = sdp->media; media; media = media->next) {
		if (media->accepted && !address_same_host(&media->address, &origin->source) &&
		    is_private(&media->address))
			return true;
	}
	return false;
}

struct message *message_from_sip(const struct sip_received *received, struct refusal *fault)
{
	struct message *message = headers_from_sip(received);

	*fault = REFUSAL_NO_MEMORY;
	if (!message)
		return NULL;
	*fault = body_from_sip(message, received, sip_received_body(received));
	if (message->sdp && media_is_behind_nat(message->sdp, &message->origin))
		message->learn_media_from = address_with_port(&message->origin.source, 0);
	return message;
}

/* A core may assert a sip and a tel URI (RFC 3325 9.1): either can be the one we know. */
static const char *caller_identity(const struct sip_received *request,
                                   const struct directory *directory)
{
	const char *first = sip_received_asserted_identity(request, 0);
	const char *second = sip_received_asserted_identity(request, 1);

	if (!first)
		return sip_received_claimed_identity(request);
	return !directory_user_by_public_id(directory, first) &&
	                       directory_user_by_public_id(directory, second)
	               ? second
	               : first;
}

/* The IMS charging identifier (RFC 7315 4.6) names a call on every server that it crosses. */
static const char *read_call_id(struct message *request, const char *charging_vector)
{
	static const char characters[] =
		"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-._";
	const char *given = charging_vector ? strcasestr(charging_vector, "icid-value=") : NULL;

	if (given) {
		given += strlen("icid-value=");
		size_t length = strspn(given, characters);
		if (length > 0 && length <= LONGEST_FOREIGN_CALL_ID &&
		    strchr("; \t", given[length]))
			return arena_copy(&request->arena, given, length);
	}
	return message_new_call_id(request);
}

bool session_from_sip(struct session_token *out, const char *uri)
{
	const char *token = uri ? strcasestr(uri, ";gr=") : NULL;
	size_t length = sizeof(out->text) - 1;

	if (!token)
		return false;
	token += strlen(";gr=");
	if (strcspn(token, ";?") != length)
		return false;
	memcpy(out->text, token, length);
	return true;
}

static void read_request_headers(struct message *request, const struct sip_received *received,
                                 const struct directory *directory)
{
	bool trusted = request->origin.trusted;

	request->call_id = read_call_id(
		request, trusted ? sip_received_extension(received, "P-Charging-Vector") : NULL);
	request->sip_call_id = arena_strdup(&request->arena, sip_received_call_id(received));
	request->destination.target = uri_from_sip(request, sip_received_request_uri(received));
	session_from_sip(&request->target_session, request->destination.target);
	if (trusted)
		request->asserted_identity =
			uri_from_sip(request, caller_identity(received, directory));
	request->has_feature_tags = sip_received_accept_contact_has(received, "+g.3gpp.mcptt") &&
	                            sip_received_accept_contact_has(received, "icsi.mcptt");
	request->max_forwards = sip_received_max_forwards(received);
	request->answer_mode =
		answer_mode_from_sip(sip_received_extension(received, "Answer-Mode"));
	request->priv_answer_mode =
		answer_mode_from_sip(sip_received_extension(received, "Priv-Answer-Mode"));
}

/* Taken as absent, any of these would make it another request than its sender meant. */
static struct refusal check_state_headers(const struct sip_received *received)
{
	if (sip_received_is_malformed(received, "Expires"))
		return REFUSAL(400, "Expires is malformed or repeated");
	if (sip_received_is_malformed(received, "SIP-If-Match"))
		return REFUSAL(400, "SIP-If-Match is malformed or repeated");
	if (sip_received_is_malformed(received, "Path"))
		return REFUSAL(400, "Path is malformed");
	return PASSED;
}

static struct refusal read_method(struct message *request, const struct sip_received *received)
{
	if (request->method == METHOD_INVITE || request->method == METHOD_MESSAGE)
		return PASSED;
	if (request->method == METHOD_REFER)
		return referral_from_sip(request, received);

	struct refusal fault = check_state_headers(received);
	if (fault.status)
		return fault;
	if (request->method == METHOD_REGISTER)
		return registration_from_sip(request, received);
	request->event = event_package_named(sip_received_event(received));
	/* RFC 3903 6 and RFC 6665 4.2.1.1 */
	return request->event ? PASSED
	                      : REFUSAL(489, "Event is missing, or names an unknown package");
}

struct message *request_from_sip(const struct sip_received *received, enum method method,
                                 const struct directory *directory, struct refusal *fault)
{
	struct message *request = message_from_sip(received, fault);

	if (!request)
		return NULL;
	request->method = method;
	read_request_headers(request, received, directory);
	if (!fault->status)
		*fault = read_method(request, received);
	if (request->arena.failed)
		*fault = REFUSAL_NO_MEMORY;
	return request;
}
