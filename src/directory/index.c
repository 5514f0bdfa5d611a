#include "index.h"

#include <string.h>

#include "mcptt/base/table.h"

struct index_entry {
	UT_hash_handle hh;
	const void *value;
	unsigned line;
	char key[];
};

static struct index_entry *find_entry(const struct index *index, const char *key)
{
	struct index_entry *entry;

	HASH_FIND_STR(index->entries, key, entry);
	return entry;
}

unsigned index_add(struct index *index, struct arena *arena, const char *key, const void *value,
                   unsigned line)
{
	const struct index_entry *earlier = find_entry(index, key);
	if (earlier)
		return earlier->line;

	size_t length = strlen(key);
	struct index_entry *entry = arena_alloc(arena, sizeof(*entry) + length + 1);
	if (!entry)
		return 0;
	entry->value = value;
	entry->line = line;
	memcpy(entry->key, key, length + 1);
	HASH_ADD_KEYPTR(hh, index->entries, entry->key, length, entry);
	arena->failed |= !table_added(entry->hh);
	return 0;
}

const void *index_find(const struct index *index, const char *key)
{
	const struct index_entry *entry = find_entry(index, key);

	return entry ? entry->value : NULL;
}

void index_replace(struct index *index, const char *key, const void *value)
{
	struct index_entry *entry = find_entry(index, key);

	if (entry)
		entry->value = value;
}

const void **index_values(const struct index *index, struct arena *arena, size_t *count)
{
	const void **values = arena_alloc(arena, HASH_COUNT(index->entries) * sizeof(*values));

	*count = 0;
	for (const struct index_entry *entry = index->entries; values && entry;
	     entry = entry->hh.next)
		values[(*count)++] = entry->value;
	return values;
}

void index_free(struct index *index)
{
	HASH_CLEAR(hh, index->entries);
}
