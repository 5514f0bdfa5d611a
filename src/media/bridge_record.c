/* A bridge across a restart. */
#include <stdlib.h>

#include "mcptt/base/macros.h"
#include "signalling.h"

struct bridge_values {
	bool shares_ports;
	bool started;
	bool floor_started;
	struct bridge_settings settings;
	struct floor_memo *memo;
};

/* Buffered speech is lost with the process, so there is no `buffer_time`. */
static void describe(struct record *record, struct bridge_values *values)
{
	static const char *const modes[] = {
		[BRIDGE_RELAY] = "relay",
		[BRIDGE_DUPLEX] = "duplex",
		[BRIDGE_FLOOR] = "floor",
	};
	struct bridge_settings *settings = &values->settings;

	record_bool(record, "shares-ports", &values->shares_ports);
	record_bool(record, "started", &values->started);
	record_bool(record, "floor-started", &values->floor_started);
	RECORD_ENUM(record, "mode", settings->mode, modes);
	record_bool(record, "maps-payload-types", &settings->maps_payload_types);
	if (settings->mode == BRIDGE_FLOOR) {
		record_floor_settings(record, "floor-settings", &settings->floor);
		record_floor_memo(record, "floor", &values->memo);
	}
}

static void save(struct stored *stored, struct record *record)
{
	const struct bridge *bridge = CONTAINER_OF(stored, struct bridge, stored);
	struct bridge_values values = {
		.shares_ports = bridge->ports == BRIDGE_PORTS_SHARED,
		.started = bridge->started,
		.floor_started = bridge->floor_started,
		.settings = bridge->settings,
		.memo = bridge->memo,
	};

	values.settings.floor.urgency = bridge->urgency;
	describe(record, &values);
}

static void restore(void *context, struct record *record)
{
	struct media *media = context;
	struct bridge_values values = { 0 };
	struct bridge *bridge = NULL;

	describe(record, &values);
	if (!record_failed(record) && rebuilt_reserve(&media->rebuilt.bridges, record) &&
	    (bridge_open(&bridge, media,
	                 values.shares_ports ? BRIDGE_PORTS_SHARED : BRIDGE_PORTS_PER_ENDPOINT) ||
	     (values.started && bridge_start(bridge, &values.settings))))
		record_fail(record, "out of memory");
	if (!bridge || record_failed(record)) {
		bridge_close(bridge);
		free(values.memo);
		return;
	}
	bridge->memo = values.memo;
	if (values.floor_started)
		bridge_start_floor(bridge);
	rebuilt_add(&media->rebuilt.bridges, bridge, &bridge->stored, record);
}

const struct stored_kind bridge_kind = { "media-bridge", save, restore };

void record_bridge(struct record *record, const char *name, struct media *media,
                   struct bridge **bridge)
{
	bool reading = record_is_reading(record);
	struct stored *stored = !reading && *bridge ? &(*bridge)->stored : NULL;
	uint64_t id = record_id(record, name, media->store, stored, &bridge_kind);

	if (reading)
		*bridge = rebuilt_claim(&media->rebuilt.bridges, id, record);
}

void bridge_set_owner(struct bridge *bridge, loop_callback *inactive,
                      void (*merged)(void *owner, const struct floor_reported_talker *talker),
                      void *owner)
{
	bridge->settings.inactive = inactive;
	bridge->settings.merged = merged;
	bridge->settings.owner = owner;
}
