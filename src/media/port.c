#include "port.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <time.h>
#include <unistd.h>

#include "berth.h"
#include "hub.h"
#include "mcptt/base/log.h"

enum {
	EARLY_MESSAGES = 4,
	CROWDED_EARLY_MESSAGES = 16,
	/* A packet to or from each of 5,000 members. The kernel grants what its limits allow. */
	CROWDED_BUFFER_SIZE = 4 << 20,
	/* How many copies one wake-up may make of what it reads, unless one packet needs more. */
	COPIES_AT_A_TIME = 2048,
	BUSY_MS = 10, /* half the time between two packets of speech */
};

static void enlarge_buffers(int fd)
{
	static const int size = CROWDED_BUFFER_SIZE;

	setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &size, sizeof(size));
	setsockopt(fd, SOL_SOCKET, SO_SNDBUF, &size, sizeof(size));
}

/* RFC 2474 3: the code point is the upper six bits of the octet. */
static int mark(const struct port *port, const struct port_origin *origin)
{
	int octet = origin->dscp[port->stream] << 2;
	int level = origin->family == AF_INET6 ? IPPROTO_IPV6 : IPPROTO_IP;
	int option = origin->family == AF_INET6 ? IPV6_TCLASS : IP_TOS;

	if (octet != 0 && setsockopt(port->socket.fd, level, option, &octet, sizeof(octet)) != 0)
		return -errno;
	return 0;
}

static int open_ports(struct port **ports, const struct port_origin *origin, enum stream first,
                      size_t count, bool crowded)
{
	struct bound_socket sockets[2];

	for (size_t i = 0; i < count; i++) {
		ports[first + i] = calloc(1, sizeof(struct port));
		if (!ports[first + i])
			return -ENOMEM;
	}

	uint16_t wanted = origin->wanted[first];
	int err = wanted ? port_pool_bind_at(origin->pool, sockets, count, wanted)
	                 : port_pool_bind(origin->pool, sockets, count);
	if (err)
		return err;
	for (size_t i = 0; i < count; i++) {
		struct port *port = ports[first + i];

		port->pool = origin->pool;
		port->socket = sockets[i];
		port->stream = first + i;
		if (crowded)
			enlarge_buffers(port->socket.fd);
		if (!err)
			err = mark(port, origin);
	}
	return err;
}

int port_open_speech(struct port **ports, const struct port_origin *origin, bool crowded)
{
	return open_ports(ports, origin, STREAM_RTP, 2, crowded);
}

int port_open_control(struct port **ports, const struct port_origin *origin, bool crowded)
{
	int err = open_ports(ports, origin, STREAM_CONTROL, 1, crowded);

	if (err)
		return err;
	ports[STREAM_CONTROL]->early.capacity = crowded ? CROWDED_EARLY_MESSAGES : EARLY_MESSAGES;
	return port_note_times(ports[STREAM_CONTROL]);
}

void port_free(struct port *port)
{
	if (!port)
		return;
	if (port->pool) {
		if (port->socket.fd >= 0)
			close(port->socket.fd);
		port_pool_release(port->pool, port->socket.port);
	}
	sightings_clear(&port->sightings);
	free(port);
}

int port_note_times(const struct port *port)
{
	static const int on = 1;

	return setsockopt(port->socket.fd, SOL_SOCKET, SO_TIMESTAMPNS, &on, sizeof(on)) ? -errno
	                                                                                : 0;
}

uint64_t port_clock(void)
{
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	return nanoseconds(now);
}

bool port_peek(const struct port *port, uint64_t *came)
{
	struct arrival_note note;
	struct msghdr header = { .msg_control = &note, .msg_controllen = sizeof(note) };

	if (recvmsg(port->socket.fd, &header, MSG_PEEK) < 0)
		return false;
	*came = arrival_time(&header);
	return true;
}

size_t port_batch_size(const struct port *port)
{
	size_t copies =
		port->stream == STREAM_CONTROL || !port->hub ? 1 : port->hub->party_count + 1;

	return MIN(1 + COPIES_AT_A_TIME / copies, INBOX_BATCH);
}

bool port_receive(struct port *port, const struct datagram *datagram, uint64_t now)
{
	static bool (*const receivers[STREAM_COUNT])(struct port *, const struct datagram *,
	                                             uint64_t) = {
		[STREAM_RTP] = speech_receive_rtp,
		[STREAM_RTCP] = speech_receive_rtcp,
		[STREAM_CONTROL] = control_receive,
	};

	if (port->owner)
		party_observe(port->owner, port->stream, datagram, now);
	return receivers[port->stream](port, datagram, now);
}

struct inbox *port_inbox(const struct port *port, struct worker *worker)
{
	return port->stream == STREAM_CONTROL ? &worker->control_inbox : &worker->speech_inbox;
}

