#include "mcptt/call/message.h"

#include <stdlib.h>

#include "mcptt/base/random.h"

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
	message->bases[0] = message_ref(base);
	message->bases[1] = NULL;
	return message;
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
	arena_free(&owned->arena);
	free(owned);
}

void message_keep(const struct message **slot, const struct message *message)
{
	const struct message *previous = *slot;

	*slot = message_ref(message);
	message_unref(previous);
}

void message_add_warning(struct message *message, const char *warning)
{
	size_t slot = 0;

	while (slot < MESSAGE_MAX_WARNINGS - 1 && message->warnings[slot])
		slot++;
	message->warnings[slot] = warning;
}

void session_token_make(struct session_token *token)
{
	random_token(token->text, sizeof(token->text));
}
