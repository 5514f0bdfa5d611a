#include "patch.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

struct patch {
	struct transcoder *transcoder;
	struct media *media;
	struct loan loans[SIDE_COUNT];
	const struct patch_events *events; /* NULL once it is closed */
	void *owner;
	struct order drain, close, failure;
	enum side gone;

	/* The transcoder's, from the first order on. */
	struct path_settings settings;
	struct talk_path *path;
	struct vox_levels levels;
	int err;
};

struct connection {
	struct order order;
	struct patch *patch;
	struct agreement agreements[SIDE_COUNT];
};

struct news {
	struct order order;
	struct patch *patch;
	struct path_state state;
};

static void tell_news(struct order *order)
{
	struct news *news = CONTAINER_OF(order, struct news, order);

	if (news->patch->events)
		news->patch->events->changed(news->patch->owner, &news->state);
	free(news);
}

/* Without memory the call goes on, and only its record is stale. */
static void send_news(void *owner, const struct path_state *state)
{
	struct patch *patch = owner;
	struct news *news = malloc(sizeof(*news));

	if (!news)
		return;
	*news = (struct news){ .order.run = tell_news, .patch = patch, .state = *state };
	transcoder_reply(patch->transcoder, &news->order);
}

static void tell_drained(struct order *order)
{
	struct patch *patch = CONTAINER_OF(order, struct patch, drain);

	if (patch->events)
		patch->events->drained(patch->owner, patch->levels);
}

static void send_drained(void *owner)
{
	struct patch *patch = owner;

	patch->levels = talk_path_levels(patch->path);
	patch->drain.run = tell_drained;
	transcoder_reply(patch->transcoder, &patch->drain);
}

static void drain_path(struct order *order)
{
	struct patch *patch = CONTAINER_OF(order, struct patch, drain);

	if (!patch->err)
		talk_path_drain(patch->path, patch->gone, send_drained);
}

static void tell_failure(struct order *order)
{
	struct patch *patch = CONTAINER_OF(order, struct patch, failure);

	if (patch->events)
		patch->events->failed(patch->owner, patch->err);
}

static void connect_path(struct order *order)
{
	struct connection *connection = CONTAINER_OF(order, struct connection, order);
	struct patch *patch = connection->patch;

	if (!patch->err) {
		patch->err = patch->path ? talk_path_connect(patch->path, connection->agreements)
		                         : talk_path_new(&patch->path,
		                                         transcoder_loop(patch->transcoder),
		                                         &patch->settings, connection->agreements);
		if (patch->err)
			transcoder_reply(patch->transcoder, &patch->failure);
	}
	free(connection);
}

/* Replies keep their order, so this is the last that names the patch. */
static void free_patch(struct order *order)
{
	struct patch *patch = CONTAINER_OF(order, struct patch, close);

	for (enum side side = 0; side < SIDE_COUNT; side++) {
		terminal_ports_close(&patch->settings.ports[side]);
		loan_return(&patch->loans[side], patch->media);
	}
	cipher_free(patch->settings.cipher);
	free(patch);
}

static void close_path(struct order *order)
{
	struct patch *patch = CONTAINER_OF(order, struct patch, close);

	talk_path_free(patch->path);
	order->run = free_patch;
	transcoder_reply(patch->transcoder, order);
}

struct patch *patch_new(struct transcoder *transcoder, struct media *media,
                        const struct patch_events *events, void *owner)
{
	static const struct terminal_ports none = { .sockets = { -1, -1, -1 } };
	struct patch *patch = malloc(sizeof(*patch));

	if (!patch)
		return NULL;
	*patch = (struct patch){
		.transcoder = transcoder,
		.media = media,
		.events = events,
		.owner = owner,
		.drain.run = drain_path,
		.close.run = close_path,
		.failure.run = tell_failure,
		.settings.ports = { none, none },
	};
	return patch;
}

/* A loan that failed has no sockets. */
static void take_sockets(struct patch *patch, enum side side)
{
	struct terminal_ports *ports = &patch->settings.ports[side];

	for (enum channel channel = 0; channel < CHANNEL_COUNT; channel++) {
		ports->sockets[channel] = patch->loans[side].sockets[channel];
		ports->addresses[channel] = patch->loans[side].addresses[channel];
	}
}

int patch_open_ports(struct patch *patch, enum side side, int family)
{
	int err = loan_open(&patch->loans[side], patch->media, family, side == SIDE_NETWORK);

	take_sockets(patch, side);
	return err;
}

int patch_reopen_ports(struct patch *patch, enum side side,
                       const struct address addresses[CHANNEL_COUNT])
{
	struct loan *loan = &patch->loans[side];

	memcpy(loan->addresses, addresses, sizeof(loan->addresses));

	int err = loan_reopen(loan, patch->media);
	take_sockets(patch, side);
	return err;
}

const struct address *patch_addresses(const struct patch *patch, enum side side)
{
	return patch->loans[side].addresses;
}

void patch_prepare(struct patch *patch, const struct path_settings *settings)
{
	struct path_settings prepared = *settings;

	memcpy(prepared.ports, patch->settings.ports, sizeof(prepared.ports));
	prepared.changed = send_news;
	prepared.owner = patch;
	patch->settings = prepared;
}

int patch_connect(struct patch *patch, const struct agreement agreements[SIDE_COUNT])
{
	struct connection *connection = malloc(sizeof(*connection));

	if (!connection)
		return -ENOMEM;
	*connection = (struct connection){ .order.run = connect_path, .patch = patch };
	memcpy(connection->agreements, agreements, sizeof(connection->agreements));
	for (enum channel channel = 0; channel < CHANNEL_COUNT; channel++) {
		struct address *to =
			&connection->agreements[SIDE_NETWORK].theirs.addresses[channel];

		*to = loan_destination(patch->media, to);
	}
	transcoder_send(patch->transcoder, &connection->order);
	return 0;
}

void patch_drain(struct patch *patch, enum side gone)
{
	patch->gone = gone;
	transcoder_send(patch->transcoder, &patch->drain);
}

void patch_close(struct patch *patch)
{
	if (!patch)
		return;
	patch->events = NULL;
	transcoder_send(patch->transcoder, &patch->close);
}
