/*
 * Who may send to the ports of one bridge, by address. This is not a uthash table, since a worker
 * has no way to report a failed allocation: the signalling thread makes each larger table for it.
 */
#pragma once

#include <stddef.h>
#include <sys/queue.h>

#include "mcptt/base/address.h"

struct party;
struct port;
struct sources;

struct source {
	TAILQ_ENTRY(source) link;
	struct party *party;
	const struct port *port;
	struct address address;
};

/* NULL when memory has run out. Give it to free(). */
struct sources *sources_new(size_t bucket_count);
/* Empties `from`, which may be NULL, into `to`. */
void sources_move(struct sources *to, struct sources *from);

void sources_add(struct sources *sources, struct source *source);
void sources_remove(struct sources *sources, struct source *source);

/* Sources with the same port and address come in the order in which they were added. */
struct source *sources_first(struct sources *sources, const struct port *port,
                             const struct address *address);
struct source *sources_next(const struct source *source);
