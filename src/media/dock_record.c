/* A dock across a restart. */
#include "dock_private.h"
#include "mcptt/base/macros.h"

static void save(struct stored *stored, struct record *record)
{
	struct dock_memo *memo = CONTAINER_OF(stored, struct dock_memo, stored);
	struct connection connection;

	connection_unfold(&connection, &memo->connection);
	record_local(record, &memo->dock->local);
	record_connection(record, &connection);
}

static int reconnect(struct dock *dock, const struct connection *connection)
{
	if (!connection->connected)
		return 0;

	int err = dock_connect(dock, &connection->remote);
	if (!err)
		dock_recall(dock, connection->learned);
	return err;
}

static void restore(void *context, struct record *record)
{
	struct media *media = context;
	struct endpoint_local local = { 0 };
	struct connection connection = { 0 };
	struct dock *dock = NULL;

	record_local(record, &local);
	record_connection(record, &connection);
	if (!record_failed(record) && rebuilt_reserve(&media->rebuilt.docks, record) &&
	    (dock_open_at(&dock, media, &local) || reconnect(dock, &connection)))
		record_fail(record, "its ports are taken, or <media> no longer has them");
	if (dock && !record_failed(record))
		rebuilt_add(&media->rebuilt.docks, dock, &dock->memo->stored, record);
	else
		dock_close(dock);
}

const struct stored_kind dock_kind = { "media-dock", save, restore };

/* Returns whether the record names one. */
static bool record_dock_id(struct record *record, const char *name, struct media *media,
                           struct dock **dock)
{
	bool reading = record_is_reading(record);
	struct stored *stored =
		!reading && *dock && !(*dock)->closed ? &(*dock)->memo->stored : NULL;
	uint64_t id = record_id(record, name, media->store, stored, &dock_kind);

	if (reading) {
		const struct rebuilt *found = rebuilt_find(&media->rebuilt.docks, id);
		struct dock *rebuilt = found ? found->object : NULL;

		*dock = rebuilt && !rebuilt->closed ? dock_ref(rebuilt) : NULL;
	}
	return id != 0;
}

void record_dock_if_open(struct record *record, const char *name, struct media *media,
                         struct dock **dock)
{
	record_dock_id(record, name, media, dock);
}

void record_dock(struct record *record, const char *name, struct media *media, struct dock **dock)
{
	if (record_dock_id(record, name, media, dock) && !*dock)
		record_fail(record, "its media could not be restored");
}
