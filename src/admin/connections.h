/*
 * Bounds that libevent's HTTP server lacks: on the number of connections, which take descriptors
 * that calls need, and on the time for a whole request, however slowly it trickles in.
 */
#pragma once

#include <event2/http.h>

#include "mcptt/base/loop.h"

enum {
	MAX_CONNECTIONS = 64, /* one more closes the one that has been silent longest */
	REQUEST_SECONDS = 30,
};

struct connections {
	struct loop *loop;
	struct timer pause;
	TAILQ_HEAD(, connection) list; /* the latest to have sent a request last */
	size_t count;
};

/* One to a process. */
void connections_watch(struct connections *connections, struct loop *loop, struct evhttp *http,
                       struct evhttp_bound_socket *socket);
/* A request has come: the time starts anew. */
void connections_note(struct connections *connections, struct evhttp_request *request);
/* After evhttp_free(). Safe on a zeroed one. */
void connections_free(struct connections *connections);
