/* One HTTP request and its response, as a route sees them. */
#pragma once

#include <event2/keyvalq_struct.h>

#include "admin_private.h"
#include "mcptt/wire/uri.h"

#define PLAIN_TEXT "text/plain; charset=utf-8"

struct exchange {
	struct admin *admin;
	struct evhttp_request *request;
	const char *path;
	char *id; /* what stands for the star in the route's path, decoded */
	struct evkeyvalq query;
};

/* Each of these responds, now or later. */
typedef void route_handler(struct exchange *exchange);

route_handler api_health, api_status, api_history, api_reload, api_restart, api_drain, api_resume;
route_handler api_logging, api_calls, api_call, api_ladder, api_release, api_records;
route_handler api_users, api_user, api_groups, api_group, api_emergencies;
route_handler serve_metrics, serve_console;

/* The body is what has been put in the request's output buffer. */
void respond(struct evhttp_request *request, int status, const char *content_type);
/* Takes over `json`. NULL gives a 500. */
void respond_json(struct evhttp_request *request, int status, json_t *json);
void respond_error(struct evhttp_request *request, int status, const char *format, ...)
	PRINTF_LIKE(3, 4);

/* NULL if it is absent or empty. */
const char *query_text(const struct exchange *exchange, const char *name);
/* The same, for one of `words`, which have spaces between them. False after a 400. */
bool query_word(const struct exchange *exchange, const char *name, const char *words,
                const char **out);
bool has_word(const char *words, const char *word);

struct full_id {
	char text[URI_MAX + 1];
};

/* `name`, or if it is a short one such as "alice", its ID in our domain. NULL gives NULL. */
const char *full_id(struct full_id *buffer, const struct exchange *exchange, const char *name);

/* The part of a list that `offset` and `limit` ask for. */
struct page {
	uint32_t offset;
	uint32_t limit;
	size_t total;
	json_t *items;
};

/* False after a 400. */
bool page_open(struct page *page, const struct exchange *exchange);
/* Counts one more item. If it is on the page, push it to `items`. */
bool page_takes_next(struct page *page);
/* Adds the items, under `name`, and their numbers. Takes over `object`, and returns it. */
json_t *page_close(struct page *page, json_t *object, const char *name);
