/* The signalling thread's half of a dock. stay.h says how the other half gets about. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "dock_private.h"
#include "mcptt/base/macros.h"
#include "news.h"

struct connect_command {
	struct command command;
	struct stay *stay;
	struct route client;
};

static void dock_free(struct dock *dock)
{
	for (enum stream stream = 0; stream < STREAM_COUNT; stream++)
		port_free(dock->berth.ports[stream]);
	if (dock->memo)
		connection_forget(&dock->memo->connection);
	free(dock->memo);
	free(dock);
}

static int open_berth(struct berth *berth, const struct media *media,
                      const struct port_origin *origin)
{
	int err = port_open_speech(berth->ports, origin, false);

	if (!err)
		err = port_open_control(berth->ports, origin, false);
	for (enum stream stream = 0; !err && stream < STREAM_COUNT; stream++) {
		berth->ports[stream]->berth = berth;
		err = port_note_times(berth->ports[stream]);
	}
	berth->latches = media_latches(media, &berth->route, berth->ports);
	return err;
}

static int open_on(struct dock **out, struct media *media, const struct interface *interface,
                   const struct port_origin *origin)
{
	struct dock *dock = calloc(1, sizeof(*dock));

	if (!dock)
		return -ENOMEM;
	dock->memo = media->store ? calloc(1, sizeof(*dock->memo)) : NULL;
	if (dock->memo)
		dock->memo->dock = dock;

	int err = media->store && !dock->memo ? -ENOMEM : open_berth(&dock->berth, media, origin);
	if (!err) {
		dock->stay = stay_new(&dock->berth, media_next_worker(media), &dock->client);
		err = dock->stay ? 0 : -ENOMEM;
	}
	if (err) {
		dock_free(dock);
		return err;
	}
	dock->media = media;
	dock->interface = interface;
	dock->references = 1;
	dock->local = interface_advertise(interface, dock->berth.ports);
	dock->stay_count = 1;
	LIST_INIT(&dock->call);
	stay_post_arrive(dock->stay);
	*out = dock;
	return 0;
}

int dock_open(struct dock **out, struct media *media, int family, dock_acknowledged *acknowledged,
              void *owner)
{
	const struct interface *interface = media_interface(media, family);
	int err = interface ? open_on(out, media, interface, &interface->ports) : -EAFNOSUPPORT;

	if (!err)
		dock_set_owner(*out, acknowledged, owner);
	return err;
}

int dock_open_at(struct dock **out, struct media *media, const struct endpoint_local *local)
{
	struct port_origin origin;
	const struct interface *interface = media_interface_at(media, local, &origin);

	return interface ? open_on(out, media, interface, &origin) : -EADDRNOTAVAIL;
}

void dock_set_owner(struct dock *dock, dock_acknowledged *acknowledged, void *owner)
{
	dock->berth.receipts.acknowledged = acknowledged;
	dock->berth.receipts.owner = owner;
}

static void free_left(struct command *command)
{
	struct stay *stay = CONTAINER_OF(command, struct stay, leave);
	struct dock *dock = CONTAINER_OF(stay->berth, struct dock, berth);

	stay_free(stay);
	dock->media->departures--;
	if (--dock->stay_count == 0)
		dock_free(dock);
}

static void move_on(struct dock *dock, struct stay *next)
{
	dock->media->departures++;
	stay_post_leave(dock->stay, next, free_left);
	dock->stay = next;
	if (next)
		dock->stay_count++;
}

struct dock *dock_ref(struct dock *dock)
{
	if (dock)
		dock->references++;
	return dock;
}

static void fall_silent(struct dock *dock)
{
	dock->closed = true;
	dock->berth.receipts.acknowledged = NULL;
	if (dock->memo)
		stored_forget(&dock->memo->stored);
}

void dock_unref(struct dock *dock)
{
	if (!dock || --dock->references > 0)
		return;
	fall_silent(dock);
	move_on(dock, NULL);
}

void dock_close(struct dock *dock)
{
	if (!dock)
		return;
	dock_clear(dock);
	fall_silent(dock);
	dock_unref(dock);
}

const struct endpoint_local *dock_local(const struct dock *dock)
{
	return &dock->local;
}

static void connect_on_worker(struct command *command)
{
	struct connect_command *order = CONTAINER_OF(command, struct connect_command, command);

	stay_connect(order->stay, &order->client);
	free(order);
}

int dock_connect(struct dock *dock, const struct endpoint_remote *client)
{
	const struct route_origin origin = { dock->media, dock->interface->ports.family,
		                             &dock->local, .may_learn = true };
	struct route route;
	int err = route_find(&route, &origin, client);

	if (err)
		return err;

	struct connect_command *order = malloc(sizeof(*order));
	if (!order || (dock->memo && connection_remember(&dock->memo->connection, client) != 0)) {
		free(order);
		return -ENOMEM;
	}
	*order = (struct connect_command){ .stay = dock->stay, .client = route };
	dock->client = route;
	if (dock->memo)
		stored_touch(&dock->memo->stored);
	worker_post(dock->stay->worker, &order->command, connect_on_worker);
	return 0;
}

/* No call has docked yet, so the berth is with its first stay. */
static void recall_on_worker(struct command *command)
{
	const struct dock_memo *memo = CONTAINER_OF(command, struct dock_memo, connection.recall);

	latch_recall(&memo->dock->berth.latches, memo->connection.recalled);
	news_of_berth(&memo->dock->berth);
}

