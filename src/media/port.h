/* One of our sockets. The signalling thread opens and frees it; in between, a worker reads it. */
#pragma once

#include <stdbool.h>
#include <sys/queue.h>

#include "backlog.h"
#include "mcptt/base/loop.h"
#include "port_pool.h"
#include "sightings.h"

struct inbox;
struct port;
struct worker;

/* Handles some of the packets that wait. Returns whether it may have left others. */
typedef bool port_reader(struct port *port);

struct port {
	struct port_pool *pool;
	struct bound_socket socket;
	enum stream stream;
	bool shared;         /* its bridge owns it, not an endpoint */
	struct berth *berth; /* NULL unless a dock owns it */

	/* The worker's. */
	struct hub *hub; /* NULL until it is watched; a dock's, between calls */
	LIST_ENTRY(port) link;
	uint64_t last_sent; /* the outbox's ticket for it */
	uint64_t last_read; /* by loop_now() */
	port_reader *read;
	struct event readable; /* control only: the intake has the others */
	struct backlog early;  /* control only: messages that overtook the signalling */
	struct party *owner;   /* NULL if it is shared, or a dock's */
	struct sightings sightings;
};

/* Where the ports of one address family come from, and how they mark what they send. */
struct port_origin {
	struct port_pool *pool;
	int family;
	uint8_t dscp[STREAM_COUNT];
	uint16_t wanted[STREAM_COUNT]; /* 0: any. That of RTCP follows from that of RTP */
};

/*
 * For the signalling thread. These two fill their streams' places in `ports`, and may leave some of
 * them filled when they fail. A `crowded` port gets room for the packets of a large call.
 */
int port_open_speech(struct port **ports, const struct port_origin *origin, bool crowded);
int port_open_control(struct port **ports, const struct port_origin *origin, bool crowded);
/* Has the kernel note when each packet comes. */
int port_note_times(const struct port *port);
/* It must not be watched any more. Accepts NULL. */
void port_free(struct port *port);

/* For the worker. */
void port_watch(struct port *port, struct hub *hub);
/* It is deaf at once, and closed when what waits in the outbox has gone. */
void port_close(struct port *port);
void port_send(struct port *port, struct worker *worker, const struct address *destination,
               const struct parcel *parcel);
/* The same, but an urgent one overtakes all that waits at other ports. */
void port_send_message(struct port *port, struct worker *worker, const struct address *destination,
                       const struct datagram *message);

/* The parts of those two, for a port that outlives its hub. Leaving drops the early messages. */
void port_listen(struct port *port, struct worker *worker, port_reader *read);
void port_unlisten(struct port *port, struct worker *worker);
void port_join(struct port *port, struct hub *hub);
void port_leave(struct port *port);

/* Reads an RTP port out of turn, while a control message is being handled. */
void port_catch_up(struct port *port);
struct inbox *port_inbox(const struct port *port, struct worker *worker);
/* How many packets one wake-up may read. */
size_t port_batch_size(const struct port *port);
/* Whether a packet waits, and when it came; UINT64_MAX if that was not noted. */
bool port_peek(const struct port *port, uint64_t *came);
/* Gives a packet to the port's hub. False if it is dropped. */
bool port_receive(struct port *port, const struct datagram *datagram, uint64_t now);

/* For any thread: nanoseconds by the clock of port_peek(), which is the time of day. */
uint64_t port_clock(void);
