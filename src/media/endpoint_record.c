/* An endpoint across a restart. */
#include <errno.h>
#include <stdlib.h>

#include "dock_private.h"
#include "mcptt/base/macros.h"

struct endpoint_values {
	struct bridge *bridge;
	struct dock *dock;
	enum docking docking;
	bool in_call;
	bool own_ports;
	bool joined;
	bool confirmed;
	struct endpoint_local local;
	struct connection connection;
	struct floor_member member;
};

static void describe(struct record *record, struct endpoint_values *values)
{
	static const char *const dockings[] = {
		[DOCKING_CLIENT] = "client",
		[DOCKING_BESIDE] = "beside",
	};

	RECORD_ENUM(record, "docking", values->docking, dockings);
	record_bool(record, "in-call", &values->in_call);
	record_bool(record, "own-ports", &values->own_ports);
	record_bool(record, "confirmed", &values->confirmed);
	record_local(record, &values->local);
	record_connection(record, &values->connection);
	values->joined = record_floor_member(record, "member", values->joined, &values->member);
}

static void save(struct stored *stored, struct record *record)
{
	struct endpoint_memo *memo = CONTAINER_OF(stored, struct endpoint_memo, stored);
	struct endpoint *endpoint = memo->endpoint;
	struct media *media = endpoint->bridge->media;
	struct endpoint_values values = {
		.docking = endpoint->party.docking,
		.in_call = endpoint->in_call,
		.own_ports = !endpoint->shares_ports,
		.joined = endpoint->joined,
		.confirmed = endpoint->confirmed,
		.local = endpoint->local,
		.member = memo->member,
	};

	connection_unfold(&values.connection, &memo->connection);
	record_bridge(record, "bridge", media, &endpoint->bridge);
	record_dock_if_open(record, "dock", media, &endpoint->dock);
	describe(record, &values);
}

static int reopen(struct endpoint **out, const struct endpoint_values *values)
{
	if (values->docking == DOCKING_NONE)
		return endpoint_open_at(out, values->bridge, &values->local, values->own_ports);
	/* One that has fallen silent belongs to a call that was over. */
	if (!values->dock || !values->in_call)
		return -ESHUTDOWN;
	return values->docking == DOCKING_CLIENT
	               ? endpoint_open_docked(out, values->bridge, values->dock)
	               : endpoint_open_beside(out, values->bridge, values->dock);
}

static int reconnect(struct endpoint *endpoint, const struct endpoint_values *values)
{
	int err = 0;

	if (values->connection.connected)
		err = endpoint_connect(endpoint, &values->connection.remote);
	if (!err && values->connection.connected && values->docking == DOCKING_NONE)
		endpoint_recall(endpoint, values->connection.learned);
	if (!err && values->joined) {
		endpoint->serial = values->member.serial;
		err = endpoint_join(endpoint, &values->member);
	}
	if (!err && values->confirmed)
		endpoint_confirm(endpoint);
	return err;
}

static void restore(void *context, struct record *record)
{
	struct media *media = context;
	struct endpoint_values values = { 0 };
	struct endpoint *endpoint = NULL;
	const struct rebuilt *bridge = rebuilt_find(&media->rebuilt.bridges,
	                                            record_id(record, "bridge", NULL, NULL, NULL));

	values.bridge = bridge ? bridge->object : NULL;
	record_dock_if_open(record, "dock", media, &values.dock);
	describe(record, &values);
	if (!bridge)
		record_fail(record, "its bridge is gone");
	else if (!record_failed(record) && rebuilt_reserve(&media->rebuilt.endpoints, record) &&
	         (reopen(&endpoint, &values) || reconnect(endpoint, &values)))
		record_fail(record, "its ports are taken, or <media> no longer has them");
	dock_unref(values.dock);
	if (endpoint && !record_failed(record))
		rebuilt_add(&media->rebuilt.endpoints, endpoint, &endpoint->memo->stored, record);
	else
		endpoint_close(endpoint);
}

const struct stored_kind endpoint_kind = { "media-endpoint", save, restore };

void record_endpoint(struct record *record, const char *name, struct media *media,
                     struct endpoint **endpoint)
{
	bool reading = record_is_reading(record);
	struct stored *stored = !reading && *endpoint ? &(*endpoint)->memo->stored : NULL;
	uint64_t id = record_id(record, name, media->store, stored, &endpoint_kind);

	if (!reading)
		return;

	const struct rebuilt *found = rebuilt_find(&media->rebuilt.endpoints, id);
	const struct endpoint *rebuilt = found ? found->object : NULL;
	*endpoint = NULL;
	if (rebuilt && !rebuilt_find(&media->rebuilt.bridges, rebuilt->bridge->stored.id)->claimed)
		record_fail(record, "its call is gone");
	else
		*endpoint = rebuilt_claim(&media->rebuilt.endpoints, id, record);
}
