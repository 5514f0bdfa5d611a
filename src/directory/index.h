/* A table from keys to things in a snapshot. A zeroed one is empty. */
#pragma once

#include "mcptt/base/arena.h"

struct index {
	struct index_entry *entries;
};

/*
 * Returns 0, or the line at which the key was added before. Entries live in the arena, which also
 * remembers a failure.
 */
unsigned index_add(struct index *index, struct arena *arena, const char *key, const void *value,
                   unsigned line);
const void *index_find(const struct index *index, const char *key);
/* Before its arena is freed. */
void index_free(struct index *index);
