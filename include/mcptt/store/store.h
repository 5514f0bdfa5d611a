/*
 * Records that outlive the process. An object says that it has changed; soon after, between two
 * events of the loop, all that have are described in one batch, which another thread writes as one
 * transaction. So the file always holds the state of one moment, and nothing here waits for a disk.
 *
 * Only the signalling thread calls these. Each accepts a NULL store, and then keeps nothing.
 */
#pragma once

#include <sys/queue.h>

#include "mcptt/store/record.h"

struct store;
struct stored;

struct stored_kind {
	const char *name; /* part of the stored format */
	/* Writes the owner's record. It may touch other objects, which then go in the same batch.
	 */
	void (*save)(struct stored *stored, struct record *record);
	/*
	 * Rebuilds an object, and gives it the record with stored_adopt(). A record that nobody
	 * adopts is deleted; use record_fail() to have the reason logged.
	 */
	void (*restore)(void *context, struct record *record);
};

/* Lives inside its owner. A zeroed one belongs to no store. */
struct stored {
	TAILQ_ENTRY(stored) link;
	struct store *store;
	const struct stored_kind *kind;
	uint64_t id; /* 0 while the owner is not kept */
	bool changed;
	bool written;
};

/* Lives inside its owner. */
struct store_wait {
	TAILQ_ENTRY(store_wait) link;
	struct store *store; /* NULL unless it is waiting */
	uint64_t batch;
	void (*done)(void *owner, bool stored);
	void *owner;
};

struct store_status {
	const char *failure; /* why the last write failed; NULL while all is well */
	uint64_t lag;        /* the age in milliseconds of the oldest change that is not written */
	uint64_t records_written;
	uint64_t failed_writes;
};

/* Creates the file if there is none. Logs why one is refused, and leaves it as it is. */
int store_open(struct store **out, struct loop *loop, const char *path);
/*
 * Writes what has changed, and waits for that. From then on the file stays as it is, whatever is
 * touched or forgotten: so an owner that is freed at exit keeps its record. False if it failed.
 */
bool store_seal(struct store *store);
void store_close(struct store *store);
struct store_status store_status(const struct store *store);

/* Calls `restore` for each record of that kind, the first kept first. Only before the loop runs. */
void store_restore(struct store *store, const struct stored_kind *kind, void *context);
/* After the last of those. Writes what has been touched meanwhile, and waits for that. */
void store_restored(struct store *store);
/* Within `restore`: the object is kept, in the record that is being read. */
void stored_adopt(struct stored *stored, struct record *record);

/* From now on the object is kept. If it is already, the same as stored_touch(). */
void stored_keep(struct stored *stored, struct store *store, const struct stored_kind *kind);
/* It has changed, or is about to. Cheap, and does nothing unless it is kept. */
void stored_touch(struct stored *stored);
/* Deletes its record, if it is kept. Its destructor must call this. */
void stored_forget(struct stored *stored);

/*
 * Calls `done`, through the loop, when all that has been touched so far is safe from a power cut,
 * or when writing has failed. False, and no call, if it is safe already.
 */
bool store_wait(struct store *store, struct store_wait *wait,
                void (*done)(void *owner, bool stored), void *owner);
/* Safe on a zeroed one. */
void store_wait_cancel(struct store_wait *wait);
