/* Rebuilds the media plane from its records, while the workers stand still. */
#include <stdlib.h>

#include "dock_private.h"

void rebuilt_add(struct rebuilt_list *list, void *object, struct stored *stored,
                 struct record *record)
{
	stored_adopt(stored, record);
	list->items[list->count++] = (struct rebuilt){ .id = stored->id, .object = object };
}

bool rebuilt_reserve(struct rebuilt_list *list, struct record *record)
{
	/* Its room is the next power of two. */
	if ((list->count & (list->count - 1)) != 0)
		return true;

	struct rebuilt *larger = reallocarray(list->items, 2 * list->count + 1, sizeof(*larger));
	if (larger)
		list->items = larger;
	else
		record_fail(record, "out of memory");
	return larger != NULL;
}

static int compare_ids(const void *wanted, const void *item)
{
	uint64_t a = *(const uint64_t *)wanted;
	uint64_t b = ((const struct rebuilt *)item)->id;

	return (a > b) - (a < b);
}

struct rebuilt *rebuilt_find(const struct rebuilt_list *list, uint64_t id)
{
	if (list->count == 0)
		return NULL;

	struct rebuilt *found = bsearch(&id, list->items, list->count, sizeof(*found), compare_ids);
	return found && found->object ? found : NULL;
}

void rebuilt_drop(const struct rebuilt_list *list, const struct stored *stored)
{
	struct rebuilt *found = rebuilt_find(list, stored->id);

	if (found)
		found->object = NULL;
}

void *rebuilt_claim(const struct rebuilt_list *list, uint64_t id, struct record *record)
{
	struct rebuilt *found = rebuilt_find(list, id);

	if (found && !found->claimed) {
		found->claimed = true;
		return found->object;
	}
	if (id)
		record_fail(record, "its media could not be restored");
	return NULL;
}

uint64_t record_id(struct record *record, const char *name, struct store *store,
                   struct stored *stored, const struct stored_kind *kind)
{
	if (stored && !stored->id)
		stored_keep(stored, store, kind);

	uint64_t id = stored ? stored->id : 0;
	record_u64(record, name, &id);
	return id;
}

void media_restore(struct media *media, struct store *store)
{
	if (!store)
		return;
	media->store = store;
	media->restoring = true;
	for (size_t i = 0; i < media->worker_count; i++)
		worker_hold(media->workers[i]);
	store_restore(store, &bridge_kind, media);
	store_restore(store, &dock_kind, media);
	store_restore(store, &endpoint_kind, media);
}

/* `settle` may drop items from any list. */
static void settle_all(struct rebuilt_list *list, void (*settle)(void *object, bool claimed))
{
	for (size_t i = 0; i < list->count; i++)
		if (list->items[i].object)
			settle(list->items[i].object, list->items[i].claimed);
	free(list->items);
	*list = (struct rebuilt_list){ 0 };
}

static void settle_endpoint(void *endpoint, bool claimed)
{
	if (!claimed)
		endpoint_close(endpoint);
}

static void settle_bridge(void *bridge, bool claimed)
{
	if (claimed)
		bridge_resume(bridge);
	else
		bridge_close(bridge);
}

/* The restoration has a reference of its own. */
static void settle_dock(void *object, bool claimed)
{
	struct dock *dock = object;

	(void)claimed;
	if (dock->closed || dock->berth.receipts.acknowledged)
		dock_unref(dock);
	else
		dock_close(dock);
}

void media_restored(struct media *media)
{
	if (!media->restoring)
		return;
	settle_all(&media->rebuilt.endpoints, settle_endpoint);
	settle_all(&media->rebuilt.bridges, settle_bridge);
	settle_all(&media->rebuilt.docks, settle_dock);
	media->restoring = false;
	for (size_t i = 0; i < media->worker_count; i++)
		worker_release(media->workers[i]);
}
