/*
 * The files of a key folder (docs/keys.md): a line that gives the kind and the version, then lines
 * of a name and values. Their text may be secret, so it lives in one buffer that is wiped.
 */
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "mcptt/base/text.h"

struct key_file_kind {
	const char *name;
	const char *suffix;
	bool secret;
};

/* Reading and writing remember the first failure, in `err` and `why`: check once, on closing. */
struct key_file {
	char path[PATH_MAX];
	const struct key_file_kind *kind;
	struct text *why;
	int err;
	char *text;
	size_t length;
	char *next; /* what has not been read */
	unsigned line;
};

/* Names the file of `owner`, a user or a KMS. key_file_close() must follow. */
void key_file_name(struct key_file *file, const struct key_file_kind *kind, const char *folder,
                   const char *owner, struct text *why);
/* The same for a file whose name is known. */
void key_file_at(struct key_file *file, const struct key_file_kind *kind, const char *folder,
                 const char *name, struct text *why);
/* Returns the first failure, or 0. */
int key_file_close(struct key_file *file);
void key_file_fail(struct key_file *file, int err, const char *format, ...) PRINTF_LIKE(3, 4);

/* Refuses a file that others may change, and a secret one that they may read. */
void key_file_load(struct key_file *file);
/* Whether the next line has this name. */
bool key_file_has(const struct key_file *file, const char *name);
/* Each takes the next line, which must have this name. */
void key_file_get_word(struct key_file *file, const char *name, char *out, size_t size);
uint32_t key_file_get_number(struct key_file *file, const char *name);
void key_file_get_hex(struct key_file *file, const char *name, uint8_t *out, size_t size);
void key_file_expect_end(struct key_file *file);

void key_file_begin(struct key_file *file);
void key_file_put_word(struct key_file *file, const char *name, const char *word);
void key_file_put_number(struct key_file *file, const char *name, uint32_t number);
void key_file_put_hex(struct key_file *file, const char *name, const uint8_t *bytes, size_t size);
/* All of it or nothing, and for its owner alone. -EEXIST unless `replace`. */
void key_file_save(struct key_file *file, bool replace);
