/* Durations as people and XML Schema write them, in milliseconds. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "mcptt/base/text.h"

enum {
	SECOND = 1000,
	MINUTE = 60 * SECOND,
	HOUR = 60 * MINUTE,
	DAY = 24 * HOUR,
};

/* "500ms", "1.5s", "5m", "1h", "0", or an xs:duration. False for a part of a millisecond. */
bool duration_parse(uint32_t *out, const char *text);
/* In the largest unit that gives a whole number. */
void duration_write(struct text *out, uint32_t duration);
