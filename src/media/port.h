/* One of our sockets. The signalling thread opens and frees it; in between, a worker reads it. */
#pragma once

#include <stdbool.h>
#include <sys/queue.h>

#include "backlog.h"
#include "mcptt/base/loop.h"
#include "port_pool.h"
#include "sightings.h"

enum stream {
	STREAM_RTP,
	STREAM_RTCP,
	STREAM_CONTROL,
	STREAM_COUNT,
};

struct port {
	struct port_pool *pool;
	struct bound_socket socket;
	enum stream stream;
	bool shared; /* its bridge owns it, not an endpoint */

	/* The worker's. */
	struct hub *hub; /* NULL until it is watched */
	LIST_ENTRY(port) link;
	struct event readable;
	struct backlog *early; /* control only: messages that overtook the signalling */
	struct party *owner;   /* NULL if it is shared */
	struct sightings sightings;
};

/* Where the ports of one address family come from, and how they mark what they send. */
struct port_origin {
	struct port_pool *pool;
	int family;
	uint8_t dscp[STREAM_COUNT];
};

/*
 * For the signalling thread. These two fill their streams' places in `ports`, and may leave some of
 * them filled when they fail. A `crowded` port gets room for the packets of a large call.
 */
int port_open_speech(struct port **ports, const struct port_origin *origin, bool crowded);
int port_open_control(struct port **ports, const struct port_origin *origin, bool crowded);
/* It must not be watched any more. Accepts NULL. */
void port_free(struct port *port);

/* For the worker. */
void port_watch(struct port *port, struct hub *hub);
void port_close(struct port *port);
