/* Where records lie. It is used by one thread at a time, and may block. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct engine;

struct row {
	uint64_t id;
	const char *kind; /* NULL: the row is to be deleted */
	const char *bytes;
	size_t length;
};

/* The row lasts until it returns. False if memory ran out. */
typedef bool row_reader(void *owner, const struct row *row);

/* Gives every row to `read`, by rising id. Logs why it fails, and then has changed nothing. */
int engine_open(struct engine **out, const char *path, row_reader *read, void *owner);
/* Accepts NULL. */
void engine_close(struct engine *engine);
/*
 * All or none. With `durable`, they and all before them are safe from a power cut when it returns,
 * and else only from the death of the process. NULL, or a constant text that says what failed.
 */
const char *engine_write(struct engine *engine, const struct row *rows, size_t count, bool durable);
