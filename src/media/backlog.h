/* The latest few control messages that have to wait. They take memory only while they do. */
#pragma once

#include <stdbool.h>

#include "datagram.h"

struct backlog_entry {
	struct backlog_entry *next;
	uint64_t expiry;
	struct datagram message;
	uint8_t bytes[];
};

/* A zeroed one is empty, and keeps nothing. */
struct backlog {
	struct backlog_entry *oldest;
	uint32_t count;
	uint32_t capacity;
};

/*
 * False if a message was lost: the oldest, to make room, or this one, for its length or for lack of
 * memory.
 */
bool backlog_add(struct backlog *backlog, const struct datagram *message, uint64_t expiry);
/* `link` is `oldest` or the `next` of an entry. Afterwards it leads to the following one. */
void backlog_remove(struct backlog *backlog, struct backlog_entry **link);
void backlog_clear(struct backlog *backlog);
