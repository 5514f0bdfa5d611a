/* The server as a whole: how it is, and what the operator can make it do. */
#include <event2/buffer.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "exchange.h"
#include "mcptt/base/log.h"

struct pending_reload {
	LIST_ENTRY(pending_reload) link;
	struct evhttp_request *request;
};

/* Why a load balancer should send its calls elsewhere, a line for each reason. */
static void list_ailments(struct text *out, const struct node *node)
{
	const char *store_failure = store_status(node->store).failure;

	if (node->draining)
		text_add(out, "draining\n");
	if (store_failure)
		text_printf(out, "the store is failing: %s\n", store_failure);
}

void api_health(struct exchange *exchange)
{
	struct text ailments = { 0 };

	list_ailments(&ailments, exchange->admin->node);

	bool well = !ailments.length && !ailments.failed;
	evbuffer_add_printf(evhttp_request_get_output_buffer(exchange->request), "%s",
	                    well ? "ok\n" : text_string(&ailments));
	respond(exchange->request, well ? 200 : 503, PLAIN_TEXT);
	text_free(&ailments);
}

static json_t *lines_json(const char *text)
{
	json_t *lines = json_array();

	for (const char *line = text; line && *line;) {
		size_t length = strcspn(line, "\n");

		if (length)
			json_push(&lines, json_text_n(line, length));
		line += length + (line[length] == '\n');
	}
	return lines;
}

static json_t *roles_json(const struct directory *directory)
{
	json_t *roles = json_array();

	if (directory->participating.enabled)
		json_push(&roles, json_string("participating"));
	if (directory->controlling.enabled)
		json_push(&roles, json_string("controlling"));
	if (directory->non_controlling.enabled)
		json_push(&roles, json_string("non-controlling"));
	if (directory->iwf.enabled)
		json_push(&roles, json_string("iwf"));
	return roles;
}

static json_t *store_json(const struct store *store)
{
	struct store_status status = store_status(store);

	if (!store)
		return json_null();
	return json_pack("{s:o, s:f}", "failure", json_text(status.failure), "lag_seconds",
	                 (double)status.lag / 1e3);
}

static json_t *call_records_json(const struct admin *admin)
{
	struct record_file_status status = record_file_status(admin->records);

	if (!admin->node->directory->call_records)
		return json_null();
	return json_pack("{s:o, s:o, s:o}", "failure",
	                 json_text(status.failure ? strerror(status.failure) : NULL), "written",
	                 json_count(status.written), "lost", json_count(status.lost));
}

static json_t *refused_restart_json(const struct admin *admin)
{
	if (!admin->restart_refusal.length)
		return json_null();
	return json_pack("{s:o, s:o}", "error", json_text(admin->restart_refusal.data), "problems",
	                 lines_json(admin->restart_problems.data));
}

static void put_counts(json_t **json, const struct admin *admin)
{
	const struct node *node = admin->node;

	json_put(json, "calls_active", json_count(node->calls_active));
	json_put(json, "calls_answered",
	         json_count(tally_sum(admin->tally.answered, CALL_TYPE_COUNT)));
	json_put(json, "calls_refused", json_count(tally_outcomes(&admin->tally, OUTCOME_REFUSED)));
	json_put(json, "pre_established_sessions", json_count(node->pre_established_active));
	json_put(json, "users", json_count(node->directory->user_count));
	json_put(json, "groups", json_count(node->directory->group_count));
}

void api_status(struct exchange *exchange)
{
	const struct admin *admin = exchange->admin;
	const struct node *node = admin->node;
	struct text ailments = { 0 };
	json_t *json = json_object();

	list_ailments(&ailments, node);
	json_put(&json, "version", json_string(MCPTT_VERSION));
	json_put(&json, "domain", json_text(node->directory->domain));
	json_put(&json, "roles", roles_json(node->directory));
	json_put(&json, "pid", json_integer(getpid()));
	json_put(&json, "started", json_time(admin->started));
	json_put(&json, "uptime_seconds", json_span(admin->started, ledger_now()));
	json_put(&json, "healthy", json_boolean(!ailments.length));
	json_put(&json, "problems", ailments.failed ? NULL : lines_json(ailments.data));
	json_put(&json, "draining", json_boolean(node->draining));
	put_counts(&json, admin);
	json_put(&json, "log_level", json_text(log_level_name()));
	json_put(&json, "trace", json_boolean(sip_is_tracing()));
	json_put(&json, "last_reload_failed", json_boolean(admin->tally.last_reload_failed));
	json_put(&json, "needs_restart", lines_json(admin->needs_restart.data));
	json_put(&json, "refused_restart", refused_restart_json(admin));
	json_put(&json, "store", store_json(node->store));
	json_put(&json, "call_records", call_records_json(admin));
	respond_json(exchange->request, 200, json);
	text_free(&ailments);
}

