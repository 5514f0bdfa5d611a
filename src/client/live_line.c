#include "live_line.h"

#include <stdio.h>
#include <string.h>

#include "event.h"
#include "printable.h"

#define ERASE "\r\033[K"
#define CLIP "\033[?7l" /* a line that wrapped could not be erased */
#define WRAP "\033[?7h"
#define REVERSE "\033[7m"
#define PLAIN "\033[m"

/* The user part is enough: the line of the event has the whole ID. */
static void set_name(char name[URI_MAX + 1], const char *id)
{
	struct uri uri;

	snprintf(name, URI_MAX + 1, "%s", uri_parse(&uri, id) ? uri.user : "somebody");
	make_printable(name);
}

static void take_notice(struct live_line *line, const struct floor_notice *notice)
{
	enum floor_notice_type type = notice->type;

	if (type == FLOOR_NOTICE_TAKEN)
		set_name(line->talker, notice->talker);
	else if (type == FLOOR_NOTICE_IDLE || type == FLOOR_NOTICE_GRANTED)
		line->talker[0] = '\0';
	if (type == FLOOR_NOTICE_QUEUED)
		line->position = notice->position;
	if (type == FLOOR_NOTICE_TAKEN || type == FLOOR_NOTICE_TALKER_DONE ||
	    type == FLOOR_NOTICE_TIME_LOW)
		return;
	line->queued = type == FLOOR_NOTICE_QUEUED;
	line->talking = type == FLOOR_NOTICE_GRANTED;
}

void live_line_take(struct live_line *line, const struct report *report)
{
	static const char *const states[REPORT_SIGNED_OFF + 1] = {
		[REPORT_READY] = "no call",
		[REPORT_CALLING] = "calling",
		[REPORT_RINGING] = "ringing",
		[REPORT_INCOMING] = "a call for you: a answers, h declines",
		[REPORT_MISSED] = "no call",
		[REPORT_ENDED] = "no call",
	};
	const struct call_facts *call = report->call;
	/* A call can come before the client has finished signing on. */
	bool late = report->type == REPORT_READY && (line->state || line->in_call);

	if (states[report->type] && !late)
		*line = (struct live_line){ .state = states[report->type] };
	if (report->type == REPORT_FLOOR)
		take_notice(line, report->notice);
	if (report->type == REPORT_STARTED || report->type == REPORT_URGENCY) {
		line->in_call = true;
		line->urgency = call->urgency;
		line->floor_control = call->floor_control;
		line->secured = call->secured;
		set_name(line->party, call->group ? call->group : call->peer);
	}
}

static const char *holder(const struct live_line *line, bool pressed)
{
	if (pressed && (line->talking || !line->floor_control))
		return "YOU";
	if (!line->floor_control)
		return "open, you are muted";
	if (line->talker[0])
		return line->talker;
	return pressed ? "asked for" : "free";
}

static void draw_call(const struct live_line *line, bool pressed, double access_ms)
{
	fputs(line->party, stdout);
	if (line->secured)
		fputs(" (secured)", stdout);
	if (line->urgency)
		printf(" (%s)", urgency_name(line->urgency));
	printf(" | floor: %s | queue: ", holder(line, pressed));
	if (!pressed || !line->queued)
		fputs("-", stdout);
	else if (line->position > MCPT_POSITION_MAX)
		fputs("waiting", stdout);
	else
		printf("%u", line->position);
	if (access_ms < 0)
		fputs(" | access: -", stdout);
	else
		printf(" | access: %.1f ms", access_ms);
}

void live_line_draw(const struct live_line *line, bool pressed, double access_ms)
{
	fputs(ERASE CLIP REVERSE " ", stdout);
	if (line->in_call)
		draw_call(line, pressed, access_ms);
	else
		fputs(line->state ? line->state : "signing on", stdout);
	fputs(" " PLAIN WRAP "\r", stdout);
	fflush(stdout);
}

void live_line_erase(void)
{
	fputs(ERASE, stdout);
	fflush(stdout);
}
