#pragma once

#include <string.h>

#include "mcptt/base/log.h"

/* One line of the log for each of the text. */
static inline void log_lines(enum log_level level, const char *prefix, const char *text)
{
	while (*text) {
		int length = (int)strcspn(text, "\n");

		log_write(level, "%s%.*s", prefix, length, text);
		text += length + (text[length] == '\n');
	}
}
