#pragma once

#include "batch.h"
#include "mcptt/base/errand.h"

/* A record of the last run. */
struct found {
	STAILQ_ENTRY(found) link;
	struct store *store;
	struct row row;
	const struct stored_kind *kind; /* NULL until it is offered */
	bool adopted;
};

/*
 * One batch at a time is on its way, and one that fails is tried until it is written. Meanwhile
 * changes are only noted, so a full disk costs no more memory than a note for each object.
 */
struct store {
	char *path;
	struct engine *engine;
	struct errands *writer; /* NULL once sealed */
	uint64_t last_id;

	/* What the next batch will hold. */
	TAILQ_HEAD(, stored) changed;
	uint64_t changed_since; /* 0 if nothing has */
	struct batch next;      /* the deletions, with room to delete every written record */
	size_t written_count;
	struct timer gathering;

	/* The one that is on its way. */
	struct batch sent;
	uint64_t sent_number;
	uint64_t sent_since; /* of its oldest change; 0 if there is no such batch */
	bool durable;
	const char *outcome;
	struct errand errand;

	TAILQ_HEAD(, store_wait) waits;
	struct task refusal; /* of those that come while writing fails */
	struct store_status status;

	STAILQ_HEAD(, found) found;
	struct arena found_memory;
};

/* store.c: a deletion that room has been reserved for. */
void store_delete(struct store *store, uint64_t id);
/* Writes all on this thread, while the other has nothing to do. */
bool store_flush(struct store *store);
/* restore.c */
row_reader store_note_found;