static void handle_batch(struct port *port, const struct inbox *inbox, size_t count)
{
	struct worker *worker = port->hub->worker;
	uint64_t now = loop_now();

	for (size_t i = 0; i < count; i++) {
		struct datagram datagram;

		if (!inbox_get(inbox, i, &datagram) || !port_receive(port, &datagram, now))
			worker->tally.dropped++;
		if (worker->granted)
			worker_time_grant(worker, inbox_arrival(inbox, i));
	}
	hub_follow_floor(port->hub, now);
}

/* Asking for a second packet costs something even if there is none, as there mostly is not. */
static size_t expected_packets(struct port *port)
{
	uint64_t now = loop_now();
	bool is_busy = now - port->last_read < BUSY_MS;

	port->last_read = now;
	return is_busy ? port_batch_size(port) : 1;
}

/* One batch only: the worker comes back for more after the other ports have had their turn. */
static bool read_batch(struct port *port)
{
	if (!port->hub) /* it is about to be closed */
		return false;

	struct worker *worker = port->hub->worker;
	struct inbox *inbox = port_inbox(port, worker);
	size_t limit = expected_packets(port);
	size_t count = inbox_fill(inbox, port->socket.fd, limit);

	/* What was asked before these packets came applies to them, and may be to close `port`. */
	worker->reading = port;
	mailbox_deliver(worker->commands);
	if (worker->reading)
		handle_batch(port, inbox, count);
	else
		worker->tally.dropped += count;
	worker->reading = NULL;
	outbox_count_received(&worker->outbox, count);
	return count == limit && limit > 1;
}

void port_catch_up(struct port *port)
{
	struct worker *worker = port->hub->worker;

	if (port->berth) {
		berth_catch_up(port->berth);
		return;
	}

	size_t count = inbox_fill(&worker->speech_inbox, port->socket.fd, INBOX_BATCH);
	handle_batch(port, &worker->speech_inbox, count);
	outbox_count_received(&worker->outbox, count);
}

static void read_control(evutil_socket_t fd, short what, void *argument)
{
	struct port *port = argument;

	(void)fd;
	(void)what;
	port->read(port);
}

static bool add_control(struct port *port, const struct worker *worker)
{
	event_assign(&port->readable, loop_base(worker->loop), port->socket.fd,
	             EV_READ | EV_PERSIST, read_control, port);
	return event_add(&port->readable, NULL) == 0;
}

void port_listen(struct port *port, struct worker *worker, port_reader *read)
{
	bool added = port->stream == STREAM_CONTROL ? add_control(port, worker)
	                                            : intake_add(&worker->intake, port);

	port->read = read;
	port->last_sent = 0;
	if (!added)
		log_error("media port %u will receive nothing: no memory is left to watch it",
		          port->socket.port);
}

void port_unlisten(struct port *port, struct worker *worker)
{
	if (worker->reading == port)
		worker->reading = NULL;
	if (port->stream == STREAM_CONTROL)
		event_del(&port->readable);
	else
		intake_remove(&worker->intake, port);
}

void port_join(struct port *port, struct hub *hub)
{
	port->hub = hub;
	LIST_INSERT_HEAD(&hub->ports, port, link);
}

void port_leave(struct port *port)
{
	port->hub->worker->tally.dropped += port->early.count;
	backlog_clear(&port->early);
	LIST_REMOVE(port, link);
	port->hub = NULL;
}

void port_watch(struct port *port, struct hub *hub)
{
	port_join(port, hub);
	port_listen(port, hub->worker, read_batch);
}

static void close_socket(void *worker, void *subject)
{
	struct port *port = subject;

	port_unlisten(port, worker);
	close(port->socket.fd);
	port->socket.fd = -1;
}

void port_close(struct port *port)
{
	struct worker *worker = port->hub->worker;

	if (worker->reading == port)
		worker->reading = NULL;
	port_leave(port);
	outbox_then(&worker->outbox, close_socket, port);
}

void port_send(struct port *port, struct worker *worker, const struct address *destination,
               const struct parcel *parcel)
{
	const struct way way = { port->socket.fd, port->stream, *destination };

	port->last_sent = outbox_add(&worker->outbox, &way, parcel);
}

void port_send_message(struct port *port, struct worker *worker, const struct address *destination,
                       const struct datagram *message)
{
	const struct way way = { port->socket.fd, port->stream, *destination };

	if (!datagram_is_urgent(message)) {
		port_send(
			port, worker, destination,
			&(struct parcel){ .body = message->bytes, .body_length = message->length });
		return;
	}
	outbox_flush_to(&worker->outbox, port->last_sent);
	sender_send(&worker->sender, &(struct shipment){ &way, message->bytes, message->length },
	            1);
}
