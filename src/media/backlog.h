/* The latest few control messages that have to wait, in memory that was set aside beforehand. */
#pragma once

#include <stdbool.h>

#include "datagram.h"

struct backlog_entry {
	uint64_t expiry;
	struct address source;
	uint16_t length;
	uint8_t bytes[MESSAGE_MAX];
};

struct backlog {
	size_t capacity;
	size_t count;
	struct backlog_entry entries[]; /* oldest first */
};

/* NULL when memory has run out. Give it to free(). */
struct backlog *backlog_new(size_t capacity);
/* False if a message was lost: this one, being too long, or the oldest, to make room. */
bool backlog_add(struct backlog *backlog, const struct datagram *message, uint64_t expiry);
/* Its bytes last until the backlog changes. */
struct datagram backlog_get(const struct backlog *backlog, size_t index);
void backlog_remove(struct backlog *backlog, size_t index);
