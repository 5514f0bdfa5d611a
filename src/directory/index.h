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
/* Gives a key that it has another value. */
void index_replace(struct index *index, const char *key, const void *value);
/* In the order of adding. There are none without memory. */
const void **index_values(const struct index *index, struct arena *arena, size_t *count);
/* Before its arena is freed. */
void index_free(struct index *index);
