/* Hands the records of the last run to those who rebuild their objects. */
#include <string.h>

#include "mcptt/base/log.h"
#include "record_private.h"
#include "store_private.h"

bool store_note_found(void *owner, const struct row *row)
{
	struct store *store = owner;
	struct arena *arena = &store->found_memory;
	struct found *found = arena_alloc(arena, sizeof(*found));

	if (!found)
		return false;
	found->store = store;
	found->row = (struct row){ row->id, arena_strdup(arena, row->kind),
		                   arena_copy(arena, row->bytes, row->length), row->length };
	STAILQ_INSERT_TAIL(&store->found, found, link);
	if (row->id > store->last_id)
		store->last_id = row->id;
	return !arena->failed && batch_reserve(&store->next, ++store->written_count);
}

static void offer(struct found *found, void *context)
{
	struct record record;

	record_begin_reading(&record, found->row.bytes, found->row.length);
	record.found = found;
	if (!record.failure)
		found->kind->restore(context, &record);
	if (record_failed(&record))
		log_warning("%s: a record of the kind %s is not restored: %s", found->store->path,
		            found->kind->name, record.failure ? record.failure : "out of memory");
	record_end_reading(&record);
}

void store_restore(struct store *store, const struct stored_kind *kind, void *context)
{
	struct found *found;

	if (!store)
		return;
	STAILQ_FOREACH (found, &store->found, link) {
		if (!found->kind && strcmp(found->row.kind, kind->name) == 0) {
			found->kind = kind;
			offer(found, context);
		}
	}
}

void stored_adopt(struct stored *stored, struct record *record)
{
	struct found *found = record->found;

	stored_forget(stored); /* in case its constructor has had it kept */
	found->adopted = true;
	*stored = (struct stored){
		.store = found->store, .kind = found->kind, .id = found->row.id, .written = true
	};
}

void store_restored(struct store *store)
{
	const struct found *found;
	size_t adopted = 0, dropped = 0;

	if (!store)
		return;
	STAILQ_FOREACH (found, &store->found, link) {
		adopted += found->adopted;
		dropped += !found->adopted;
		if (!found->adopted)
			store_delete(store, found->row.id);
	}
	if (adopted + dropped > 0)
		log_info("%s: restored %zu records, dropped %zu", store->path, adopted, dropped);
	STAILQ_INIT(&store->found);
	arena_free(&store->found_memory);
	store_flush(store);
}
