#include "mcptt/call/message.h"

#include <stdlib.h>
#include <string.h>

#include "mcptt/base/random.h"
#include "mcptt/base/str.h"
#include "mcptt/media/dock.h"

enum {
	CALL_ID_LENGTH = 12,
	INITIAL_MAX_FORWARDS = 70,
};

struct message *message_new(int status)
{
	struct message *message = calloc(1, sizeof(*message));

	if (!message)
		return NULL;
	message->references = 1;
	message->status = status;
	return message;
}

struct message *message_derive(const struct message *base)
{
	struct message *message = malloc(sizeof(*message));

	if (!message)
		return NULL;
	*message = *base;
	message->arena = (struct arena){ 0 };
	message->references = 1;
	memset(message->bases, 0, sizeof(message->bases));
	message->bases[0] = message_ref(base);
	message->holds_dock = false;
	return message;
}

struct message *message_ending(enum ending ending, const char *cause)
{
	struct message *reason = message_refusal(480, NULL, cause);

	if (reason)
		reason->ending = ending;
	return reason;
}

struct message *message_request(enum method method, const char *psi)
{
	struct message *request = message_new(0);

	if (!request)
		return NULL;
	request->method = method;
	request->max_forwards = INITIAL_MAX_FORWARDS;
	request->has_feature_tags = true;
	request->asserted_identity = arena_strdup(&request->arena, psi);
	request->call_id = message_new_call_id(request);
	return request;
}

const char *message_new_call_id(struct message *request)
{
	char id[CALL_ID_LENGTH + 1];

	random_token(id, sizeof(id));
	return arena_strdup(&request->arena, id);
}

struct message *message_refusal(int status, const char *warning, const char *cause)
{
	struct message *message = message_new(status);

	if (!message)
		return NULL;
	message->warnings[0] = warning;
	message->cause = cause;
	return message;
}

struct message *message_published(const struct message *request, const struct entity_tag *tag)
{
	struct message *response = message_new(200);

	if (!response)
		return NULL;
	response->expires = request->expires.present ? request->expires : EXPIRES_NEVER;
	response->entity_tag = arena_strdup(&response->arena, tag->text);
	return response;
}

void message_borrow(struct message *message, const struct message *base)
{
	for (size_t i = 0; i < MESSAGE_MAX_BASES; i++) {
		if (!message->bases[i]) {
			message->bases[i] = message_ref(base);
			return;
		}
	}
	message->arena.failed = true;
}

/* The count is the one thing about a shared message that changes. */
const struct message *message_ref(const struct message *message)
{
	if (message)
		((struct message *)message)->references++;
	return message;
}

void message_unref(const struct message *message)
{
	struct message *owned = (struct message *)message;

	if (!owned || --owned->references > 0)
		return;
	for (size_t i = 0; i < MESSAGE_MAX_BASES; i++)
		message_unref(owned->bases[i]);
	if (owned->holds_dock)
		dock_unref(owned->dock);
	arena_free(&owned->arena);
	free(owned);
}

void message_keep(const struct message **slot, const struct message *message)
{
	const struct message *previous = *slot;

	*slot = message_ref(message);
	message_unref(previous);
}

const struct body_part *message_other_part(const struct message *message, const char *type)
{
	for (size_t i = 0; i < message->other_part_count; i++) {
		if (str_equal(message->other_parts[i].type, type))
			return &message->other_parts[i];
	}
	return NULL;
}

void message_add_warning(struct message *message, const char *warning)
{
	size_t slot = 0;

	while (slot < MESSAGE_MAX_WARNINGS - 1 && message->warnings[slot])
		slot++;
	message->warnings[slot] = warning;
}

void session_token_make(struct session_token *token, enum session_kind kind)
{
	random_token(token->text, sizeof(token->text));
	token->text[0] = (char)kind;
}

void entity_tag_make(struct entity_tag *tag)
{
	random_token(tag->text, sizeof(tag->text));
}

bool message_is_from_our_focus(const struct message *message)
{
	return message->session.text[0] == SESSION_OF_CONTROLLER;
}
