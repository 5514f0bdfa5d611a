#include "views.h"

#include <string.h>

#include "output.h"

static const char *text_of(const json_t *object, const char *key)
{
	const char *text = json_string_value(json_object_get(object, key));

	return text ? text : "";
}

static void write_duration(struct text *out, const json_t *value)
{
	double given = json_number_value(value);
	unsigned seconds = given > 0 && given < 4e9 ? (unsigned)given : 0;

	if (seconds >= 86400)
		text_printf(out, "%ud ", seconds / 86400);
	if (seconds >= 3600)
		text_printf(out, "%u:%02u", seconds / 3600 % 24, seconds / 60 % 60);
	else
		text_printf(out, "%u", seconds / 60);
	text_printf(out, ":%02u", seconds % 60);
}

static void write_milliseconds(struct text *out, const json_t *value)
{
	text_printf(out, "%.1f ms", json_number_value(value) * 1e3);
}

static void write_called(struct text *out, const json_t *call)
{
	text_add(out, text_of(call, *text_of(call, "group") ? "group" : "callee"));
}

/* So that the urgent ones stand out of a table. */
static void write_urgency(struct text *out, const json_t *value)
{
	const char *name = json_string_value(value);

	if (name && strcmp(name, "emergency") == 0)
		text_add(out, "EMERGENCY");
	else if (name && strcmp(name, "imminent-peril") == 0)
		text_add(out, "IMMINENT-PERIL");
}

static void write_count(struct text *out, const json_t *list)
{
	text_printf(out, "%zu", json_array_size(list));
}

static void write_affiliations(struct text *out, const json_t *list)
{
	for (size_t i = 0; i < json_array_size(list); i++) {
		const json_t *affiliation = json_array_get(list, i);
		const char *status = text_of(affiliation, "status");

		text_printf(out, "%s%s", i ? ", " : "", text_of(affiliation, "group"));
		if (strcmp(status, "affiliated") != 0)
			text_printf(out, " (%s)", status);
	}
}

static void write_health(struct text *out, const json_t *problems)
{
	write_value(out, problems);
	text_add(out, json_array_size(problems) ? "" : "ok");
}

static void write_failure(struct text *out, const json_t *part)
{
	const char *failure = text_of(part, "failure");

	text_printf(out, "%s%s", *failure ? "FAILING: " : "ok", failure);
}

static void write_switch(struct text *out, const json_t *value)
{
	text_add(out, json_is_true(value) ? "on" : "off");
}

static void write_reload_failure(struct text *out, const json_t *failed)
{
	text_add(out, json_is_true(failed) ? "REFUSED: the file is not what runs" : "");
}

static void write_restart_refusal(struct text *out, const json_t *refusal)
{
	text_printf(out, "REFUSED: %s", text_of(refusal, "error"));
}

void view_status(const json_t *answer)
{
	static const struct column fields[] = {
		{ "Health", "problems", write_health },
		{ "Version", "version", NULL },
		{ "Domain", "domain", NULL },
		{ "Roles", "roles", NULL },
		{ "Up for", "uptime_seconds", write_duration },
		{ "Active calls", "calls_active", NULL },
		{ "Answered", "calls_answered", NULL },
		{ "Refused", "calls_refused", NULL },
		{ "Pre-established", "pre_established_sessions", NULL },
		{ "Users", "users", NULL },
		{ "Groups", "groups", NULL },
		{ "Store", "store", write_failure },
		{ "Call records", "call_records", write_failure },
		{ "Last reload", "last_reload_failed", write_reload_failure },
		{ "Needs a restart", "needs_restart", NULL },
		{ "Last restart", "refused_restart", write_restart_refusal },
		{ "Log level", "log_level", NULL },
		{ "SIP trace", "trace", write_switch },
		{ 0 },
	};

	print_fields(fields, answer);
}

static void print_each(FILE *file, const char *prefix, const json_t *lines)
{
	for (size_t i = 0; i < json_array_size(lines); i++)
		print_lines(file, prefix, json_string_value(json_array_get(lines, i)));
}

void view_health(const json_t *answer)
{
	print_each(stdout, "", json_object_get(answer, "problems"));
	if (json_is_true(json_object_get(answer, "healthy")))
		puts("ok");
}

