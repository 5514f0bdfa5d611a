#include "from_sip.h"

#include <errno.h>
#include <string.h>
#include <strings.h>

#include "mcptt/base/random.h"
#include "mcptt/base/str.h"
#include "mcptt/wire/uri.h"

enum {
	CALL_ID_LENGTH = 12,
	LONGEST_FOREIGN_CALL_ID = 64,
};

/* The first token of a header, without its parameters. */
static bool header_is(const char *value, const char *token)
{
	return value && strcspn(value, "; \t") == strlen(token) &&
	       strncasecmp(value, token, strlen(token)) == 0;
}

static enum answer_mode read_answer_mode(const char *value)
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

/* NULL for what could not safely be written into a header again. */
static const char *copy_uri(struct message *message, const char *text)
{
	struct uri uri;

	return uri_parse(&uri, text) ? arena_strdup(&message->arena, text) : NULL;
}

static void read_headers(struct message *message, const struct sip_received *received)
{
	struct arena *arena = &message->arena;

	message->asserted_identity = copy_uri(message, sip_received_asserted_identity(received, 0));
	message->resource_priority =
		arena_strdup(arena, sip_received_extension(received, "Resource-Priority"));
	message->answer_state =
		read_answer_state(sip_received_extension(received, "P-Answer-State"));
	message->is_focus = sip_received_contact_has(received, "isfocus");
	if (message->status >= 300 && message->status < 400)
		message->redirect = copy_uri(message, sip_received_contact(received));
	for (size_t i = 0; message->status && i < MESSAGE_MAX_WARNINGS; i++)
		message->warnings[i] = arena_strdup(arena, sip_received_warning(received, i));
}

static void keep_other_part(struct message *message, struct body_part *others,
                            const struct body_part *part)
{
	struct body_part *copy = &others[message->other_part_count++];

	*copy = *part;
	copy->bytes = arena_copy(&message->arena, part->bytes, part->length);
	message->other_parts = others;
}

static int read_known_parts(struct message *message, const struct body_parts *body,
                            const char **why)
{
	const struct body_part *sdp_part = multipart_find(body, "application/sdp");
	const struct body_part *info = multipart_find(body, MCPTT_INFO_TYPE);
	const struct body_part *list = multipart_find(body, RESOURCE_LIST_TYPE);
	struct arena *arena = &message->arena;
	struct sdp *sdp = NULL;
	int err = sdp_part ? sdp_parse(&sdp, arena, sdp_part->bytes, sdp_part->length, why) : 0;

	if (!err && info)
		err = mcptt_info_parse(&message->info, arena, info->bytes, info->length, why);
	if (!err && list)
		err = resource_list_parse(&message->recipients, arena, list->bytes, list->length,
		                          why);
	if (err) {
		message->info = (struct mcptt_info){ 0 };
		return err;
	}
	message->sdp = sdp;
	return 0;
}

static bool is_known(const struct body_part *part)
{
	return str_equal(part->type, "application/sdp") || str_equal(part->type, MCPTT_INFO_TYPE) ||
	       str_equal(part->type, RESOURCE_LIST_TYPE);
}

static void keep_other_parts(struct message *message, const struct body_parts *body)
{
	struct body_part *others = NULL;

	for (size_t i = 0; i < body->count; i++) {
		if (is_known(&body->parts[i]))
			continue;
		if (!others)
			others = arena_alloc(&message->arena, body->count * sizeof(*others));
		if (others)
			keep_other_part(message, others, &body->parts[i]);
	}
}

static struct refusal read_body(struct message *message, const struct sip_received *received)
{
	struct sip_body raw = sip_received_body(received);
	struct body_parts body;
	const char *why = NULL;

	if (raw.length && !raw.content_type)
		return REFUSAL(400, "the body has no Content-Type");
	int err = multipart_split(&body, &message->arena, raw.content_type, raw.bytes, raw.length,
	                          &why);
	if (!err)
		err = read_known_parts(message, &body, &why);
	if (err == -ENOKEY)
		return REFUSAL(403, WARNING_140);
	if (err)
		return err == -ENOMEM ? REFUSAL_NO_MEMORY : REFUSAL(400, why);
	if (!message->status && body.count == 1 && !is_known(&body.parts[0]))
		return REFUSAL(415, "the Content-Type is not supported");
	keep_other_parts(message, &body);
	return PASSED;
}

struct message *message_from_sip(const struct sip_received *received, struct refusal *fault)
{
	int status = sip_received_status(received);
	/* RFC 3261 16.7: passed on, a 503 would say that we are the one that is unavailable. */
	struct message *message = message_new(status == 503 ? 500 : status);

	*fault = REFUSAL_NO_MEMORY;
	if (!message)
		return NULL;
	read_headers(message, received);
	*fault = read_body(message, received);
	/* A credential is for the server that it was sent to. */
	message->info.access_token = NULL;
	return message;
}

/* A core may assert a sip and a tel URI (RFC 3325 9.1): either can be the one we know. */
static const char *caller_identity(const struct sip_received *invite,
                                   const struct directory *directory)
{
	const char *first = sip_received_asserted_identity(invite, 0);
	const char *second = sip_received_asserted_identity(invite, 1);

	if (!first)
		return sip_received_claimed_identity(invite);
	return !directory_user_by_public_id(directory, first) &&
	                       directory_user_by_public_id(directory, second)
	               ? second
	               : first;
}

/* The IMS charging identifier (RFC 7315 4.6) names a call on every server that it crosses. */
static const char *read_call_id(struct message *invitation, const char *charging_vector)
{
	static const char characters[] =
		"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-._";
	const char *given = charging_vector ? strcasestr(charging_vector, "icid-value=") : NULL;
	char fresh[CALL_ID_LENGTH + 1];

	if (given) {
		given += strlen("icid-value=");
		size_t length = strspn(given, characters);
		if (length > 0 && length <= LONGEST_FOREIGN_CALL_ID &&
		    strchr("; \t", given[length]))
			return arena_copy(&invitation->arena, given, length);
	}
	random_token(fresh, sizeof(fresh));
	return arena_strdup(&invitation->arena, fresh);
}

struct message *invitation_from_sip(const struct sip_received *invite,
                                    const struct directory *directory, struct refusal *fault)
{
	struct message *invitation = message_from_sip(invite, fault);

	if (!invitation)
		return NULL;
	invitation->call_id =
		read_call_id(invitation, sip_received_extension(invite, "P-Charging-Vector"));
	invitation->sip_call_id = arena_strdup(&invitation->arena, sip_received_call_id(invite));
	invitation->target = copy_uri(invitation, sip_received_request_uri(invite));
	invitation->asserted_identity = copy_uri(invitation, caller_identity(invite, directory));
	invitation->has_feature_tags = sip_received_accept_contact_has(invite, "+g.3gpp.mcptt") &&
	                               sip_received_accept_contact_has(invite, "icsi.mcptt");
	invitation->max_forwards = sip_received_max_forwards(invite);
	invitation->answer_mode = read_answer_mode(sip_received_extension(invite, "Answer-Mode"));
	invitation->priv_answer_mode =
		read_answer_mode(sip_received_extension(invite, "Priv-Answer-Mode"));
	if (invitation->arena.failed)
		*fault = REFUSAL_NO_MEMORY;
	return invitation;
}