void dock_recall(struct dock *dock, const struct address *learned)
{
	connection_recall(&dock->memo->connection, learned);
	worker_post(dock->stay->worker, &dock->memo->connection.recall, recall_on_worker);
}

static void send_on_worker(struct command *command)
{
	struct dispatch *dispatch = CONTAINER_OF(command, struct dispatch, command);

	stay_send(dispatch->stay, dispatch);
}

int dock_send(struct dock *dock, const uint8_t *bytes, size_t length)
{
	if (length > DOCK_SEND_MAX)
		return -EMSGSIZE;

	struct dispatch *dispatch = malloc(sizeof(*dispatch) + length);
	if (!dispatch)
		return -ENOMEM;
	dispatch->stay = dock->stay;
	dispatch->length = length;
	memcpy(dispatch->bytes, bytes, length);
	worker_post(dock->stay->worker, &dispatch->command, send_on_worker);
	return 0;
}

static void leave_call(struct endpoint *endpoint)
{
	LIST_REMOVE(endpoint, call_link);
	endpoint->in_call = false;
	endpoint_touch(endpoint);
}

void dock_clear(struct dock *dock)
{
	if (LIST_EMPTY(&dock->call))
		return;
	while (!LIST_EMPTY(&dock->call))
		leave_call(LIST_FIRST(&dock->call));
	stay_post_clear(dock->stay);
}

void dock_release(struct endpoint *endpoint)
{
	struct dock *dock = endpoint->dock;

	if (endpoint->in_call) {
		leave_call(endpoint);
		if (LIST_EMPTY(&dock->call))
			stay_post_clear(dock->stay);
	}
	dock_unref(dock);
}

/* A call has one bridge and one client, and either side of a relay may come first. */
static bool begins_call(const struct dock *dock, const struct bridge *bridge, enum docking docking)
{
	const struct endpoint *endpoint;

	LIST_FOREACH (endpoint, &dock->call, call_link)
		if (endpoint->bridge != bridge ||
		    (docking == DOCKING_CLIENT && endpoint->party.docking == DOCKING_CLIENT))
			return true;
	return LIST_EMPTY(&dock->call);
}

static int open_endpoint(struct endpoint **out, struct bridge *bridge, struct dock *dock,
                         enum docking docking)
{
	if (dock->closed)
		return -ESHUTDOWN;

	bool begins = begins_call(dock, bridge, docking);
	struct stay *next = begins ? stay_new(&dock->berth, bridge->worker, &dock->client) : NULL;
	struct endpoint *endpoint = calloc(1, sizeof(*endpoint));
	if (!endpoint || (begins && !next) || endpoint_prepare(endpoint, bridge, true) != 0) {
		endpoint_free(endpoint);
		stay_free(next);
		return -ENOMEM;
	}
	if (begins)
		dock_clear(dock);
	endpoint->dock = dock_ref(dock);
	endpoint->stay = begins ? next : dock->stay;
	endpoint->in_call = true;
	endpoint->shares_ports = true;
	endpoint->party.docking = docking;
	LIST_INSERT_HEAD(&dock->call, endpoint, call_link);
	endpoint_attach(endpoint, bridge, dock->interface, &dock->local);
	if (begins)
		move_on(dock, next); /* only now, so that the berth finds the party there */
	*out = endpoint;
	return 0;
}

int endpoint_open_docked(struct endpoint **out, struct bridge *bridge, struct dock *dock)
{
	return open_endpoint(out, bridge, dock, DOCKING_CLIENT);
}

int endpoint_open_beside(struct endpoint **out, struct bridge *bridge, struct dock *dock)
{
	return open_endpoint(out, bridge, dock, DOCKING_BESIDE);
}
