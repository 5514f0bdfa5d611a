#include <stdlib.h>
#include <string.h>

#include "private.h"

struct report {
	STAILQ_ENTRY(report) link;
	enum report_type {
		REPORT_FLOOR,
		REPORT_SAID,
		REPORT_CALL_CONTROL,
	} type;
	union {
		struct floor_notice notice;
		struct floor_message message;
	};
	char bytes[]; /* what those point to */
};

/* One at a time, since the owner may free the terminal. */
static void deliver(void *argument)
{
	struct terminal *terminal = argument;
	struct report *report = STAILQ_FIRST(&terminal->reports);

	if (!report)
		return;
	STAILQ_REMOVE_HEAD(&terminal->reports, link);
	task_queue(&terminal->reporting);
	if (report->type == REPORT_FLOOR)
		terminal->events->floor(terminal->owner, &report->notice);
	else if (report->type == REPORT_SAID)
		terminal->events->said(terminal->owner);
	else
		terminal->events->call_control(terminal->owner, &report->message);
	free(report);
}

void reports_init(struct terminal *terminal, struct loop *loop)
{
	STAILQ_INIT(&terminal->reports);
	task_init(&terminal->reporting, loop, deliver, terminal);
}

static struct report *add(struct terminal *terminal, enum report_type type, size_t size)
{
	struct report *report = malloc(sizeof(*report) + size);

	if (!report)
		return NULL;
	report->type = type;
	STAILQ_INSERT_TAIL(&terminal->reports, report, link);
	task_queue(&terminal->reporting);
	return report;
}

static const char *keep_text(char **end, const char *text)
{
	char *copy = *end;

	*end = stpcpy(copy, text) + 1;
	return copy;
}

void report_floor(struct terminal *terminal, const struct floor_notice *notice)
{
	size_t size = strlen(notice->talker) + strlen(notice->alias) + strlen(notice->phrase) + 3;
	struct report *report = terminal->events->floor ? add(terminal, REPORT_FLOOR, size) : NULL;

	if (!report)
		return;

	char *end = report->bytes;
	report->notice = *notice;
	report->notice.talker = keep_text(&end, notice->talker);
	report->notice.alias = keep_text(&end, notice->alias);
	report->notice.phrase = keep_text(&end, notice->phrase);
}

void report_said(struct terminal *terminal)
{
	if (terminal->events->said)
		add(terminal, REPORT_SAID, 0);
}

void report_call_control(struct terminal *terminal, const struct floor_message *message)
{
	struct report *report = terminal->events->call_control
	                                ? add(terminal, REPORT_CALL_CONTROL, message->fields.left)
	                                : NULL;

	if (!report)
		return;
	report->message = *message;
	report->message.fields.next =
		memcpy(report->bytes, message->fields.next, message->fields.left);
}

void reports_drop(struct terminal *terminal, bool all)
{
	struct report *next = STAILQ_FIRST(&terminal->reports);

	STAILQ_INIT(&terminal->reports);
	for (struct report *report = next; report; report = next) {
		next = STAILQ_NEXT(report, link);
		if (all || report->type != REPORT_CALL_CONTROL)
			free(report);
		else
			STAILQ_INSERT_TAIL(&terminal->reports, report, link);
	}
}
