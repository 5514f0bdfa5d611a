#include "connections.h"

#include <errno.h>
#include <event2/bufferevent.h>
#include <event2/listener.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#include "mcptt/base/log.h"

enum {
	READ_AHEAD_BYTES = 64 << 10,
	ACCEPT_PAUSE_MS = 1000,
};

struct connection {
	TAILQ_ENTRY(connection) link;
	struct connections *all;
	struct bufferevent *stream;
	struct task adoption;
	struct timer deadline;
};

/* A listener's error callback gets no argument of ours. */
static struct connections *watched;

static void connection_free(struct connection *connection)
{
	TAILQ_REMOVE(&connection->all->list, connection, link);
	connection->all->count--;
	task_cancel(&connection->adoption);
	timer_stop(&connection->deadline);
	bufferevent_decref(connection->stream);
	free(connection);
}

static void closed(struct evhttp_connection *http, void *owner)
{
	evhttp_connection_set_closecb(http, NULL, NULL);
	connection_free(owner);
}

/* NULL once libevent has given the stream up. */
static struct evhttp_connection *http_of(const struct connection *connection)
{
	void *http;

	bufferevent_getcb(connection->stream, NULL, NULL, NULL, &http);
	return http;
}

/* libevent then finds the end of the stream, and closes it as any other. */
static void cut(void *owner)
{
	struct connection *connection = owner;
	struct evhttp_connection *http = http_of(connection);

	if (http) {
		evhttp_connection_set_closecb(http, NULL, NULL);
		shutdown(bufferevent_getfd(connection->stream), SHUT_RDWR);
	}
	connection_free(connection);
}

/* When libevent asks for a stream, it has not made the connection yet. */
static void adopt(void *owner)
{
	struct connection *connection = owner;
	struct evhttp_connection *http = http_of(connection);

	if (http)
		evhttp_connection_set_closecb(http, closed, connection);
	else
		connection_free(connection);
}

static struct bufferevent *open_stream(struct event_base *base, void *owner)
{
	struct connections *all = owner;
	struct bufferevent *stream = bufferevent_socket_new(base, -1, BEV_OPT_CLOSE_ON_FREE);
	struct connection *connection = stream ? calloc(1, sizeof(*connection)) : NULL;

	if (!connection)
		return stream;
	if (all->count == MAX_CONNECTIONS)
		cut(TAILQ_FIRST(&all->list));
	connection->all = all;
	connection->stream = stream;
	bufferevent_incref(stream);
	bufferevent_setwatermark(stream, EV_READ, 0, READ_AHEAD_BYTES);
	task_init(&connection->adoption, all->loop, adopt, connection);
	task_queue(&connection->adoption);
	timer_init(&connection->deadline, all->loop, cut, connection);
	timer_start(&connection->deadline, REQUEST_SECONDS * 1000ULL);
	TAILQ_INSERT_TAIL(&all->list, connection, link);
	all->count++;
	return stream;
}

void connections_note(struct connections *connections, struct evhttp_request *request)
{
	const struct bufferevent *stream =
		evhttp_connection_get_bufferevent(evhttp_request_get_connection(request));
	struct connection *connection;

	TAILQ_FOREACH (connection, &connections->list, link) {
		if (connection->stream == stream)
			break;
	}
	if (!connection)
		return;
	TAILQ_REMOVE(&connections->list, connection, link);
	TAILQ_INSERT_TAIL(&connections->list, connection, link);
	timer_start(&connection->deadline, REQUEST_SECONDS * 1000ULL);
}

/* Without a descriptor to spare, the loop would spin on the connection that waits. */
static void pause_accepting(struct evconnlistener *listener, void *http)
{
	(void)http;
	log_warning("cannot accept an HTTP connection: %s", strerror(errno));
	evconnlistener_disable(listener);
	timer_start(&watched->pause, ACCEPT_PAUSE_MS);
}

static void resume_accepting(void *listener)
{
	evconnlistener_enable(listener);
}

void connections_watch(struct connections *connections, struct loop *loop, struct evhttp *http,
                       struct evhttp_bound_socket *socket)
{
	struct evconnlistener *listener = evhttp_bound_socket_get_listener(socket);

	watched = connections;
	connections->loop = loop;
	TAILQ_INIT(&connections->list);
	timer_init(&connections->pause, loop, resume_accepting, listener);
	evconnlistener_set_error_cb(listener, pause_accepting);
	evhttp_set_bevcb(http, open_stream, connections);
}

void connections_free(struct connections *connections)
{
	struct connection *next;

	timer_stop(&connections->pause);
	for (struct connection *each = TAILQ_FIRST(&connections->list); each; each = next) {
		next = TAILQ_NEXT(each, link);
		connection_free(each);
	}
}
