#include <event2/http.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "mcptt/base/str.h"
#include "output.h"
#include "remote.h"
#include "views.h"

#define LARGEST_PAGE "1000"

enum {
	POLL_MICROSECONDS = 100000,
	RESTART_POLLS = 600,
	HTTP_CONFLICT = 409,
};

struct job {
	const struct ctl_options *options;
	const struct command *command;
	struct target target;
	struct text path;
};

/* Each gives the server's last answer. */
typedef struct answer action(const struct job *job);
static action get, post, check_health, drain, restart, set_log_level, set_trace;

static const struct command {
	const char *name;
	const char *argument; /* NULL if it takes none */
	const char *path;     /* a star stands for the argument */
	action *act;
	view *show;
	const char *list; /* the member of the answer that comes in pages */
	const char *help;
} commands[] = {
	{ "status", NULL, "/status", get, view_status, NULL, "how the server is" },
	{ "health", NULL, "/status", check_health, view_health, NULL,
	  "ok, or why not and exit status 1" },
	{ "calls", NULL, "/calls", get, view_calls, "calls", "live calls, the most urgent first" },
	{ "call", "ID", "/calls/*", get, view_call, "participants", "one live or recent call" },
	{ "ladder", "ID", "/calls/*/ladder", get, view_ladder, NULL, "its SIP messages" },
	{ "release", "ID", "/calls/*/release", post, view_release, NULL, "end a call" },
	{ "records", NULL, "/records", get, view_records, "records",
	  "recent calls, refused ones too" },
	{ "users", NULL, "/users", get, view_users, "users", "users and their affiliations" },
	{ "user", "ID", "/users/*", get, view_user, NULL, "one user and its clients" },
	{ "groups", NULL, "/groups", get, view_groups, "groups", "the groups of this server" },
	{ "group", "ID", "/groups/*", get, view_group, "members", "one group and its members" },
	{ "emergencies", NULL, "/emergencies", get, view_emergencies, "emergencies",
	  "emergencies, imminent perils and alerts" },
	{ "reload", NULL, "/reload", post, view_reload, NULL, "read the configuration again" },
	{ "restart", NULL, "/restart", restart, view_restart, NULL,
	  "run the program anew, keeping the calls" },
	{ "drain", NULL, "/drain", drain, view_draining, NULL, "take no new calls" },
	{ "resume", NULL, "/resume", post, view_draining, NULL, "take them again" },
	{ "log-level", "LEVEL", "/logging", set_log_level, view_logging, NULL,
	  "error, warning, info or debug" },
	{ "trace", "on|off", "/logging", set_trace, view_logging, NULL, "log every SIP message" },
};

void ctl_print_commands(void)
{
	for (const struct command *each = commands; each < commands + COUNT_OF(commands); each++) {
		int width = printf("  %s %s", each->name, each->argument ? each->argument : "");

		printf("%*s%s\n", 25 - width, "", each->help);
	}
}

static void add_encoded(struct text *out, const char *value)
{
	char *encoded = evhttp_uriencode(value, -1, 0);

	out->failed |= !encoded;
	text_add(out, encoded ? encoded : "");
	free(encoded);
}

void ctl_add_filter(struct ctl_options *options, const char *name, const char *value)
{
	text_printf(&options->filters, "&%s=", name);
	add_encoded(&options->filters, value);
}

static bool succeeded(struct answer answer)
{
	return answer.status / 100 == 2;
}

/* `passed` items have come already. */
static struct answer get_page(const struct job *job, size_t passed)
{
	const struct ctl_options *options = job->options;
	struct text path = { 0 };

	text_printf(&path, "%s?limit=", job->path.data);
	add_encoded(&path, options->limit ? options->limit : LARGEST_PAGE);
	text_add(&path, "&offset=");
	if (passed)
		text_printf(&path, "%zu", passed);
	else if (options->offset)
		add_encoded(&path, options->offset);
	text_add(&path, text_string(&options->filters));

	struct answer answer = path.failed ? (struct answer){ .failure = "out of memory" }
	                                   : remote_ask(&job->target, path.data, NULL);
	text_free(&path);
	return answer;
}

static size_t number_of(struct answer answer, const char *key)
{
	return (size_t)json_integer_value(json_object_get(answer.json, key));
}

/* Without --limit, every page, as one. */
static struct answer get(const struct job *job)
{
	const char *name = job->command->list;

	if (!name)
		return remote_ask(&job->target, job->path.data, NULL);

	struct answer whole = get_page(job, 0);
	json_t *items = json_object_get(whole.json, name);
	size_t passed = number_of(whole, "offset") + json_array_size(items);
	if (job->options->limit)
		return whole;
	json_object_del(whole.json, "limit");
	for (size_t count = json_array_size(items); count && passed < number_of(whole, "total");
	     passed += count) {
		struct answer next = get_page(job, passed);

		if (!succeeded(next)) {
			json_decref(whole.json);
			return next;
		}
		count = json_array_size(json_object_get(next.json, name));
		json_array_extend(items, json_object_get(next.json, name));
		json_decref(next.json);
	}
	return whole;
}

static struct answer post(const struct job *job)
{
	return remote_ask(&job->target, job->path.data, "");
}

/* Takes over `body`. */
static struct answer post_json(const struct job *job, json_t *body)
{
	char *text = body ? json_dumps(body, 0) : NULL;
	struct answer answer = remote_ask(&job->target, job->path.data, text ? text : "");

	free(text);
	json_decref(body);
	return answer;
}