void view_draining(const json_t *answer)
{
	if (json_is_true(json_object_get(answer, "draining")))
		printf("Draining: no new calls are taken. Active calls: %lld.\n",
		       json_integer_value(json_object_get(answer, "calls_active")));
	else
		puts("New calls are taken.");
}

void view_logging(const json_t *answer)
{
	static const struct column fields[] = {
		{ "Log level", "log_level", NULL },
		{ "SIP trace", "trace", write_switch },
		{ 0 },
	};

	print_fields(fields, answer);
}

void view_reload(const json_t *answer)
{
	print_each(stderr, "", json_object_get(answer, "problems"));
	if (json_is_true(json_object_get(answer, "applied")))
		puts("Reloaded.");
	print_each(stdout, "Needs a restart: ", json_object_get(answer, "needs_restart"));
}

void view_restart(const json_t *answer)
{
	if (json_object_get(answer, "error")) {
		print_each(stderr, "", json_object_get(answer, "problems"));
		return;
	}
	printf("Restarted%s. Active calls: %lld.\n",
	       json_is_true(json_object_get(answer, "draining")) ? ", and still draining" : "",
	       json_integer_value(json_object_get(answer, "calls_active")));
}

/* Says so if the list is only a part. */
static void print_page(const struct column *columns, const json_t *answer, const char *name)
{
	const json_t *rows = json_object_get(answer, name);
	json_int_t total = json_integer_value(json_object_get(answer, "total"));

	print_table(columns, rows);
	if ((json_int_t)json_array_size(rows) < total)
		printf("(%zu of %lld)\n", json_array_size(rows), total);
}

void view_calls(const json_t *answer)
{
	static const struct column columns[] = {
		{ "ID", "id", NULL },
		{ "TYPE", "type", NULL },
		{ "STATE", "state", NULL },
		{ "URGENCY", "urgency", write_urgency },
		{ "CALLER", "caller", NULL },
		{ "CALLED", NULL, write_called },
		{ "TIME", "duration_seconds", write_duration },
		{ "IN", "participant_count", NULL },
		{ "TALKING", "talkers", NULL },
		{ "QUEUED", "queue", write_count },
		{ 0 },
	};

	print_page(columns, answer, "calls");
}

void view_records(const json_t *answer)
{
	static const struct column columns[] = {
		{ "ID", "id", NULL },
		{ "STARTED", "started", NULL },
		{ "TYPE", "type", NULL },
		{ "URGENCY", "urgency", write_urgency },
		{ "CALLER", "caller", NULL },
		{ "CALLED", NULL, write_called },
		{ "TIME", "duration_seconds", write_duration },
		{ "OUTCOME", "outcome", NULL },
		{ "STATUS", "status", NULL },
		{ "CAUSE", "cause", NULL },
		{ 0 },
	};

	print_page(columns, answer, "records");
}

void view_call(const json_t *answer)
{
	static const struct column fields[] = {
		{ "ID", "id", NULL },
		{ "State", "state", NULL },
		{ "Type", "type", NULL },
		{ "Urgency", "urgency", write_urgency },
		{ "Role", "role", NULL },
		{ "Caller", "caller", NULL },
		{ "Called", NULL, write_called },
		{ "SIP Call-ID", "sip_call_id", NULL },
		{ "Started", "started", NULL },
		{ "Set-up", "set_up_seconds", write_milliseconds },
		{ "Duration", "duration_seconds", write_duration },
		{ "Talk bursts", "talk_bursts", NULL },
		{ "Outcome", "outcome", NULL },
		{ "Status", "status", NULL },
		{ "Cause", "cause", NULL },
		{ "Ended by", "ended_by", NULL },
		{ "Joined", "joined", NULL },
		{ 0 },
	};
	static const struct column columns[] = {
		{ "PARTICIPANT", "id", NULL },  { "JOINED", "joined", NULL },
		{ "TALKING", "talking", NULL }, { "QUEUED", "queue_position", NULL },
		{ "ALIAS", "alias", NULL },     { 0 },
	};

	print_fields(fields, answer);
	if (json_object_get(answer, "participants")) {
		putchar('\n');
		print_page(columns, answer, "participants");
	}
}

