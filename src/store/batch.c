#include "batch.h"

#include <stdlib.h>

#include "record_private.h"

bool batch_reserve(struct batch *batch, size_t rows)
{
	if (rows <= batch->room)
		return true;

	struct row *larger = reallocarray(batch->rows, 2 * rows, sizeof(*larger));
	if (!larger)
		return false;
	batch->rows = larger;
	batch->room = 2 * rows;
	return true;
}

void batch_delete(struct batch *batch, uint64_t id)
{
	batch->rows[batch->count++] = (struct row){ .id = id };
}

const char *batch_save(struct batch *batch, struct stored *stored)
{
	struct text *bodies = &batch->bodies;
	size_t start = bodies->length;
	struct record record;

	record_begin_writing(&record, bodies);
	stored->kind->save(stored, &record);
	bool failed = record_failed(&record);
	record_end_writing(&record);
	if (failed) {
		bodies->length = start;
		bodies->failed = false;
		return record.failure ? record.failure : "out of memory";
	}
	batch->rows[batch->count++] = (struct row){ .id = stored->id,
		                                    .kind = stored->kind->name,
		                                    .length = bodies->length - start };
	return NULL;
}

void batch_finish(struct batch *batch)
{
	size_t offset = 0;

	for (struct row *row = batch->rows; row < batch->rows + batch->count; row++) {
		if (row->kind)
			row->bytes = batch->bodies.data + offset;
		offset += row->length;
	}
}

void batch_clear(struct batch *batch)
{
	batch->count = 0;
	text_free(&batch->bodies);
}

void batch_free(struct batch *batch)
{
	text_free(&batch->bodies);
	free(batch->rows);
}
