#include "trace.h"

#include <stdlib.h>
#include <string.h>

#include "mcptt/base/log.h"
#include "sofia.h"

/* Lines of sofia-sip's log that would only mislead. */
static const char *const false_alarms[] = {
	"tls_init_context", /* it misses its own TLS files, which tls_context.c does without */
	"nta_agent: received garbage from udp", /* each CRLF keep-alive */
	" ",                                    /* what is indented quotes a message */
};

static struct text unfinished_line; /* sofia-sip writes a line in pieces */

void trace_message(const struct sip_tapped *message)
{
	size_t length = sip_tapped_copy(message, NULL, 0);
	char *bytes = malloc(length);
	struct text safe = { 0 };

	log_write(LOG_LEVEL_TRACE, "%s %zu bytes %s %s/[%s]:%u", message->sent ? "send" : "recv",
	          length, message->sent ? "to" : "from", message->transport,
	          address_host(&message->peer).text, address_port(&message->peer));
	if (!bytes)
		return;
	sip_tapped_copy(message, bytes, length);
	sip_tap_censor(&safe, bytes, length);
	for (char *rest = safe.data; rest && *rest;)
		log_write(LOG_LEVEL_TRACE, "| %s", strsep(&rest, "\n"));
	text_free(&safe);
	free(bytes);
}

static void take_line(const char *line)
{
	for (size_t i = 0; i < COUNT_OF(false_alarms); i++) {
		if (strncmp(line, false_alarms[i], strlen(false_alarms[i])) == 0)
			return;
	}
	log_debug("sofia-sip: %s", line);
}

PRINTF_LIKE(2, 0) static void take_output(void *stream, const char *format, va_list arguments)
{
	struct text *line = &unfinished_line;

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
	text_free(&unfinished_line);
}
