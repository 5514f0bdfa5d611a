#include "exchange.h"

#include <event2/buffer.h>
#include <string.h>

#include "mcptt/base/str.h"

enum {
	DEFAULT_LIMIT = 100,
	MAX_LIMIT = 1000,
};

static const char *const standing_headers[][2] = {
	{ "Cache-Control", "no-store" },
	{ "X-Content-Type-Options", "nosniff" },
	{ "Referrer-Policy", "same-origin" },
	{ "Cross-Origin-Resource-Policy", "same-origin" },
	{ "Content-Security-Policy",
	  "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
	  "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
	  "require-trusted-types-for 'script'" },
};

void respond(struct evhttp_request *request, int status, const char *content_type)
{
	struct evkeyvalq *headers = evhttp_request_get_output_headers(request);
	struct evbuffer *body = evhttp_request_get_output_buffer(request);

	evhttp_add_header(headers, "Content-Type", content_type);
	for (size_t i = 0; i < COUNT_OF(standing_headers); i++)
		evhttp_add_header(headers, standing_headers[i][0], standing_headers[i][1]);
	/* libevent would send it. */
	if (evhttp_request_get_command(request) == EVHTTP_REQ_HEAD)
		evbuffer_drain(body, evbuffer_get_length(body));
	evhttp_send_reply(request, status, NULL, NULL);
}

static int add_to_buffer(const char *bytes, size_t length, void *buffer)
{
	return evbuffer_add(buffer, bytes, length);
}

void respond_json(struct evhttp_request *request, int status, json_t *json)
{
	struct evbuffer *body = evhttp_request_get_output_buffer(request);

	if (!json || json_dump_callback(json, add_to_buffer, body, JSON_STYLE) != 0) {
		evbuffer_drain(body, evbuffer_get_length(body));
		evbuffer_add_printf(body, "{\"error\":\"out of memory\"}");
		status = 500;
	}
	evbuffer_add_printf(body, "\n");
	json_decref(json);
	respond(request, status, "application/json");
}

void respond_error(struct evhttp_request *request, int status, const char *format, ...)
{
	json_t *json = json_object();
	char text[512];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	json_put(&json, "error", json_text(text));
	respond_json(request, status, json);
}

const char *query_text(const struct exchange *exchange, const char *name)
{
	const char *value = evhttp_find_header(&exchange->query, name);

	return value && *value ? value : NULL;
}

bool has_word(const char *words, const char *word)
{
	while (*words) {
		size_t length = strcspn(words, " ");

		if (length == strlen(word) && strncmp(words, word, length) == 0)
			return true;
		words += length + (words[length] == ' ');
	}
	return false;
}

bool query_word(const struct exchange *exchange, const char *name, const char *words,
                const char **out)
{
	*out = query_text(exchange, name);
	if (!*out || has_word(words, *out))
		return true;
	respond_error(exchange->request, 400, "%s takes one of: %s", name, words);
	return false;
}

const char *full_id(struct full_id *buffer, const struct exchange *exchange, const char *name)
{
	if (!name || strpbrk(name, ":@"))
		return name;

	int length = snprintf(buffer->text, sizeof(buffer->text), "sip:%s@%s", name,
	                      exchange->admin->node->directory->domain);
	return length <= URI_MAX ? buffer->text : name;
}

static bool query_number(const struct exchange *exchange, const char *name, uint32_t most,
                         uint32_t *out)
{
	const char *value = query_text(exchange, name);

	if (!value || str_to_u32(value, strlen(value), most, out))
		return true;
	respond_error(exchange->request, 400, "%s takes a number from 0 to %u", name, most);
	return false;
}

bool page_open(struct page *page, const struct exchange *exchange)
{
	*page = (struct page){ .limit = DEFAULT_LIMIT };
	if (!query_number(exchange, "offset", INT32_MAX, &page->offset) ||
	    !query_number(exchange, "limit", MAX_LIMIT, &page->limit))
		return false;
	page->items = json_array();
	return true;
}

bool page_takes_next(struct page *page)
{
	size_t index = page->total++;

	return index >= page->offset && index - page->offset < page->limit;
}

json_t *page_close(struct page *page, json_t *object, const char *name)
{
	json_put(&object, "total", json_count(page->total));
	json_put(&object, "offset", json_count(page->offset));
	json_put(&object, "limit", json_count(page->limit));
	json_put(&object, name, page->items);
	return object;
}
