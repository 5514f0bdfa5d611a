/* What the store needs of a record: to begin and end one, in either direction. */
#pragma once

#include <msgpack.h>

#include "mcptt/base/text.h"
#include "mcptt/store/record.h"

enum {
	RECORD_DEPTH_MAX = 12
};

/* A map or list that has been entered. */
struct level {
	size_t count;                 /* the values written, or the items read */
	size_t head;                  /* writing: where its count stands in `out` */
	const msgpack_object *object; /* reading */
};

struct record {
	const char *failure;
	struct level levels[RECORD_DEPTH_MAX];
	size_t depth;

	struct text *out; /* NULL when reading */
	msgpack_packer packer;

	msgpack_unpacked tree;
	struct arena *arena;
	struct arena scratch;
	struct found *found; /* what the store knows of it */
};

void record_begin_writing(struct record *record, struct text *out);
void record_end_writing(struct record *record);
/* `bytes` must last until the end. If they are no record, it has failed, and is empty. */
void record_begin_reading(struct record *record, const char *bytes, size_t length);
void record_end_reading(struct record *record);

/* For record_values.c. False if there is no need to write the value, which otherwise must follow.
 */
bool record_write_name(struct record *record, const char *name, bool present);
/* NULL if it is absent, or is of another type, which fails the record. */
const msgpack_object *record_find(struct record *record, const char *name,
                                  msgpack_object_type type);
