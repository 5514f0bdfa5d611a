#include "mcptt/admin/admin.h"

#include <errno.h>
#include <event2/http.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#include "mcptt/base/log.h"
#include "mcptt/base/str.h"
#include "metrics.h"

enum {
	MAX_HEADER_BYTES = 8192,
	IDLE_SECONDS = 30,
};

struct admin {
	const struct node *node;
	const struct sip_stack *stack;
	struct evhttp *http;
	uint64_t reloads[2];
};

static void reply(struct evhttp_request *request, int status, const char *text)
{
	evhttp_add_header(evhttp_request_get_output_headers(request), "Content-Type",
	                  "text/plain; version=0.0.4; charset=utf-8");
	evbuffer_add(evhttp_request_get_output_buffer(request), text, strlen(text));
	evhttp_send_reply(request, status, NULL, NULL);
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

static bool has_token(struct evhttp_request *request, const char *token)
{
	static const char scheme[] = "Bearer ";
	const char *given =
		evhttp_find_header(evhttp_request_get_input_headers(request), "Authorization");

	if (!given || strncasecmp(given, scheme, strlen(scheme)) != 0)
		return false;
	given += strlen(scheme);
	return strlen(given) == strlen(token) && sodium_memcmp(given, token, strlen(token)) == 0;
}

static void serve(struct evhttp_request *request, void *owner)
{
	const struct admin *admin = owner;
	const char *token = admin->node->directory->admin.token;
	const char *path = evhttp_uri_get_path(evhttp_request_get_evhttp_uri(request));

	if (!names_us(request)) {
		reply(request, 403, "The Host header must be an IP address or localhost.\n");
	} else if (token && !has_token(request, token)) {
		evhttp_add_header(evhttp_request_get_output_headers(request), "WWW-Authenticate",
		                  "Bearer");
		reply(request, 401, "Send the token of <admin> as Authorization: Bearer.\n");
	} else if (str_equal(path, "/healthz")) {
		reply(request, 200, "ok\n");
	} else if (str_equal(path, "/metrics")) {
		metrics_write(evhttp_request_get_output_buffer(request), admin->node, admin->stack);
		reply(request, 200, "");
	} else {
		reply(request, 404, "There are /healthz and /metrics.\n");
	}
}

int admin_start(struct admin **out, struct node *node, struct sip_stack *stack,
                const struct admin_controls *controls)
{
	(void)controls;
	const struct address *address = &node->directory->admin.address;

	if (!node->directory->admin.enabled)
		return 0;

	struct admin *admin = malloc(sizeof(*admin));

	if (!admin)
		return -ENOMEM;
	*admin = (struct admin){ .node = node,
		                 .stack = stack,
		                 .http = evhttp_new(loop_base(node->loop)) };
	if (!admin->http || evhttp_bind_socket(admin->http, address_host(address).text,
	                                       address_port(address)) != 0) {
		int err = errno ? errno : EINVAL;

		log_error("cannot listen for HTTP on %s: %s", address_text(address).text,
		          strerror(err));
		admin_stop(admin);
		return -err;
	}
	evhttp_set_allowed_methods(admin->http, EVHTTP_REQ_GET | EVHTTP_REQ_HEAD);
	evhttp_set_max_headers_size(admin->http, MAX_HEADER_BYTES);
	evhttp_set_max_body_size(admin->http, 0);
	evhttp_set_timeout(admin->http, IDLE_SECONDS);
	evhttp_set_gencb(admin->http, serve, admin);
	log_info("listening for HTTP on %s", address_text(address).text);
	*out = admin;
	return 0;
}

void admin_note_reload(struct admin *admin, const struct reload_outcome *outcome)
{
	if (admin)
		admin->reloads[outcome->applied]++;
}

void admin_stop(struct admin *admin)
{
	if (!admin)
		return;
	if (admin->http)
		evhttp_free(admin->http);
	free(admin);
}
