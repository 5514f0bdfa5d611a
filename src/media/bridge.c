#include <errno.h>
#include <stdlib.h>

#include "mcptt/base/macros.h"
#include "signalling.h"

void bridge_post(struct bridge *bridge, struct command *command, command_action *action)
{
	if (bridge->started && !bridge->closed)
		worker_post(bridge->worker, command, action);
	else
		worker_post_at_leisure(bridge->worker, command, action);
}

static void open_on_worker(struct command *command)
{
	hub_open(&CONTAINER_OF(command, struct bridge, open)->hub);
}

int bridge_open(struct bridge **out, struct media *media, enum bridge_ports ports)
{
	struct bridge *bridge = calloc(1, sizeof(*bridge));

	if (!bridge)
		return -ENOMEM;
	bridge->media = media;
	bridge->ports = ports;
	bridge->worker = media_least_loaded(media);
	bridge->worker->load++;
	bridge->hub.worker = bridge->worker;
	bridge->hub.early_wait = media->early_wait;
	bridge->hub.suspended = media->restoring;
	LIST_INIT(&bridge->endpoints);
	bridge_post(bridge, &bridge->open, open_on_worker);
	*out = bridge;
	return 0;
}

static void report_inactive(struct command *command)
{
	struct bridge *bridge = CONTAINER_OF(command, struct bridge, inactive);

	bridge->inactive_posted = false;
	if (!bridge->closed && bridge->settings.inactive)
		bridge->settings.inactive(bridge->settings.owner);
}

/* T4 runs again at once, and may expire again before the signalling thread has looked. */
static void post_inactive(void *owner)
{
	struct bridge *bridge = owner;

	if (!atomic_exchange(&bridge->inactive_posted, true))
		worker_reply(bridge->worker, &bridge->inactive, report_inactive);
}

static void inactive_on_worker(void *owner)
{
	struct bridge *bridge = owner;

	if (!bridge->hub.replay || !replay_defers_inactive(bridge->hub.replay))
		post_inactive(bridge);
}

static void send_on_worker(void *owner, const uint8_t *bytes, size_t length)
{
	struct recipient *recipient = owner;

	recipient->take(recipient, &(struct datagram){ .bytes = bytes, .length = length });
}

static void start_on_worker(struct command *command)
{
	struct bridge *bridge = CONTAINER_OF(command, struct bridge, start);

	if (bridge->replay)
		replay_start(bridge->replay, &bridge->hub);
	hub_start(&bridge->hub, &bridge->settings, bridge->floor);
}

static int prepare_floor(struct bridge *bridge, const struct bridge_settings *settings)
{
	static const struct floor_actions actions = {
		.send = send_on_worker,
		.inactive = inactive_on_worker,
	};
	struct floor_settings floor = settings->floor;
	struct replay *replay = NULL;
	int err = 0;

	floor.buffered = settings->buffer_time > 0;

	if (settings->buffer_time > 0)
		err = replay_new(&replay, settings->buffer_time, post_inactive, bridge);
	if (!err)
		err = floor_server_new(&bridge->floor, &floor, &actions, bridge);
	if (err) {
		replay_free(replay);
		return err;
	}
	if (bridge->media->restoring)
		floor_suspend(bridge->floor);
	bridge->replay = replay;
	return 0;
}

int bridge_start(struct bridge *bridge, const struct bridge_settings *settings)
{
	if (bridge->started)
		return -EALREADY;
	if (settings->mode == BRIDGE_FLOOR) {
		int err = prepare_floor(bridge, settings);

		if (err)
			return err;
	}
	bridge->settings = *settings;
	bridge->urgency = settings->floor.urgency;
	bridge->started = true;
	stored_touch(&bridge->stored);
	bridge_post(bridge, &bridge->start, start_on_worker);
	return 0;
}

/* The memo is the signalling thread's, but only news from this worker can replace it. */
static void resume_on_worker(struct command *command)
{
	struct bridge *bridge = CONTAINER_OF(command, struct bridge, resume);
	uint64_t now = loop_now();

	bridge->hub.suspended = false;
	if (bridge->hub.floor)
		floor_resume(bridge->hub.floor, bridge->memo, now);
	hub_follow_floor(&bridge->hub, now);
}

