#include "backlog.h"

#include <stdlib.h>
#include <string.h>

struct backlog *backlog_new(size_t capacity)
{
	struct backlog *backlog = malloc(sizeof(*backlog) + capacity * sizeof(backlog->entries[0]));

	if (backlog) {
		backlog->capacity = capacity;
		backlog->count = 0;
	}
	return backlog;
}

bool backlog_add(struct backlog *backlog, const struct datagram *message, uint64_t expiry)
{
	bool full = backlog->count == backlog->capacity;

	if (message->length > MESSAGE_MAX)
		return false;
	if (full)
		backlog_remove(backlog, 0);

	struct backlog_entry *entry = &backlog->entries[backlog->count++];
	entry->expiry = expiry;
	entry->source = message->source;
	entry->length = (uint16_t)message->length;
	memcpy(entry->bytes, message->bytes, message->length);
	return !full;
}

struct datagram backlog_get(const struct backlog *backlog, size_t index)
{
	const struct backlog_entry *entry = &backlog->entries[index];

	return (struct datagram){ entry->source, entry->bytes, entry->length };
}

void backlog_remove(struct backlog *backlog, size_t index)
{
	struct backlog_entry *entry = &backlog->entries[index];

	backlog->count--;
	memmove(entry, entry + 1, (backlog->count - index) * sizeof(*entry));
}
