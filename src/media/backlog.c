#include "backlog.h"

#include <stdlib.h>
#include <string.h>

bool backlog_add(struct backlog *backlog, const struct datagram *message, uint64_t expiry)
{
	struct backlog_entry **end = &backlog->oldest;
	struct backlog_entry *entry =
		message->length <= MESSAGE_MAX ? malloc(sizeof(*entry) + message->length) : NULL;

	if (!entry)
		return false;
	*entry = (struct backlog_entry){ .expiry = expiry, .message = *message };
	entry->message.bytes = memcpy(entry->bytes, message->bytes, message->length);
	while (*end)
		end = &(*end)->next;
	*end = entry;
	if (++backlog->count <= backlog->capacity)
		return true;
	backlog_remove(backlog, &backlog->oldest);
	return false;
}

void backlog_remove(struct backlog *backlog, struct backlog_entry **link)
{
	struct backlog_entry *entry = *link;

	*link = entry->next;
	backlog->count--;
	free(entry);
}

void backlog_clear(struct backlog *backlog)
{
	while (backlog->oldest)
		backlog_remove(backlog, &backlog->oldest);
}