void view_release(const json_t *answer)
{
	print_lines(stdout, "Released ", text_of(answer, "id"));
}

void view_ladder(const json_t *answer)
{
	const json_t *messages = json_object_get(answer, "messages");
	json_int_t omitted = json_integer_value(json_object_get(answer, "omitted"));

	for (size_t i = 0; i < json_array_size(messages); i++) {
		const json_t *message = json_array_get(messages, i);
		bool sent = strcmp(text_of(message, "direction"), "sent") == 0;

		printf("+%.3f ms %s ", json_number_value(json_object_get(message, "offset")) * 1e3,
		       sent ? "sent to" : "received from");
		print_lines(stdout, "", text_of(message, "peer"));
		print_lines(stdout, "    ", text_of(message, "text"));
		putchar('\n');
	}
	if (omitted)
		printf("(messages that were not kept: %lld)\n", omitted);
}

void view_users(const json_t *answer)
{
	static const struct column columns[] = {
		{ "ID", "id", NULL },
		{ "SIGNED-ON", "signed_on", NULL },
		{ "CLIENTS", "clients", write_count },
		{ "AFFILIATIONS", "affiliations", write_affiliations },
		{ "ALIASES", "aliases", NULL },
		{ 0 },
	};

	print_page(columns, answer, "users");
}

void view_user(const json_t *answer)
{
	static const struct column fields[] = {
		{ "ID", "id", NULL },
		{ "Public ID", "public_id", NULL },
		{ "Radio", "radio", NULL },
		{ "Organisation", "organisation", NULL },
		{ "Disabled", "disabled", NULL },
		{ "Signed on", "signed_on", NULL },
		{ "Affiliations", "affiliations", write_affiliations },
		{ "Aliases", "aliases", NULL },
		{ 0 },
	};
	static const struct column columns[] = {
		{ "CLIENT", "id", NULL },
		{ "CONTACT", "contact", NULL },
		{ "AUTHORISED", "authorised", NULL },
		{ "REGISTERED-UNTIL", "registered_until", NULL },
		{ 0 },
	};
	static const struct column session_columns[] = {
		{ "PRE-ESTABLISHED", "id", NULL },
		{ "SIP-CALL-ID", "sip_call_id", NULL },
		{ "STATE", "state", NULL },
		{ 0 },
	};
	const json_t *sessions = json_object_get(answer, "pre_established_sessions");

	print_fields(fields, answer);
	putchar('\n');
	print_table(columns, json_object_get(answer, "clients"));
	if (json_array_size(sessions) == 0)
		return;
	putchar('\n');
	print_table(session_columns, sessions);
}

void view_groups(const json_t *answer)
{
	static const struct column columns[] = {
		{ "ID", "id", NULL },
		{ "TYPE", "type", NULL },
		{ "MEMBERS", "member_count", NULL },
		{ "AFFILIATED", "affiliated_count", NULL },
		{ "URGENCY", "urgency", write_urgency },
		{ "ALERTS", "alert_count", NULL },
		{ "CALL", "call", NULL },
		{ 0 },
	};

	print_page(columns, answer, "groups");
}

void view_group(const json_t *answer)
{
	static const struct column fields[] = {
		{ "ID", "id", NULL },
		{ "Type", "type", NULL },
		{ "Disabled", "disabled", NULL },
		{ "Regrouped to", "regrouped_to", NULL },
		{ "Urgency", "urgency", write_urgency },
		{ "Call", "call", NULL },
		{ 0 },
	};
	static const struct column columns[] = {
		{ "MEMBER", "id", NULL },
		{ "PRIORITY", "priority", NULL },
		{ "AFFILIATED", "affiliated", NULL },
		{ "URGENCY", "urgency", write_urgency },
		{ "ALERTING", "alerting", NULL },
		{ 0 },
	};

	print_fields(fields, answer);
	putchar('\n');
	print_page(columns, answer, "members");
}

void view_emergencies(const json_t *answer)
{
	static const struct column columns[] = {
		{ "KIND", "kind", NULL },
		{ "GROUP", "group", NULL },
		{ "USER", "user", NULL },
		{ "CALL", "call", NULL },
		{ 0 },
	};

	print_page(columns, answer, "emergencies");
}
