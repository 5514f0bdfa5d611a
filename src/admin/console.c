/* The files of the console, from within the program. */
#include <event2/buffer.h>
#include <string.h>

#include "console_files.h"
#include "exchange.h"
#include "mcptt/base/str.h"

static const char *const types[][2] = {
	{ ".html", "text/html; charset=utf-8" },
	{ ".css", "text/css; charset=utf-8" },
	{ ".js", "text/javascript; charset=utf-8" },
	{ ".svg", "image/svg+xml" },
};

static const char *type_of(const struct console_file *file)
{
	for (size_t i = 0; i < COUNT_OF(types); i++) {
		if (str_equal(strrchr(file->name, '.'), types[i][0]))
			return types[i][1];
	}
	return PLAIN_TEXT;
}

void serve_console(struct exchange *exchange)
{
	const char *name = exchange->id ? exchange->id : "index.html";
	struct evbuffer *body = evhttp_request_get_output_buffer(exchange->request);

	for (const struct console_file *file = console_files; file->name; file++) {
		if (!str_equal(name, file->name))
			continue;
		if (evbuffer_add_reference(body, file->bytes, file->length, NULL, NULL) == 0)
			respond(exchange->request, 200, type_of(file));
		else
			respond_json(exchange->request, 500, NULL);
		return;
	}
	respond_error(exchange->request, 404, "the console has no such file");
}
