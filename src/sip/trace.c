#include "trace.h"

#include <string.h>
#include <strings.h>

#include "mcptt/base/log.h"
#include "mcptt/base/str.h"
#include "mcptt/base/text.h"
#include "stack_private.h"

/* How sofia-sip lays out a message: a heading, a rule, the indented lines, and a rule. */
#define INDENT "   "
#define RULE INDENT "------------------------------------------------------------------------"
/* Lines of its log that would only mislead. */
static const char *const false_alarms[] = {
	"tls_init_context", /* it misses its own TLS files, which tls_context.c does without */
	"nta_agent: received garbage from udp", /* each CRLF keep-alive */
};

/* A secret runs from `opening` to the end of its line, or to `closing` if that is given. */
static const struct secret {
	const char *opening;
	const char *closing;
	bool starts_line;
} secrets[] = {
	{ "Authorization", NULL, true },
	{ "Proxy-Authorization", NULL, true },
	{ "k=", NULL, true },
	{ "a=key-mgmt", NULL, false },
	{ "a=crypto", NULL, false },
	{ "mcptt-access-token", "mcptt-access-token", false },
	{ "MKFC-GKTPs", "MKFC-GKTPs", false },
	{ "application/mikey", "\n--", false },
};

static struct {
	struct text line;    /* sofia-sip writes a line in pieces */
	struct text message; /* a secret can span lines */
	unsigned rules_due;
} output;

static const struct secret *secret_at(const char *position, bool starts_line)
{
	for (size_t i = 0; i < COUNT_OF(secrets); i++) {
		if ((starts_line || !secrets[i].starts_line) &&
		    strncasecmp(position, secrets[i].opening, strlen(secrets[i].opening)) == 0)
			return &secrets[i];
	}
	return NULL;
}

/* The end of the line, and of the folded lines that continue it. */
static const char *end_of_line(const char *position)
{
	position = strchrnul(position, '\n');
	while (position[0] && (position[1] == ' ' || position[1] == '\t'))
		position = strchrnul(position + 1, '\n');
	return position;
}

/* Writes the secret's frame without its content, and returns what follows. */
static const char *hide(struct text *out, const char *position, const struct secret *secret)
{
	const char *content = position + strlen(secret->opening);

	text_append(out, position, strlen(secret->opening));
	text_add(out, " [hidden] ");
	if (!secret->closing)
		return end_of_line(content);

	const char *closing = strcasestr(content, secret->closing);
	if (!closing)
		return content + strlen(content);
	text_add(out, secret->closing);
	return closing + strlen(secret->closing);
}

static void log_message(const char *message)
{
	struct text safe = { 0 };

	for (const char *position = message; *position;) {
		const struct secret *secret =
			secret_at(position, position == message || position[-1] == '\n');

		if (secret)
			position = hide(&safe, position, secret);
		else
			text_append(&safe, position++, 1);
	}
	for (char *rest = safe.data; rest && *rest;)
		log_write(LOG_LEVEL_TRACE, "| %s", strsep(&rest, "\n"));
	text_free(&safe);
}

static bool is_false_alarm(const char *line)
{
	for (size_t i = 0; i < COUNT_OF(false_alarms); i++) {
		if (strncmp(line, false_alarms[i], strlen(false_alarms[i])) == 0)
			return true;
	}
	return false;
}

static void take_line(char *line)
{
	bool indented = strncmp(line, INDENT, strlen(INDENT)) == 0;

	if (strncmp(line, "send ", strlen("send ")) == 0 ||
	    strncmp(line, "recv ", strlen("recv ")) == 0) {
		char *time_of_day = strstr(line, " at ");

		if (time_of_day)
			*time_of_day = '\0';
		log_write(LOG_LEVEL_TRACE, "%s", line);
		output.rules_due = 2;
	} else if (output.rules_due && str_equal(line, RULE)) {
		output.rules_due--;
		log_message(text_string(&output.message));
		text_free(&output.message);
	} else if (output.rules_due) {
		text_printf(&output.message, "%s\n", indented ? line + strlen(INDENT) : line);
	} else if (!indented && !is_false_alarm(line)) {
		log_debug("sofia-sip: %s", line);
	}
}

PRINTF_LIKE(2, 0) static void take_output(void *stream, const char *format, va_list arguments)
{
	struct text *line = &output.line;

	(void)stream;
	text_vprintf(line, format, arguments);
	if (!line->failed && (line->length == 0 || line->data[line->length - 1] != '\n'))
		return;
	for (char *rest = line->data; rest && *rest;)
		take_line(strsep(&rest, "\n"));
	text_free(line);
}

void trace_start(void)
{
	su_log_redirect(NULL, take_output, NULL);
}

void trace_stop(void)
{
	text_free(&output.line);
	text_free(&output.message);
}

static bool tracing;

void trace_switch(struct sip_stack *stack, bool on)
{
	tracing = on;
	tport_set_params(nta_agent_tports(stack->agent), TPTAG_LOG(on), TAG_END());
}

bool sip_is_tracing(void)
{
	return tracing;
}
