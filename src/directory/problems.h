/* What is wrong with the files, gathered so that one run reports all of it in order. */
#pragma once

#include <stdio.h>

#include "mcptt/base/arena.h"

/* The format for a name or value from the file, which may be of any length. */
#define QUOTED "\"%.100s\""

/* A zeroed one is empty. */
struct problems {
	struct problem *list;
	struct arena arena;
	const char *file;   /* that the next problem is in; it outlives the list */
	bool failed;        /* there is more than warnings */
	bool out_of_memory; /* set by whoever could not finish for that reason */
};

/* Line 0 is the file as a whole. */
void problem(struct problems *problems, unsigned line, const char *format, ...) PRINTF_LIKE(3, 4);
/* The same, for what does not fail the load. */
void warning(struct problems *problems, unsigned line, const char *format, ...) PRINTF_LIKE(3, 4);
bool problems_found(const struct problems *problems);
/* One line for each, whatever bytes the file gave it. A lack of memory is put to `path`. */
void problems_write(struct problems *problems, const char *path, FILE *stream);
void problems_free(struct problems *problems);