static struct answer set_log_level(const struct job *job)
{
	return post_json(job, json_pack("{s:s}", "log_level", job->options->argument));
}

static struct answer set_trace(const struct job *job)
{
	return post_json(job, json_pack("{s:b}", "trace", str_equal(job->options->argument, "on")));
}

static struct answer check_health(const struct job *job)
{
	struct answer answer = get(job);

	if (succeeded(answer) && !json_is_true(json_object_get(answer.json, "healthy")))
		answer.status = HTTP_SERVUNAVAIL;
	return answer;
}

static struct answer poll_status(const struct job *job, struct answer last)
{
	json_decref(last.json);
	usleep(POLL_MICROSECONDS);
	return remote_ask(&job->target, "/status", NULL);
}

static struct answer drain(const struct job *job)
{
	struct answer answer = post(job);

	while (job->options->wait && succeeded(answer)) {
		if (!json_is_true(json_object_get(answer.json, "draining"))) {
			json_object_set_new(answer.json, "error",
			                    json_string("the server is no longer draining"));
			answer.status = HTTP_SERVUNAVAIL;
		} else if (number_of(answer, "calls_active") == 0) {
			break;
		} else {
			answer = poll_status(job, answer);
		}
	}
	return answer;
}

/* The part of a status that tells of a refused restart, as an answer of its own. */
static struct answer restart_refusal(struct answer status)
{
	json_t *refusal = json_object_get(status.json, "refused_restart");

	if (!json_is_object(refusal))
		return (struct answer){ 0 };
	return (struct answer){ .status = HTTP_CONFLICT, .json = json_incref(refusal) };
}

/* It is done when a server that started later answers, or when this one has thought better. */
static struct answer restart(const struct job *job)
{
	struct answer promise = post(job);
	struct answer status = { 0 };
	struct answer outcome = { 0 };

	if (!succeeded(promise))
		return promise;
	for (int i = 0; i < RESTART_POLLS && !outcome.status; i++) {
		status = poll_status(job, status);
		if (status.status && !json_equal(json_object_get(status.json, "started"),
		                                 json_object_get(promise.json, "started")))
			outcome = (struct answer){ .status = status.status,
				                   .json = json_incref(status.json) };
		else
			outcome = restart_refusal(status);
	}
	json_decref(promise.json);
	json_decref(status.json);
	if (!outcome.status)
		outcome.failure = "it has not started anew within a minute: see its log";
	return outcome;
}

static enum ctl_exit report(const struct job *job, struct answer answer)
{
	const char *error = json_string_value(json_object_get(answer.json, "error"));

	if (!answer.status) {
		complain("cannot reach the server at %s: %s",
		         address_text(&job->target.address).text, answer.failure);
		return CTL_UNREACHABLE;
	}
	if (job->options->json) {
		json_dumpf(answer.json, stdout,
		           JSON_INDENT(2) | JSON_ENSURE_ASCII | JSON_REAL_PRECISION(12));
		putchar('\n');
	} else if (!error || json_object_get(answer.json, "problems")) {
		job->command->show(answer.json);
	}
	if (answer.status == 401)
		complain("the token is missing or wrong: use --config, --token-file or "
		         "MCPTTCTL_TOKEN");
	else if (error)
		complain("%s", error);
	if (succeeded(answer))
		return CTL_DONE;
	return answer.status == HTTP_BADREQUEST ? CTL_MISUSE : CTL_REFUSED;
}

static const struct command *find_command(const char *name)
{
	for (size_t i = 0; i < COUNT_OF(commands); i++) {
		if (str_equal(commands[i].name, name))
			return &commands[i];
	}
	return NULL;
}

static bool is_log_level(const char *name)
{
	return str_equal(name, "error") || str_equal(name, "warning") || str_equal(name, "info") ||
	       str_equal(name, "debug");
}

/* False after saying what is wrong. */
static bool fits(const struct command *command, const struct ctl_options *options)
{
	const char *argument = options->argument;

	if (!command)
		complain("there is no command \"%s\": try --help", options->command);
	else if (command->argument && (!argument || !*argument))
		complain("%s needs %s", command->name, command->argument);
	else if (!command->argument && argument)
		complain("%s takes no argument", command->name);
	else if (command->act == set_trace && !str_equal(argument, "on") &&
	         !str_equal(argument, "off"))
		complain("trace takes on or off");
	else if (command->act == set_log_level && !is_log_level(argument))
		complain("log-level takes %s", command->help);
	else if (!command->list && (options->filters.length || options->limit || options->offset))
		complain("%s gives no list, so it takes no filter", command->name);
	else if (options->wait && command->act != drain)
		complain("--wait goes with drain");
	else
		return true;
	return false;
}

static void write_path(struct text *out, const char *pattern, const char *argument)
{
	size_t fixed = strcspn(pattern, "*");

	text_append(out, pattern, fixed);
	if (pattern[fixed]) {
		add_encoded(out, argument);
		text_add(out, pattern + fixed + 1);
	}
}

enum ctl_exit ctl_run(const struct ctl_options *options)
{
	struct job job = { .options = options, .command = find_command(options->command) };
	enum ctl_exit status = CTL_MISUSE;

	if (fits(job.command, options) && target_find(&job.target, options)) {
		write_path(&job.path, job.command->path, options->argument);

		struct answer answer = job.path.failed || options->filters.failed
		                               ? (struct answer){ .failure = "out of memory" }
		                               : job.command->act(&job);
		status = report(&job, answer);
		json_decref(answer.json);
	}
	text_free(&job.path);
	free(job.target.token);
	return status;
}
