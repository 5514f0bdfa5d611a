#include <errno.h>
#include <stdlib.h>

#include "mcptt/base/macros.h"
#include "signalling.h"
#include "stay.h"

enum {
	/* The answer to an implicit request, and the state of a floor with several talkers. */
	UNSENT_MESSAGES = 6,
};

struct connect_command {
	struct command command;
	struct party *party;
	struct route route;
};

void endpoint_free(struct endpoint *endpoint)
{
	if (!endpoint)
		return;

	struct party *party = &endpoint->party;
	for (enum stream stream = 0; stream < STREAM_COUNT; stream++)
		if (party->ports[stream] && !party->ports[stream]->shared)
			port_free(party->ports[stream]);
	floor_participant_free(party->participant);
	backlog_clear(&party->unsent);
	free(party->route.formats);
	if (endpoint->memo)
		connection_forget(&endpoint->memo->connection);
	free(endpoint->memo);
	free(endpoint);
}

/* Takes the ports that are in `shared`, and opens the rest. */
static int find_ports(struct port **ports, struct port *const *shared,
                      const struct port_origin *origin, unsigned streams, bool crowded)
{
	int err = 0;

	if (streams & ENDPOINT_SPEECH) {
		ports[STREAM_RTP] = shared[STREAM_RTP];
		ports[STREAM_RTCP] = shared[STREAM_RTCP];
		if (!ports[STREAM_RTP])
			err = port_open_speech(ports, origin, crowded);
	}
	if (!err && (streams & ENDPOINT_CONTROL)) {
		ports[STREAM_CONTROL] = shared[STREAM_CONTROL];
		if (!ports[STREAM_CONTROL])
			err = port_open_control(ports, origin, crowded);
	}
	return err;
}

static void share_ports(struct port **shared, struct port *const *ports)
{
	for (enum stream stream = 0; stream < STREAM_COUNT; stream++) {
		if (ports[stream] && !shared[stream]) {
			shared[stream] = ports[stream];
			shared[stream]->shared = true;
		}
	}
}

static int make_room(struct bridge *bridge, struct sources **larger_table)
{
	size_t room = bridge->endpoint_room ? 2 * bridge->endpoint_room : 2;

	if (bridge->endpoint_count < bridge->endpoint_room)
		return 0;
	*larger_table = sources_new(room * STREAM_COUNT);
	if (!*larger_table)
		return -ENOMEM;
	bridge->endpoint_room = room;
	return 0;
}

int endpoint_prepare(struct endpoint *endpoint, struct bridge *bridge, bool has_control)
{
	struct party *party = &endpoint->party;

	party->latches = media_latches(bridge->media, &party->route, party->ports);
	if (bridge->media->store) {
		endpoint->memo = calloc(1, sizeof(*endpoint->memo));
		if (!endpoint->memo)
			return -ENOMEM;
		endpoint->memo->endpoint = endpoint;
	}
	party->unsent.capacity = has_control ? UNSENT_MESSAGES : 0;
	return make_room(bridge, &endpoint->larger_table);
}

static void attach_on_worker(struct command *command)
{
	struct endpoint *endpoint = CONTAINER_OF(command, struct endpoint, attach);

	if (endpoint->larger_table)
		hub_grow(&endpoint->bridge->hub, endpoint->larger_table);
	party_attach(&endpoint->party, &endpoint->bridge->hub);
	if (endpoint->stay)
		stay_add(endpoint->stay, &endpoint->party);
}

void endpoint_attach(struct endpoint *endpoint, struct bridge *bridge,
                     const struct interface *interface, const struct endpoint_local *local)
{
	endpoint->bridge = bridge;
	endpoint->family = interface->ports.family;
	endpoint->local = *local;
	LIST_INSERT_HEAD(&bridge->endpoints, endpoint, link);
	bridge->endpoint_count++;
	bridge->worker->load++;
	bridge_post(bridge, &endpoint->attach, attach_on_worker);
}

static int open_on(struct endpoint **out, struct bridge *bridge, const struct interface *interface,
                   const struct port_origin *origin, unsigned streams)
{
	struct endpoint *endpoint = calloc(1, sizeof(*endpoint));
	if (!endpoint)
		return -ENOMEM;

	struct party *party = &endpoint->party;
	struct port *none[STREAM_COUNT] = { 0 };
	bool sharing = bridge->ports == BRIDGE_PORTS_SHARED && !(streams & ENDPOINT_OWN_PORTS);
	struct port **shared =
		sharing ? bridge->shared[interface - bridge->media->interfaces] : none;
	int err = find_ports(party->ports, shared, origin, streams, sharing);
	if (!err)
		err = endpoint_prepare(endpoint, bridge, streams & ENDPOINT_CONTROL);
	if (err) {
		endpoint_free(endpoint);
		return err;
	}
	if (sharing)
		share_ports(shared, party->ports);
	endpoint->shares_ports = sharing;

	struct endpoint_local local = interface_advertise(interface, party->ports);
	endpoint_attach(endpoint, bridge, interface, &local);
	*out = endpoint;
	return 0;
}

