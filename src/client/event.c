#include "event.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "mcptt/base/str.h"
#include "printable.h"

enum {
	/* Enough digits for the milliseconds of a date, and no more. */
	JSON_STYLE = JSON_COMPACT | JSON_ENCODE_ANY | JSON_REAL_PRECISION(13)
};

static const char *const report_names[] = {
	[REPORT_READY] = "ready",       [REPORT_NOT_AFFILIATED] = "not-affiliated",
	[REPORT_CALLING] = "calling",   [REPORT_RINGING] = "ringing",
	[REPORT_INCOMING] = "incoming", [REPORT_MISSED] = "missed",
	[REPORT_STARTED] = "started",   [REPORT_URGENCY] = "urgency",
	[REPORT_DECLINED] = "declined", [REPORT_ALERT] = "alert",
	[REPORT_MERGED] = "merged",     [REPORT_ACCEPTED] = "accepted",
	[REPORT_SAID] = "said",         [REPORT_ENDED] = "ended",
	[REPORT_FAILED] = "failed",     [REPORT_SIGNED_OFF] = "signed-off",
};

static const char *const notice_names[] = {
	[FLOOR_NOTICE_GRANTED] = "granted",    [FLOOR_NOTICE_DENIED] = "denied",
	[FLOOR_NOTICE_QUEUED] = "queued",      [FLOOR_NOTICE_OFFERED] = "offered",
	[FLOOR_NOTICE_FAILED] = "not-granted", [FLOOR_NOTICE_REVOKED] = "revoked",
	[FLOOR_NOTICE_TAKEN] = "taken",        [FLOOR_NOTICE_TALKER_DONE] = "talker-done",
	[FLOOR_NOTICE_IDLE] = "idle",          [FLOOR_NOTICE_TIME_LOW] = "time-low",
	[FLOOR_NOTICE_INACTIVE] = "inactive",
};

const char *event_name(const struct report *report)
{
	return report->type == REPORT_FLOOR ? notice_names[report->notice->type]
	                                    : report_names[report->type];
}

static bool is_among(const char *name, const char *const *names, size_t count)
{
	while (count && !str_equal(names[count - 1], name))
		count--;
	return count > 0;
}

bool event_exists(const char *name)
{
	return is_among(name, report_names, COUNT_OF(report_names)) ||
	       is_among(name, notice_names, COUNT_OF(notice_names));
}

const char *urgency_name(enum urgency urgency)
{
	static const char *const names[] = { [URGENCY_NORMAL] = "normal",
		                             [URGENCY_IMMINENT_PERIL] = "imminent-peril",
		                             [URGENCY_EMERGENCY] = "emergency" };

	return names[urgency];
}

/* TS 24.380 8.2.6.2 and 8.2.10.2 */
const char *floor_notice_reason(const struct floor_notice *notice)
{
	static const struct {
		const char *denied, *revoked;
	} causes[] = {
		[1] = { "another user has the floor", "nobody else is in the call" },
		[2] = { "an error in the server", "the talk burst was too long" },
		[3] = { "nobody else is in the call", "there was no permission to talk" },
		[4] = { "it is too soon to ask again", "another user pre-empted it" },
		[5] = { "this user may only listen", NULL },
		[6] = { "the server lacks resources", "the server lacks resources" },
		[7] = { "the queue is full", "another user revoked it" },
	};
	const char *reason = NULL;

	if (notice->type == FLOOR_NOTICE_FAILED)
		return "the request went unanswered, or was cancelled";
	if (notice->phrase[0])
		return notice->phrase;
	if (notice->cause < COUNT_OF(causes))
		reason = notice->type == FLOOR_NOTICE_DENIED ? causes[notice->cause].denied
		                                             : causes[notice->cause].revoked;
	return reason ? reason : "no reason was given";
}

/* Here and below, a field for which there is no memory is left out. */
static void add_text(json_t *fields, const char *name, const char *text)
{
	char *copy = text && text[0] ? strdup(text) : NULL;

	if (!copy)
		return;
	make_printable(copy);
	json_object_set_new(fields, name, json_string(copy));
	free(copy);
}

