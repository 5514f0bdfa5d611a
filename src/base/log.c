#include "mcptt/base/log.h"

#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

enum {
	MESSAGE_MAX = 2048,
	ESCAPE_LENGTH = sizeof("\\x00") - 1,
};

static const char *const level_names[] = { "error", "warning", "info", "debug", "trace" };
static _Atomic enum log_level threshold = LOG_LEVEL_INFO;

bool log_set_level(const char *name)
{
	for (enum log_level level = LOG_LEVEL_ERROR; level <= LOG_LEVEL_DEBUG; level++) {
		if (strcmp(name, level_names[level]) == 0) {
			threshold = level;
			return true;
		}
	}
	return false;
}

const char *log_level_name(void)
{
	return level_names[threshold];
}

static size_t write_prefix(char *line, size_t size, enum log_level level)
{
	struct timespec now;
	struct tm utc;

	clock_gettime(CLOCK_REALTIME, &now);
	gmtime_r(&now.tv_sec, &utc);
	size_t length = strftime(line, size, "%Y-%m-%dT%H:%M:%S", &utc);
	return length + (size_t)snprintf(line + length, size - length, ".%03ldZ %s ",
	                                 now.tv_nsec / 1000000, level_names[level]);
}

void log_write(enum log_level level, const char *format, ...)
{
	char message[MESSAGE_MAX];
	char line[64 + MESSAGE_MAX * ESCAPE_LENGTH];
	va_list arguments;

	if (level > threshold && level != LOG_LEVEL_TRACE)
		return;
	va_start(arguments, format);
	vsnprintf(message, sizeof(message), format, arguments);
	va_end(arguments);

	size_t length = write_prefix(line, sizeof(line), level);
	for (const unsigned char *c = (const unsigned char *)message; *c; c++) {
		if (*c < ' ' || *c == 0x7f)
			length += (size_t)snprintf(line + length, ESCAPE_LENGTH + 1, "\\x%02x", *c);
		else
			line[length++] = (char)*c;
	}
	line[length++] = '\n';
	fwrite(line, 1, length, stderr);
}
