/* Text for a terminal. Whatever came from the network is shown, and never acted on. */
#pragma once

#include <jansson.h>
#include <stdio.h>

#include "mcptt/base/text.h"

typedef void cell_writer(struct text *out, const json_t *value);

/* A list of these ends with a NULL heading. */
struct column {
	const char *heading;
	const char *key;    /* NULL gives `write` the whole row */
	cell_writer *write; /* NULL: write_value() */
};

/* One line on stderr. */
void complain(const char *format, ...) PRINTF_LIKE(1, 2);
/* Escapes what is not printable. Returns the width; with a NULL `file` it does no more. */
size_t print_safely(FILE *file, const char *text);
/* The same for each of its lines. */
void print_lines(FILE *file, const char *indent, const char *text);

/* "yes" and "no", and commas between the items of a list. */
cell_writer write_value;
void print_table(const struct column *columns, const json_t *rows);
/* One line for each column that has a value. */
void print_fields(const struct column *columns, const json_t *object);
