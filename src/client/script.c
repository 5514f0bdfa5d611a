#include "script.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "event.h"
#include "mcptt/base/str.h"
#include "mcptt/directory/duration.h"

enum {
	LINE_MAX_LENGTH = PATH_MAX,
	REMEMBERED_EVENTS = 64,
	EVENT_NAME_SIZE = 32,
};

struct script {
	const struct script_events *events;
	void *owner;
	struct event *readable; /* NULL for a file, which cannot be waited for, and need not be */
	struct task advance;
	bool at_end;
	char input[LINE_MAX_LENGTH + 1];
	size_t length;

	struct timer sleep;
	char awaited[EVENT_NAME_SIZE];
	/* Since the last order: an event may come before the line that waits for it is read. */
	const char *seen[REMEMBERED_EVENTS];
	size_t seen_count;
};

static const struct verb {
	const char *name;
	enum order order;
} verbs[] = {
	{ "press", ORDER_PRESS },
	{ "release", ORDER_RELEASE },
	{ "say", ORDER_SAY },
	{ "position", ORDER_POSITION },
	{ "answer", ORDER_ANSWER },
	{ "hang-up", ORDER_HANG_UP },
	{ "emergency", ORDER_EMERGENCY },
	{ "imminent-peril", ORDER_IMMINENT_PERIL },
	{ "cancel", ORDER_CANCEL },
	{ "quit", ORDER_QUIT },
};

static void forget_events(struct script *script, size_t count)
{
	script->seen_count -= count;
	memmove(script->seen, script->seen + count, script->seen_count * sizeof(*script->seen));
}

static bool is_held(struct script *script)
{
	for (size_t i = 0; script->awaited[0] && i < script->seen_count; i++) {
		if (str_equal(script->seen[i], script->awaited)) {
			forget_events(script, i + 1);
			script->awaited[0] = '\0';
		}
	}
	return script->awaited[0] || timer_running(&script->sleep);
}

/* This and the next give NULL, or what is wrong with the line. */
static const char *give_order(struct script *script, const char *name, const char *argument)
{
	for (const struct verb *verb = verbs; verb < verbs + COUNT_OF(verbs); verb++) {
		if (!str_equal(verb->name, name))
			continue;
		if ((verb->order == ORDER_SAY) != (argument[0] != '\0'))
			return argument[0] ? "it takes no argument" : "it takes a file";
		forget_events(script, script->seen_count);
		script->events->order(script->owner, verb->order, argument);
		return NULL;
	}
	return "there is no such command";
}

static const char *obey(struct script *script, const char *name, const char *argument)
{
	uint32_t duration;

	if (str_equal(name, "wait")) {
		if (!event_exists(argument))
			return "there is no such event";
		snprintf(script->awaited, sizeof(script->awaited), "%s", argument);
	} else if (str_equal(name, "sleep")) {
		if (!duration_parse(&duration, argument))
			return "it takes a duration such as 500ms or 2s";
		timer_start(&script->sleep, duration);
	} else if (name[0] && name[0] != '#') {
		return give_order(script, name, argument);
	}
	return NULL;
}

static void give_up(struct script *script, const char *line, const char *why)
{
	script->at_end = true;
	script->length = 0;
	script->events->mistaken(script->owner, line, why);
}

/* False if there is no whole line. */
static bool take_line(struct script *script)
{
	const char *end = memchr(script->input, '\n', script->length);
	char line[sizeof(script->input)];

	if (!end)
		return false;

	size_t length = (size_t)(end - script->input);
	memcpy(line, script->input, length);
	line[length] = '\0';
	script->length -= length + 1;
	memmove(script->input, end + 1, script->length);

	char *name = str_trim(line);
	char *argument = name + strcspn(name, " \t");
	if (*argument)
		*argument++ = '\0';

	const char *why = obey(script, name, str_trim(argument));
	if (why)
		give_up(script, name, why);
	return true;
}

static void read_more(evutil_socket_t input, short what, void *owner)
{
	struct script *script = owner;
	ssize_t count =
		read(input, script->input + script->length, LINE_MAX_LENGTH - script->length);

	(void)what;
	if (count > 0) {
		script->length += (size_t)count;
	} else if (count == 0 || (errno != EINTR && errno != EAGAIN)) {
		script->input[script->length++] = '\n';
		script->at_end = true;
	}
	task_queue(&script->advance);
}

static void advance(void *owner)
{
	struct script *script = owner;

	while (!is_held(script) && take_line(script))
		continue;
	if (is_held(script) || script->at_end)
		return;
	if (script->length == LINE_MAX_LENGTH)
		give_up(script, "...", "the line is too long");
	else if (script->readable)
		event_add(script->readable, NULL);
	else
		read_more(STDIN_FILENO, EV_READ, script);
}

int script_open(struct script **out, struct loop *loop, const struct script_events *events,
                void *owner)
{
	struct script *script = calloc(1, sizeof(*script));
	struct stat input = { 0 };

	if (!script)
		return -ENOMEM;
	script->events = events;
	script->owner = owner;
	task_init(&script->advance, loop, advance, script);
	timer_init(&script->sleep, loop, advance, script);
	/* Reading the terminal from the background would stop the process. */
	script->at_end = fstat(STDIN_FILENO, &input) != 0 ||
	                 (isatty(STDIN_FILENO) && tcgetpgrp(STDIN_FILENO) != getpgrp());
	if (S_ISFIFO(input.st_mode) || S_ISSOCK(input.st_mode) || isatty(STDIN_FILENO)) {
		script->readable =
			event_new(loop_base(loop), STDIN_FILENO, EV_READ, read_more, script);
		if (!script->readable) {
			script_close(script);
			return -ENOMEM;
		}
	}
	task_queue(&script->advance);
	*out = script;
	return 0;
}

void script_close(struct script *script)
{
	if (!script)
		return;
	if (script->readable)
		event_free(script->readable);
	task_cancel(&script->advance);
	timer_stop(&script->sleep);
	free(script);
}

const char *script_awaited(struct script *script)
{
	return is_held(script) && script->awaited[0] ? script->awaited : NULL;
}

void script_note(struct script *script, const char *event)
{
	if (script->seen_count == REMEMBERED_EVENTS)
		forget_events(script, 1);
	script->seen[script->seen_count++] = event;
	if (script->awaited[0])
		task_queue(&script->advance);
}
