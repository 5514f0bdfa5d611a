#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "signalling.h"

enum {
	DEFAULT_EARLY_WAIT = 1000,
	DSCP_MAX = 63,
	SETTLE_MICROSECONDS = 200,
};

static int add_interface(struct media *media, const struct media_interface *wanted,
                         const struct media_settings *settings)
{
	struct interface *interface = &media->interfaces[media->interface_count];
	int family = address_family(&wanted->bind);

	if (family == AF_UNSPEC || family != address_family(&wanted->advertise) ||
	    media_interface(media, family))
		return -EINVAL;
	interface->ports = (struct port_origin){
		.family = family,
		.dscp = { [STREAM_RTP] = settings->speech_dscp,
		          [STREAM_RTCP] = settings->speech_dscp,
		          [STREAM_CONTROL] = settings->control_dscp },
	};
	interface->advertise = wanted->advertise;
	media->interface_count++;
	return port_pool_new(&interface->ports.pool, &wanted->bind, settings->first_port,
	                     settings->last_port);
}

static int start_workers(struct media *media, struct loop *loop)
{
	int without_ring = 0;
	int err = 0;

	for (size_t i = 0; !err && i < media->worker_count; i++)
		err = worker_start(&media->workers[i], loop, &without_ring);
	if (!err && without_ring)
		sender_explain(without_ring);
	return err;
}

int media_start(struct media **out, struct loop *loop, const struct media_settings *settings)
{
	if (settings->workers == 0 || settings->interface_count == 0 ||
	    settings->interface_count > INTERFACE_MAX || settings->speech_dscp > DSCP_MAX ||
	    settings->control_dscp > DSCP_MAX)
		return -EINVAL;

	struct media *media =
		calloc(1, sizeof(*media) + settings->workers * sizeof(struct worker *));
	if (!media)
		return -ENOMEM;
	media->worker_count = settings->workers;
	media->early_wait = settings->early_wait ? settings->early_wait : DEFAULT_EARLY_WAIT;

	int err = own_ports_new(&media->own, settings);
	for (size_t i = 0; !err && i < settings->interface_count; i++)
		err = add_interface(media, &settings->interfaces[i], settings);
	if (!err)
		err = start_workers(media, loop);
	if (err) {
		media_stop(media);
		return err;
	}
	*out = media;
	return 0;
}

/* No worker may stop while another has yet to hand it the ports of a dock. */
static void await_departures(struct media *media)
{
	while (media->departures > 0) {
		for (size_t i = 0; i < media->worker_count; i++)
			mailbox_ring(media->workers[i]->commands);
		usleep(SETTLE_MICROSECONDS);
		for (size_t i = 0; i < media->worker_count; i++)
			mailbox_deliver(media->workers[i]->replies);
	}
}

void media_stop(struct media *media)
{
	if (!media)
		return;
	await_departures(media);
	for (size_t i = 0; i < media->worker_count; i++)
		worker_stop(media->workers[i]);
	for (size_t i = 0; i < media->interface_count; i++)
		port_pool_free(media->interfaces[i].ports.pool);
	own_ports_free(media->own);
	free(media);
}

struct media_counters media_counters(const struct media *media)
{
	struct media_counters counters = { 0 };

	for (size_t i = 0; i < media->interface_count; i++)
		counters.sockets_open += port_pool_in_use(media->interfaces[i].ports.pool);
	for (size_t i = 0; i < media->worker_count; i++) {
		struct tally *tally = &media->workers[i]->tally;

		counters.packets_received += tally->received;
		counters.packets_sent += tally->sent;
		counters.packets_dropped += tally->dropped;
	}
	return counters;
}

const struct interface *media_interface(const struct media *media, int family)
{
	for (size_t i = 0; i < media->interface_count; i++)
		if (media->interfaces[i].ports.family == family)
			return &media->interfaces[i];
	return NULL;
}

const struct interface *media_interface_at(const struct media *media,
                                           const struct endpoint_local *local,
                                           struct port_origin *origin)
{
	const struct address *named = is_set(&local->speech) ? &local->speech : &local->control;
	const struct interface *interface = media_interface(media, address_family(named));

	if (!interface || !address_same_host(&interface->advertise, named))
		return NULL;
	*origin = interface->ports;
	origin->wanted[STREAM_RTP] = address_port(&local->speech);
	origin->wanted[STREAM_CONTROL] = address_port(&local->control);
	return interface;
}

static struct address advertised(const struct interface *interface, const struct port *port)
{
	static const struct address none;

	return port ? address_with_port(&interface->advertise, port->socket.port) : none;
}

struct endpoint_local interface_advertise(const struct interface *interface,
                                          struct port *const *ports)
{
	return (struct endpoint_local){ .speech = advertised(interface, ports[STREAM_RTP]),
		                        .control = advertised(interface, ports[STREAM_CONTROL]) };
}

int media_family(const struct media *media, int wanted)
{
	return media_interface(media, wanted) ? wanted : media->interfaces[0].ports.family;
}

struct worker *media_least_loaded(const struct media *media)
{
	struct worker *least = media->workers[0];

	for (size_t i = 1; i < media->worker_count; i++)
		if (media->workers[i]->load < least->load)
			least = media->workers[i];
	return least;
}

struct worker *media_next_worker(struct media *media)
{
	return media->workers[media->next_worker++ % media->worker_count];
}

struct latches media_latches(const struct media *media, const struct route *route,
                             struct port *const *ports)
{
	return (struct latches){
		.media = media, .early_wait = media->early_wait, .route = route, .ports = ports
	};
}

/* 0.0.0.0/8 may be a source, but never a destination (RFC 1122 3.2.1.3). */
static bool is_this_network(const struct address *address)
{
	static const struct network this_network = {
		.base.v4.sin_family = AF_INET,
		.prefix_length = 8,
	};

	return network_contains(&this_network, address);
}

const char *media_refuses_address(const struct media *media, const struct address *address)
{
	if (address_family(address) == AF_UNSPEC)
		return "the media address is not a numeric IP address";
	if (!media_interface(media, address_family(address)))
		return "the media address is of an IP version that this server does not use";
	if (address_is_unspecified(address))
		return NULL;
	if (address_is_multicast(address))
		return "the media address is a multicast or broadcast address";
	if (is_this_network(address))
		return "the media address is in 0.0.0.0/8";
	if (own_ports_include(media->own, address))
		return "the media address is one of this server's own ports";
	return NULL;
}