static void add_number(json_t *fields, const char *name, uint64_t number)
{
	json_object_set_new(fields, name, json_integer((json_int_t)number));
}

static void add_flag(json_t *fields, const char *name, bool flag)
{
	json_object_set_new(fields, name, json_boolean(flag));
}

static void add_call(json_t *fields, const struct report *report)
{
	const struct call_facts *call = report->call;

	add_text(fields, "call", call_kind_name(call->kind));
	add_text(fields, "group", call->group);
	add_text(fields, "peer", call->peer);
	add_text(fields, "urgency", urgency_name(call->urgency));
	if (report->type == REPORT_STARTED) {
		const struct speech_format *format = terminal_format(report->terminal);

		add_text(fields, "codec", format ? format->codec.name : NULL);
		add_flag(fields, "floor_control", call->floor_control);
		add_flag(fields, "secured", call->secured);
		add_flag(fields, "pre_established", call->pre_established);
	} else if (report->type == REPORT_ENDED) {
		add_number(fields, "sent", report->counts.sent);
		add_number(fields, "received", report->counts.received);
		add_number(fields, "lost", report->counts.lost);
		add_number(fields, "rejected", report->counts.rejected);
	}
}

static void add_notice(json_t *fields, const struct floor_notice *notice, double access_ms)
{
	enum floor_notice_type type = notice->type;

	if (type == FLOOR_NOTICE_TAKEN || type == FLOOR_NOTICE_TALKER_DONE) {
		add_text(fields, "talker", notice->talker);
		add_text(fields, "alias", notice->alias);
	}
	if (type == FLOOR_NOTICE_GRANTED)
		json_object_set_new(fields, "access_ms", json_real(access_ms));
	if (notice->seconds && (type == FLOOR_NOTICE_GRANTED || type == FLOOR_NOTICE_TIME_LOW))
		add_number(fields, "seconds", notice->seconds);
	if (type == FLOOR_NOTICE_QUEUED && notice->position <= MCPT_POSITION_MAX)
		add_number(fields, "position", notice->position);
	if (type == FLOOR_NOTICE_DENIED || type == FLOOR_NOTICE_REVOKED) {
		add_number(fields, "cause", notice->cause);
		add_text(fields, "reason", floor_notice_reason(notice));
	}
}

static void add_report(json_t *fields, const struct report *report, double access_ms)
{
	if (report->call)
		add_call(fields, report);
	if (report->type == REPORT_FLOOR)
		add_notice(fields, report->notice, access_ms);
	add_text(fields, "user", report->user);
	add_text(fields, "group", report->group);
	if (report->type == REPORT_ALERT)
		add_flag(fields, "raised", report->raised);
	if (report->type == REPORT_FAILED)
		add_number(fields, "status", report->outcome);
	add_text(fields, "reason", report->text);
}

/* A text goes bare unless it would not then be one word. */
static void write_plain(FILE *out, json_t *fields)
{
	const char *name;
	json_t *value;

	json_object_foreach(fields, name, value)
	{
		const char *text = json_string_value(value);

		fprintf(out, " %s=", name);
		if (text && !strpbrk(text, " \"\\"))
			fputs(text, out);
		else
			json_dumpf(value, out, JSON_STYLE);
	}
}

void event_write(FILE *out, const struct report *report, double access_ms, bool json)
{
	json_t *fields = json_object();
	struct timespec now;

	if (json) {
		clock_gettime(CLOCK_REALTIME, &now);
		add_text(fields, "event", event_name(report));
		json_object_set_new(fields, "time",
		                    json_real((double)now.tv_sec + (double)now.tv_nsec / 1e9));
	}
	add_report(fields, report, access_ms);
	if (json) {
		json_dumpf(fields, out, JSON_STYLE);
	} else {
		fputs(event_name(report), out);
		write_plain(out, fields);
	}
	fputc('\n', out);
	json_decref(fields);
}
