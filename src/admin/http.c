/* The HTTP server: who may ask, and which route answers. */
#include <errno.h>
#include <event2/listener.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#include "exchange.h"
#include "mcptt/base/log.h"
#include "mcptt/base/str.h"

#define API "/api/v1"
#define PAGING "offset limit"
#define CALL_FILTERS PAGING " search type urgency user group"
#define USER_FILTERS PAGING " search signed_on group"
#define GROUP_FILTERS PAGING " search type"

enum {
	MAX_HEADER_BYTES = 8192,
	MAX_BODY_BYTES = 1024,
};

enum access {
	READS,
	CHANGES,
	PUBLIC, /* the console's own files, which a browser fetches before it can have the token */
};

/* A star stands for one segment. The first that matches is taken. */
static const struct route_entry {
	const char *path;
	enum access access;
	route_handler *handle;
	const char *parameters; /* NULL: any are ignored, as a prober or a scraper may add some */
} routes[] = {
	{ "/", PUBLIC, serve_console, NULL },
	{ "/console/*", PUBLIC, serve_console, NULL },
	{ "/healthz", READS, api_health, NULL },
	{ "/metrics", READS, serve_metrics, NULL },
	{ "/users", READS, api_users, USER_FILTERS },
	{ "/groups", READS, api_groups, GROUP_FILTERS },
	{ API "/status", READS, api_status, "" },
	{ API "/history", READS, api_history, "" },
	{ API "/calls", READS, api_calls, CALL_FILTERS },
	{ API "/calls/*", READS, api_call, PAGING },
	{ API "/calls/*/ladder", READS, api_ladder, "" },
	{ API "/calls/*/release", CHANGES, api_release, "" },
	{ API "/records", READS, api_records, CALL_FILTERS " outcome" },
	{ API "/users", READS, api_users, USER_FILTERS },
	{ API "/users/*", READS, api_user, "" },
	{ API "/groups", READS, api_groups, GROUP_FILTERS },
	{ API "/groups/*", READS, api_group, PAGING },
	{ API "/emergencies", READS, api_emergencies, PAGING },
	{ API "/reload", CHANGES, api_reload, "" },
	{ API "/restart", CHANGES, api_restart, "" },
	{ API "/drain", CHANGES, api_drain, "" },
	{ API "/resume", CHANGES, api_resume, "" },
	{ API "/logging", CHANGES, api_logging, "" },
};

static const char *header(struct evhttp_request *request, const char *name)
{
	return evhttp_find_header(evhttp_request_get_input_headers(request), name);
}

/*
 * A web page can point a name of its own at our address (DNS rebinding); it cannot make up a
 * number.
 */
static bool names_us(struct evhttp_request *request)
{
	const char *host = evhttp_request_get_host(request);
	struct address address;

	return !host || str_equal_nocase(host, "localhost") || address_parse(&address, host, 0);
}

/* A browser says whose page sends a POST. Other programs say nothing. */
static bool is_cross_origin(struct evhttp_request *request)
{
	const char *site = header(request, "Sec-Fetch-Site");
	const char *origin = header(request, "Origin");
	const char *authority = origin ? strstr(origin, "://") : NULL;

	if (site)
		return !str_equal(site, "same-origin") ||
		       (origin && !authority); /* a sandboxed page's origin is "null" */
	return origin && (!authority ||
	                  !str_equal_nocase(authority + strlen("://"), header(request, "Host")));
}

/* Digests are compared, so that the time tells nothing of the token, not even its length. */
static bool has_token(struct evhttp_request *request, const char *token)
{
	static const char scheme[] = "Bearer ";
	const char *given = header(request, "Authorization");
	unsigned char digests[2][crypto_hash_sha256_BYTES];

	if (!given || strncasecmp(given, scheme, strlen(scheme)) != 0)
		return false;
	given += strlen(scheme);
	crypto_hash_sha256(digests[0], (const unsigned char *)given, strlen(given));
	crypto_hash_sha256(digests[1], (const unsigned char *)token, strlen(token));
	return sodium_memcmp(digests[0], digests[1], sizeof(digests[0])) == 0;
}

static bool matches(const char *pattern, const char *path)
{
	size_t fixed = strcspn(pattern, "*");

	if (!pattern[fixed])
		return strcmp(pattern, path) == 0;
	if (strncmp(pattern, path, fixed) != 0)
		return false;

	size_t segment = strcspn(path + fixed, "/");
	return segment > 0 && strcmp(pattern + fixed + 1, path + fixed + segment) == 0;
}

static const struct route_entry *find_route(const char *path)
{
	for (size_t i = 0; path && i < COUNT_OF(routes); i++) {
		if (matches(routes[i].path, path))
			return &routes[i];
	}
	return NULL;
}

static void refuse_with_header(struct evhttp_request *request, int status, const char *name,
                               const char *value, const char *why)
{
	evhttp_add_header(evhttp_request_get_output_headers(request), name, value);
	respond_error(request, status, "%s", why);
}

