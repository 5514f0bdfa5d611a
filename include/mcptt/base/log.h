/*
 * One line on stderr for each call of log_write(). Control characters are escaped, so text from a
 * peer cannot forge a line. Not for the packet path.
 */
#pragma once

#include <stdbool.h>

#include "mcptt/base/macros.h"

enum log_level {
	LOG_LEVEL_ERROR,
	LOG_LEVEL_WARNING,
	LOG_LEVEL_INFO,
	LOG_LEVEL_DEBUG,
	LOG_LEVEL_TRACE, /* the SIP trace: it has its own switch, and no level hides it */
};

/* Takes "error", "warning", "info" or "debug"; false for anything else. */
bool log_set_level(const char *name);
const char *log_level_name(void);
void log_write(enum log_level level, const char *format, ...) PRINTF_LIKE(2, 3);

#define log_error(...) log_write(LOG_LEVEL_ERROR, __VA_ARGS__)
#define log_warning(...) log_write(LOG_LEVEL_WARNING, __VA_ARGS__)
#define log_info(...) log_write(LOG_LEVEL_INFO, __VA_ARGS__)
#define log_debug(...) log_write(LOG_LEVEL_DEBUG, __VA_ARGS__)