void bridge_resume(struct bridge *bridge)
{
	bridge_post(bridge, &bridge->resume, resume_on_worker);
}

static void set_urgency_on_worker(struct command *command)
{
	struct bridge *bridge = CONTAINER_OF(command, struct bridge, set_urgency);
	uint64_t now = loop_now();

	bridge->urgency_posted = false;
	floor_set_urgency(bridge->hub.floor, bridge->urgency, now);
	hub_follow_floor(&bridge->hub, now);
}

/* A command that is still on its way takes the newer value, so none has to be allocated. */
void bridge_set_urgency(struct bridge *bridge, enum urgency urgency)
{
	if (!bridge->floor)
		return;
	bridge->urgency = urgency;
	stored_touch(&bridge->stored);
	if (!atomic_exchange(&bridge->urgency_posted, true))
		bridge_post(bridge, &bridge->set_urgency, set_urgency_on_worker);
}

static void end_broadcast_on_worker(struct command *command)
{
	struct bridge *bridge = CONTAINER_OF(command, struct bridge, end_broadcast);
	uint64_t now = loop_now();

	floor_end_broadcast(bridge->hub.floor, now);
	hub_follow_floor(&bridge->hub, now);
}

void bridge_end_broadcast(struct bridge *bridge)
{
	if (!bridge->floor || !bridge->settings.floor.broadcast)
		return;
	bridge->settings.floor.broadcast = false;
	stored_touch(&bridge->stored);
	bridge_post(bridge, &bridge->end_broadcast, end_broadcast_on_worker);
}

static void drain_on_worker(struct command *command)
{
	struct bridge *bridge = CONTAINER_OF(command, struct bridge, drain);

	bridge->drain_posted = false;
	if (!bridge->hub.replay || !replay_drain(bridge->hub.replay, bridge->more_may_join))
		post_inactive(bridge);
}

void bridge_drain(struct bridge *bridge, bool more_may_join)
{
	bridge->more_may_join = more_may_join;
	if (!atomic_exchange(&bridge->drain_posted, true))
		bridge_post(bridge, &bridge->drain, drain_on_worker);
}

static void start_floor_on_worker(struct command *command)
{
	struct hub *hub = &CONTAINER_OF(command, struct bridge, start_floor)->hub;
	uint64_t now = loop_now();

	floor_start(hub->floor, now);
	hub_follow_floor(hub, now);
}

void bridge_start_floor(struct bridge *bridge)
{
	if (!bridge->floor || bridge->floor_started)
		return;
	bridge->floor_started = true;
	stored_touch(&bridge->stored);
	bridge_post(bridge, &bridge->start_floor, start_floor_on_worker);
}

bool bridge_has_talker(const struct bridge *bridge)
{
	return atomic_load_explicit(&bridge->hub.has_talker, memory_order_relaxed);
}

static void free_closed(struct command *command)
{
	struct bridge *bridge = CONTAINER_OF(command, struct bridge, close);
	struct endpoint *next = LIST_FIRST(&bridge->endpoints);

	while (next) {
		struct endpoint *endpoint = next;

		next = LIST_NEXT(endpoint, link);
		endpoint_free(endpoint);
	}
	for (size_t i = 0; i < INTERFACE_MAX; i++)
		for (enum stream stream = 0; stream < STREAM_COUNT; stream++)
			port_free(bridge->shared[i][stream]);
	free(bridge->memo);
	free(bridge);
}

static void close_on_worker(struct command *command)
{
	struct bridge *bridge = CONTAINER_OF(command, struct bridge, close);

	hub_close(&bridge->hub);
	worker_reply_at_leisure(bridge->worker, command, free_closed);
}

void bridge_close(struct bridge *bridge)
{
	if (!bridge)
		return;

	struct endpoint *endpoint;
	LIST_FOREACH (endpoint, &bridge->endpoints, link)
		endpoint_release(endpoint);
	rebuilt_drop(&bridge->media->rebuilt.bridges, &bridge->stored);
	stored_forget(&bridge->stored);
	bridge->closed = true;
	bridge->worker->load -= 1 + bridge->endpoint_count;
	bridge_post(bridge, &bridge->close, close_on_worker);
}
