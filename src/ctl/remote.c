#include "remote.h"

#include <event2/buffer.h>
#include <event2/event.h>
#include <event2/http.h>
#include <string.h>

enum {
	PATIENCE_SECONDS = 30,
	MAX_HEADER_BYTES = 16 << 10,
	MAX_BODY_BYTES = 256 << 20,
};

struct wait {
	struct event_base *base;
	struct answer answer;
};

static void note_error(enum evhttp_request_error error, void *owner)
{
	struct wait *wait = owner;

	if (error == EVREQ_HTTP_TIMEOUT)
		wait->answer.failure = "it did not answer in time";
	else if (error == EVREQ_HTTP_INVALID_HEADER || error == EVREQ_HTTP_DATA_TOO_LONG)
		wait->answer.failure = "what answered is not mcpttd";
}

static void take_response(struct evhttp_request *request, void *owner)
{
	struct wait *wait = owner;

	event_base_loopbreak(wait->base);
	if (!request || !evhttp_request_get_response_code(request))
		return;

	struct evbuffer *body = evhttp_request_get_input_buffer(request);
	json_t *json = json_loadb((const char *)evbuffer_pullup(body, -1),
	                          evbuffer_get_length(body), 0, NULL);
	if (json_is_object(json)) {
		wait->answer = (struct answer){ .status = evhttp_request_get_response_code(request),
			                        .json = json };
	} else {
		wait->answer.failure = "what answered is not mcpttd";
		json_decref(json);
	}
}

static bool fill_in(struct evhttp_request *request, const struct target *target, const char *body)
{
	struct evkeyvalq *headers = evhttp_request_get_output_headers(request);
	struct text credentials = { 0 };
	int err = evhttp_add_header(headers, "Host", address_text(&target->address).text);

	if (target->token) {
		text_printf(&credentials, "Bearer %s", target->token);
		err |= evhttp_add_header(headers, "Authorization", text_string(&credentials));
		text_free(&credentials);
	}
	if (body) {
		err |= evhttp_add_header(headers, "Content-Type", "application/json");
		err |= evbuffer_add(evhttp_request_get_output_buffer(request), body, strlen(body));
	}
	return !err;
}

static void exchange(struct wait *wait, struct evhttp_connection *connection,
                     const struct target *target, const char *uri, const char *body)
{
	struct evhttp_request *request = evhttp_request_new(take_response, wait);

	if (!request)
		return;
	if (!fill_in(request, target, body)) {
		wait->answer.failure = "the token cannot stand in a header";
		evhttp_request_free(request);
		return;
	}
	wait->answer.failure = "nothing listens there, or the connection broke";
	evhttp_request_set_error_cb(request, note_error);
	evhttp_connection_set_timeout(connection, PATIENCE_SECONDS);
	evhttp_connection_set_max_headers_size(connection, MAX_HEADER_BYTES);
	evhttp_connection_set_max_body_size(connection, MAX_BODY_BYTES);
	if (evhttp_make_request(connection, request, body ? EVHTTP_REQ_POST : EVHTTP_REQ_GET,
	                        uri) == 0)
		event_base_dispatch(wait->base);
}

struct answer remote_ask(const struct target *target, const char *path, const char *body)
{
	struct wait wait = { .base = event_base_new(), .answer.failure = "out of memory" };
	struct text uri = { 0 };

	if (!wait.base)
		return wait.answer;

	struct evhttp_connection *connection =
		evhttp_connection_base_new(wait.base, NULL, address_host(&target->address).text,
	                                   address_port(&target->address));
	text_printf(&uri, "/api/v1%s", path);
	if (connection && !uri.failed)
		exchange(&wait, connection, target, uri.data, body);
	if (connection)
		evhttp_connection_free(connection);
	event_base_free(wait.base);
	text_free(&uri);
	return wait.answer;
}
