#include "berth.h"

#include "mcpc_filter.h"
#include "news.h"
#include "stay.h"

enum {
	LONG_WAIT_NS = 10000000 /* half the time between two packets of speech */
};

/* TS 24.380 9.3.2: MCPC ends here, whoever sent it. What came with it goes on. */
static bool receive_mcpc(struct port *port, const struct datagram *datagram, bool in_call,
                         uint64_t now)
{
	struct berth *berth = port->berth;
	struct worker *worker = berth->stay->worker;
	uint8_t buffer[DATAGRAM_MAX];
	struct datagram rest = mcpc_remove(datagram, buffer);
	uint16_t reason_code;
	bool acknowledged =
		address_equal(&datagram->source, latch_source(&berth->latches, STREAM_CONTROL)) &&
		mcpc_read_acknowledge(datagram, &reason_code) &&
		receipts_add(&berth->receipts, worker, reason_code);
	bool passed = in_call && port_receive(port, &rest, now);

	return acknowledged || passed;
}

static bool receive(struct port *port, const struct datagram *datagram, bool in_call, uint64_t now)
{
	struct berth *berth = port->berth;

	if (!address_equal(&datagram->source, &berth->other_side[port->stream]) &&
	    latch_observe(&berth->latches, port->stream, datagram, now)) {
		stay_follow_client(berth->stay);
		news_of_berth(berth);
	}
	if (port->stream == STREAM_CONTROL && mcpc_is_in(datagram))
		return receive_mcpc(port, datagram, in_call, now);
	return in_call && port_receive(port, datagram, now);
}

/* Returns whether the packet had to wait, so that more may have come behind it. */
static bool read_one(struct port *port, bool in_call)
{
	struct worker *worker = port->berth->stay->worker;
	struct inbox *inbox = port_inbox(port, worker);
	uint64_t now = loop_now();
	struct datagram datagram;

	if (inbox_fill(inbox, port->socket.fd, 1) == 0)
		return false;
	if (!inbox_get(inbox, 0, &datagram) || !receive(port, &datagram, in_call, now))
		worker->tally.dropped++;

	uint64_t came = inbox_arrival(inbox, 0);
	if (worker->granted)
		worker_time_grant(worker, came);
	if (port->hub)
		hub_follow_floor(port->hub, now);
	outbox_count_received(&worker->outbox, 1);
	return came < port_clock() - LONG_WAIT_NS;
}

/* The port with the oldest packet that came before the berth did; NULL if there is none. */
static struct port *find_remainder(const struct berth *berth, uint64_t *oldest)
{
	struct port *found = NULL;

	*oldest = berth->arrived;
	for (enum stream stream = 0; stream < STREAM_COUNT; stream++) {
		uint64_t came;

		if (port_peek(berth->ports[stream], &came) && came < *oldest) {
			*oldest = came;
			found = berth->ports[stream];
		}
	}
	return found;
}

/*
 * What has piled up on the way is read in the order in which it came, whatever the port, and is
 * the call's only if it came after that began. Times count no longer than that: clocks get set.
 */
static bool read_next(struct port *readable)
{
	struct berth *berth = readable->berth;
	uint64_t came;
	struct port *port = berth->has_remainder ? find_remainder(berth, &came) : NULL;
	bool waited = port ? read_one(port, port->hub && came >= berth->stay->begun)
	                   : read_one(readable, readable->hub != NULL);

	berth->has_remainder = port && find_remainder(berth, &came);
	return waited;
}

/*
 * What was asked before a packet came applies to it, and may be to hand over the ports. So each
 * packet is known to be there before the commands are run, but stays in the kernel until after.
 * Looking for a second costs a system call, and is left to the loop unless the worker is behind.
 */
static bool read_batch(struct port *port)
{
	struct worker *worker = port->berth->stay->worker;
	size_t left = port_batch_size(port);
	uint64_t came;

	worker->reading = port;
	do {
		mailbox_deliver(worker->commands);
		if (!worker->reading)
			return false;
	} while (read_next(port) && --left > 0 && port_peek(port, &came));
	worker->reading = NULL;
	return left == 0;
}

/* A remainder is read in order as it is. */
void berth_catch_up(struct berth *berth)
{
	struct port *port = berth->ports[STREAM_RTP];
	uint64_t came;

	for (size_t i = 0; !berth->has_remainder && i < INBOX_BATCH && port_peek(port, &came); i++)
		read_one(port, true);
}

void berth_watch(struct berth *berth, struct stay *stay)
{
	uint64_t came;

	berth->stay = stay;
	berth->arrived = port_clock();
	berth->has_remainder = find_remainder(berth, &came) != NULL;
	for (enum stream stream = 0; stream < STREAM_COUNT; stream++)
		port_listen(berth->ports[stream], stay->worker, read_batch);
}

void berth_unwatch(struct berth *berth)
{
	for (enum stream stream = 0; stream < STREAM_COUNT; stream++)
		port_unlisten(berth->ports[stream], berth->stay->worker);
	berth->stay = NULL;
}

void berth_connect(struct berth *berth, const struct route *route)
{
	struct route before = berth->route;

	berth->route = *route;
	latch_follow_route(&berth->latches, &before, loop_now());
	news_of_berth(berth);
}

void berth_send(const struct berth *berth, const uint8_t *bytes, size_t length)
{
	const struct address *client = latch_destination(&berth->latches, STREAM_CONTROL);
	struct worker *worker = berth->stay->worker;

	if (!is_set(client)) {
		worker->tally.dropped++;
		return;
	}
	port_send(berth->ports[STREAM_CONTROL], worker, client,
	          &(struct parcel){ .body = bytes, .body_length = length });
}
