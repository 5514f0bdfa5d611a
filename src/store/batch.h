/* The rows of one transaction. A zeroed batch is empty. */
#pragma once

#include "engine.h"
#include "mcptt/base/text.h"
#include "mcptt/store/store.h"

struct batch {
	struct row *rows;
	size_t count;
	size_t room;
	struct text bodies; /* of the rows, one after the other */
};

/* Makes sure that it has room for that many rows in all. */
bool batch_reserve(struct batch *batch, size_t rows);
/* These two need room. */
void batch_delete(struct batch *batch, uint64_t id);
/* NULL, or why the object could not be described; then the batch is as it was. */
const char *batch_save(struct batch *batch, struct stored *stored);
/* Points the rows to their bodies, once nothing more is added. */
void batch_finish(struct batch *batch);
/* Keeps its room for rows. */
void batch_clear(struct batch *batch);
void batch_free(struct batch *batch);
