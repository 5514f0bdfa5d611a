/*
 * A growing string. A zeroed one is empty. After a failed allocation it takes nothing more and
 * `failed` is set: check once, at the end.
 */
#pragma once

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

#include "mcptt/base/macros.h"

struct text {
	char *data; /* NULL while empty, else ends in a NUL that `length` does not count */
	size_t length;
	size_t capacity;
	bool failed;
};

void text_append(struct text *text, const void *bytes, size_t length);
void text_add(struct text *text, const char *string);
void text_printf(struct text *text, const char *format, ...) PRINTF_LIKE(2, 3);
void text_vprintf(struct text *text, const char *format, va_list arguments) PRINTF_LIKE(2, 0);
/* Never NULL. */
const char *text_string(const struct text *text);
/* For one that is kept for long: gives back the room to grow. */
void text_shrink(struct text *text);
/* Leaves it empty and usable. */
void text_free(struct text *text);