void api_history(struct exchange *exchange)
{
	respond_json(exchange->request, 200, history_json(&exchange->admin->history));
}

/* libevent keeps a request for its response even if the client has gone. */
static void answer_reload(struct pending_reload *pending, int status, json_t *json)
{
	respond_json(pending->request, status, json);
	LIST_REMOVE(pending, link);
	free(pending);
}

static void reloaded(void *asker, const struct reload_outcome *outcome)
{
	json_t *json = json_object();

	if (!outcome->applied)
		json_put(&json, "error",
		         json_string("the configuration was refused, and nothing has changed"));
	json_put(&json, "applied", json_boolean(outcome->applied));
	json_put(&json, "problems", lines_json(outcome->problems));
	json_put(&json, "needs_restart", lines_json(outcome->needs_restart));
	answer_reload(asker, outcome->applied ? 200 : 422, json);
}

static json_t *cannot_reload(void)
{
	return json_pack("{s:s}", "error", "the server is stopping, or out of memory");
}

void api_reload(struct exchange *exchange)
{
	struct admin *admin = exchange->admin;
	struct pending_reload *pending = malloc(sizeof(*pending));

	if (!pending) {
		respond_json(exchange->request, 503, cannot_reload());
		return;
	}
	pending->request = exchange->request;
	LIST_INSERT_HEAD(&admin->pending_reloads, pending, link);
	if (!admin->controls.reload(admin->controls.owner, reloaded, pending))
		answer_reload(pending, 503, cannot_reload());
}

void pending_reloads_free(struct admin *admin)
{
	struct pending_reload *next;

	for (struct pending_reload *each = LIST_FIRST(&admin->pending_reloads); each; each = next) {
		next = LIST_NEXT(each, link);
		answer_reload(each, 503, cannot_reload());
	}
}

void api_restart(struct exchange *exchange)
{
	const struct admin *admin = exchange->admin;
	const char *objection = admin->controls.restart(admin->controls.owner);

	if (objection)
		respond_error(exchange->request, 409, "%s", objection);
	else
		respond_json(exchange->request, 202,
		             json_pack("{s:b, s:o}", "restarting", true, "started",
		                       json_time(admin->started)));
}

static void set_draining(struct exchange *exchange, bool draining)
{
	struct node *node = exchange->admin->node;

	if (draining && !node->draining)
		log_info("draining: no new calls are taken, and %zu go on", node->calls_active);
	else if (!draining && node->draining)
		log_info("new calls are taken again");
	node->draining = draining;
	api_status(exchange);
}

void api_drain(struct exchange *exchange)
{
	set_draining(exchange, true);
}

void api_resume(struct exchange *exchange)
{
	set_draining(exchange, false);
}

/* False, and nothing changed, unless the whole body is right. */
static bool set_logging(struct sip_stack *stack, json_t *body)
{
	const char *level = NULL;
	int trace = sip_is_tracing();

	if (json_unpack(body, "{s?s, s?b !}", "log_level", &level, "trace", &trace) != 0 ||
	    (level && !log_set_level(level)))
		return false;
	if (level)
		log_info("the log level is %s", level);
	if (trace != sip_is_tracing()) {
		sip_stack_trace(stack, trace);
		log_info("the SIP trace is %s", trace ? "on" : "off");
	}
	return true;
}

void api_logging(struct exchange *exchange)
{
	struct evbuffer *input = evhttp_request_get_input_buffer(exchange->request);
	json_t *body = json_loadb((const char *)evbuffer_pullup(input, -1),
	                          evbuffer_get_length(input), JSON_REJECT_DUPLICATES, NULL);

	if (body && set_logging(exchange->admin->stack, body))
		api_status(exchange);
	else
		respond_error(exchange->request, 400,
		              "send a JSON object with log_level (error, warning, info or debug), "
		              "trace (true or false), or both");
	json_decref(body);
}