int endpoint_open(struct endpoint **out, struct bridge *bridge, int family, unsigned streams)
{
	const struct interface *interface = media_interface(bridge->media, family);

	return interface ? open_on(out, bridge, interface, &interface->ports, streams)
	                 : -EAFNOSUPPORT;
}

int endpoint_open_at(struct endpoint **out, struct bridge *bridge,
                     const struct endpoint_local *local, bool own_ports)
{
	struct port_origin origin;
	const struct interface *interface = media_interface_at(bridge->media, local, &origin);
	unsigned streams = (is_set(&local->speech) ? ENDPOINT_SPEECH : 0) |
	                   (is_set(&local->control) ? ENDPOINT_CONTROL : 0) |
	                   (own_ports ? ENDPOINT_OWN_PORTS : 0);

	return interface ? open_on(out, bridge, interface, &origin, streams) : -EADDRNOTAVAIL;
}

void endpoint_touch(struct endpoint *endpoint)
{
	if (endpoint->memo)
		stored_touch(&endpoint->memo->stored);
}

const struct endpoint_local *endpoint_local(const struct endpoint *endpoint)
{
	return &endpoint->local;
}

static void connect_on_worker(struct command *command)
{
	struct connect_command *order = CONTAINER_OF(command, struct connect_command, command);

	party_connect(order->party, &order->route);
	free(order);
}

int endpoint_connect(struct endpoint *endpoint, const struct endpoint_remote *remote)
{
	const struct route_origin origin = { endpoint->bridge->media, endpoint->family,
		                             &endpoint->local,
		                             .may_learn = !endpoint->shares_ports };
	struct route route = { 0 };
	/* A docked client's addresses are filled in by the worker. */
	int err =
		endpoint->party.docking == DOCKING_CLIENT ? 0 : route_find(&route, &origin, remote);

	if (err)
		return err;

	struct connect_command *order = malloc(sizeof(*order));
	if (!order || route_agree(&route, remote) != 0 ||
	    (endpoint->memo && connection_remember(&endpoint->memo->connection, remote) != 0)) {
		free(route.formats);
		free(order);
		return -ENOMEM;
	}
	*order = (struct connect_command){ .party = &endpoint->party, .route = route };
	endpoint->connected = true;
	endpoint_touch(endpoint);
	bridge_post(endpoint->bridge, &order->command, connect_on_worker);
	return 0;
}

static void recall_on_worker(struct command *command)
{
	const struct endpoint_memo *memo =
		CONTAINER_OF(command, struct endpoint_memo, connection.recall);

	party_recall(&memo->endpoint->party, memo->connection.recalled);
}

void endpoint_recall(struct endpoint *endpoint, const struct address *learned)
{
	struct connection_memo *connection = &endpoint->memo->connection;

	connection_recall(connection, learned);
	bridge_post(endpoint->bridge, &connection->recall, recall_on_worker);
}

static void confirm_on_worker(struct command *command)
{
	party_confirm(&CONTAINER_OF(command, struct endpoint, confirm)->party);
}

void endpoint_confirm(struct endpoint *endpoint)
{
	if (endpoint->confirmed)
		return;
	endpoint->confirmed = true;
	endpoint_touch(endpoint);
	bridge_post(endpoint->bridge, &endpoint->confirm, confirm_on_worker);
}

static void free_closed(struct command *command)
{
	endpoint_free(CONTAINER_OF(command, struct endpoint, close));
}

static void close_on_worker(struct command *command)
{
	struct endpoint *endpoint = CONTAINER_OF(command, struct endpoint, close);

	party_detach(&endpoint->party);
	worker_reply_at_leisure(endpoint->bridge->worker, command, free_closed);
}

void endpoint_release(struct endpoint *endpoint)
{
	dock_release(endpoint);
	if (endpoint->memo) {
		rebuilt_drop(&endpoint->bridge->media->rebuilt.endpoints, &endpoint->memo->stored);
		stored_forget(&endpoint->memo->stored);
	}
}

void endpoint_close(struct endpoint *endpoint)
{
	if (!endpoint)
		return;

	struct bridge *bridge = endpoint->bridge;
	endpoint_release(endpoint);
	if (bridge->superior == endpoint)
		bridge->superior = NULL;
	LIST_REMOVE(endpoint, link);
	bridge->endpoint_count--;
	bridge->worker->load--;
	bridge_post(bridge, &endpoint->close, close_on_worker);
}
