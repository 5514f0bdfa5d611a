/* Appends call records to a file, one to a line, on a thread of its own. */
#pragma once

#include "json.h"
#include "mcptt/base/loop.h"

struct record_file;

struct record_file_status {
	uint64_t written;
	uint64_t lost;
	int failure; /* the errno of the latest attempt, or 0 */
};

/* Its thread starts with the first record_file_open(). */
int record_file_new(struct record_file **out, struct loop *loop);
/* Writes what waits. Accepts NULL. */
void record_file_free(struct record_file *file);
/* Soon closes the file, and opens the one that has this name now. With NULL, none. */
int record_file_open(struct record_file *file, const char *path);
/* Takes over the only reference to `record`, which may be NULL. Never waits for the disk. */
void record_file_add(struct record_file *file, json_t *record);
struct record_file_status record_file_status(const struct record_file *file);
