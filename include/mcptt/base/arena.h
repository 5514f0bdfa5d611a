/*
 * Memory that is freed all at once: a parsed message, a directory. A zeroed arena is ready for use.
 * A failed allocation returns NULL and is remembered, so that code which builds a value in many
 * steps can check once, at the end.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "mcptt/base/macros.h"

struct arena {
	struct arena_block *blocks;
	bool failed;
};

/* Zeroed, and aligned for any type. */
void *arena_alloc(struct arena *arena, size_t size);
/* A copy of `length` bytes with a NUL after them. */
char *arena_copy(struct arena *arena, const void *bytes, size_t length);
/* NULL gives NULL, and is no failure. */
char *arena_strdup(struct arena *arena, const char *string);
char *arena_printf(struct arena *arena, const char *format, ...) PRINTF_LIKE(2, 3);
void arena_free(struct arena *arena);