/* False after refusing it. */
static bool admit(const struct admin *admin, struct evhttp_request *request,
                  const struct route_entry *route)
{
	const char *token = admin->node->directory->admin.token;
	enum evhttp_cmd_type method = evhttp_request_get_command(request);
	enum access access = route ? route->access : READS;

	if (!names_us(request))
		respond_error(request, 403, "the Host header must be an IP address or localhost");
	else if (access == CHANGES && is_cross_origin(request))
		respond_error(request, 403, "a page of another origin may change nothing");
	else if (access != PUBLIC && token && !has_token(request, token))
		refuse_with_header(request, 401, "WWW-Authenticate", "Bearer",
		                   "send the token of <admin> as Authorization: Bearer");
	else if (!route)
		respond_error(request, 404,
		              "no such route: there are /, /healthz, /metrics and, under " API
		              ", /status, /calls, /records, /users and /groups");
	else if (access == CHANGES && method != EVHTTP_REQ_POST)
		refuse_with_header(request, 405, "Allow", "POST", "this route takes POST");
	else if (access != CHANGES && method != EVHTTP_REQ_GET && method != EVHTTP_REQ_HEAD)
		refuse_with_header(request, 405, "Allow", "GET, HEAD", "this route takes GET");
	else
		return true;
	return false;
}

/* A misspelt filter must not pass for one that lets everything through. False after a 400. */
static bool read_query(struct exchange *exchange, const char *known)
{
	const char *query = evhttp_uri_get_query(evhttp_request_get_evhttp_uri(exchange->request));
	const struct evkeyval *parameter;

	if (!known || !query)
		return true;
	if (evhttp_parse_query_str(query, &exchange->query) != 0) {
		respond_error(exchange->request, 400, "the query must read name=value&name=value");
		return false;
	}
	TAILQ_FOREACH (parameter, &exchange->query, next) {
		if (!has_word(known, parameter->key)) {
			respond_error(exchange->request, 400,
			              "unknown parameter \"%.40s\"; this route takes: %s",
			              parameter->key, *known ? known : "none");
			return false;
		}
	}
	return true;
}

/* False after an error response. */
static bool read_id(struct exchange *exchange, const char *pattern)
{
	const char *star = strchr(pattern, '*');
	size_t length = 0;

	if (!star)
		return true;

	const char *start = exchange->path + (star - pattern);
	char *segment = strndup(start, strcspn(start, "/"));
	exchange->id = segment ? evhttp_uridecode(segment, 0, &length) : NULL;
	free(segment);
	if (!exchange->id)
		respond_json(exchange->request, 500, NULL);
	else if (length != strlen(exchange->id))
		respond_error(exchange->request, 400, "an ID has no NUL in it");
	else
		return true;
	return false;
}

static void serve(struct evhttp_request *request, void *owner)
{
	struct exchange exchange = {
		.admin = owner,
		.request = request,
		.path = evhttp_uri_get_path(evhttp_request_get_evhttp_uri(request)),
	};
	const struct route_entry *route = find_route(exchange.path);

	TAILQ_INIT(&exchange.query);
	connections_note(&exchange.admin->connections, request);
	if (admit(exchange.admin, request, route) && read_query(&exchange, route->parameters) &&
	    read_id(&exchange, route->path))
		route->handle(&exchange);
	evhttp_clear_headers(&exchange.query);
	free(exchange.id);
}

/* libevent's own way asks the resolver, which refuses a family that only loopback has. */
static int listen_at(struct evhttp_bound_socket **out, const struct admin *admin,
                     const struct address *address)
{
	struct evconnlistener *listener = evconnlistener_new_bind(
		loop_base(admin->node->loop), NULL, NULL,
		LEV_OPT_CLOSE_ON_FREE | LEV_OPT_CLOSE_ON_EXEC | LEV_OPT_REUSEABLE, -1,
		&address->any, (int)address_length(address));

	if (!listener)
		return errno ? -errno : -ENOMEM;
	*out = evhttp_bind_listener(admin->http, listener);
	if (*out)
		return 0;
	evconnlistener_free(listener);
	return -ENOMEM;
}

int http_start(struct admin *admin)
{
	const struct address *address = &admin->node->directory->admin.address;

	admin->http = evhttp_new(loop_base(admin->node->loop));
	if (!admin->http)
		return -ENOMEM;

	struct evhttp_bound_socket *socket = NULL;
	int err = listen_at(&socket, admin, address);
	if (err) {
		log_error("cannot listen for HTTP on %s: %s", address_text(address).text,
		          strerror(-err));
		return err;
	}
	user_searches_init(admin);
	connections_watch(&admin->connections, admin->node->loop, admin->http, socket);
	evhttp_set_max_headers_size(admin->http, MAX_HEADER_BYTES);
	evhttp_set_max_body_size(admin->http, MAX_BODY_BYTES);
	evhttp_set_timeout(admin->http, REQUEST_SECONDS);
	evhttp_set_gencb(admin->http, serve, admin);
	log_info("listening for HTTP on %s", address_text(address).text);
	return 0;
}

void http_stop(struct admin *admin)
{
	pending_reloads_free(admin);
	user_searches_free(&admin->user_searches);
	if (admin->http)
		evhttp_free(admin->http);
	connections_free(&admin->connections);
}
