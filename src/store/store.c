/* Gathers changes into batches, and has them written. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "mcptt/base/log.h"
#include "store_private.h"

enum {
	/* The steps of a call's set-up share one batch, and the shortest calls need none. */
	GATHER_MS = 50,
	RETRY_MS = 1000,
};

static void schedule(struct store *store)
{
	if (store->writer && store->changed_since && !store->sent_since) {
		uint64_t age = loop_now() - store->changed_since;
		bool at_once = age >= GATHER_MS || !TAILQ_EMPTY(&store->waits);

		timer_start(&store->gathering, at_once ? 0 : GATHER_MS - age);
	}
}

static void note_change(struct store *store)
{
	if (store->changed_since)
		return;
	store->changed_since = loop_now();
	schedule(store);
}

void stored_touch(struct stored *stored)
{
	if (!stored->id || stored->changed)
		return;
	stored->changed = true;
	TAILQ_INSERT_TAIL(&stored->store->changed, stored, link);
	note_change(stored->store);
}

void stored_keep(struct stored *stored, struct store *store, const struct stored_kind *kind)
{
	if (store && !stored->id)
		*stored = (struct stored){ .store = store, .kind = kind, .id = ++store->last_id };
	stored_touch(stored);
}

void store_delete(struct store *store, uint64_t id)
{
	store->written_count--;
	batch_delete(&store->next, id);
	note_change(store);
}

void stored_forget(struct stored *stored)
{
	if (stored->changed)
		TAILQ_REMOVE(&stored->store->changed, stored, link);
	if (stored->written)
		store_delete(stored->store, stored->id);
	*stored = (struct stored){ 0 };
}

/* Tells those that wait for batches up to that one. */
static void answer_waits(struct store *store, uint64_t batch, bool stored)
{
	struct store_wait *wait;

	while ((wait = TAILQ_FIRST(&store->waits)) && wait->batch <= batch) {
		store_wait_cancel(wait);
		wait->done(wait->owner, stored);
	}
}

static void refuse_waits(void *owner)
{
	answer_waits(owner, UINT64_MAX, false);
}

static void note_failure(struct store *store, const char *why)
{
	if (!store->status.failure)
		log_error(
			"cannot write the store %s: %s; calls go on, but would not survive a crash",
			store->path, why);
	store->status.failure = why;
	store->status.failed_writes++;
	refuse_waits(store);
}

/* An object stays in the list while it is saved, so that touching it again adds nothing. */
static const char *save_changed(struct store *store)
{
	struct stored *stored;

	while ((stored = TAILQ_FIRST(&store->changed))) {
		if (!batch_reserve(&store->next, store->next.count + store->written_count + 2))
			return "out of memory";

		const char *failure = batch_save(&store->next, stored);
		if (failure && strcmp(failure, "out of memory") == 0)
			return failure;
		if (failure)
			log_error("a record of the kind %s cannot be stored: %s",
			          stored->kind->name, failure);
		TAILQ_REMOVE(&store->changed, stored, link);
		stored->changed = false;
		store->written_count += !failure && !stored->written;
		stored->written |= !failure;
	}
	return NULL;
}

/* Makes `next` the batch that is on its way. NULL, or why that has to be tried again. */
static const char *gather(struct store *store)
{
	const char *failure = save_changed(store);

	if (!failure && !batch_reserve(&store->sent, store->written_count))
		failure = "out of memory";
	if (failure)
		return failure;

	struct batch empty = store->sent;
	store->sent = store->next;
	store->next = empty;
	batch_finish(&store->sent);
	store->sent_number++;
	store->sent_since = store->changed_since;
	store->changed_since = 0;
	store->durable = !TAILQ_EMPTY(&store->waits);
	return NULL;
}

static void write_batch(void *owner)
{
	struct store *store = owner;

	store->outcome =
		engine_write(store->engine, store->sent.rows, store->sent.count, store->durable);
}

static void take_outcome(void *owner)
{
	struct store *store = owner;

	if (store->outcome) {
		note_failure(store, store->outcome);
		timer_start(&store->gathering, RETRY_MS);
		return;
	}
	if (store->status.failure)
		log_info("the store %s is written again", store->path);
	store->status.failure = NULL;
	store->status.records_written += store->sent.count;
	store->sent_since = 0;
	batch_clear(&store->sent);
	answer_waits(store, store->sent_number, true);
	schedule(store);
}

/* A timer, not a task: it comes when every leg has delivered what was on its way. */
static void send_batch(void *owner)
{
	struct store *store = owner;
	const char *failure = store->sent_since ? NULL : gather(store);

	if (failure) {
		note_failure(store, failure);
		timer_start(&store->gathering, RETRY_MS);
		return;
	}
	errands_send(store->writer, &store->errand);
}

bool store_wait(struct store *store, struct store_wait *wait,
                void (*done)(void *owner, bool stored), void *owner)
{
	if (!store || !store->writer || (!store->changed_since && !store->sent_since))
		return false;
	*wait = (struct store_wait){ .store = store,
		                     .batch = store->sent_number + (store->changed_since != 0),
		                     .done = done,
		                     .owner = owner };
	TAILQ_INSERT_TAIL(&store->waits, wait, link);
	if (store->status.failure)
		task_queue(&store->refusal);
	else
		schedule(store);
	return true;
}

void store_wait_cancel(struct store_wait *wait)
{
	if (wait->store)
		TAILQ_REMOVE(&wait->store->waits, wait, link);
	wait->store = NULL;
}

struct store_status store_status(const struct store *store)
{
	if (!store)
		return (struct store_status){ 0 };

	struct store_status status = store->status;
	uint64_t since = store->sent_since ? store->sent_since : store->changed_since;
	/* Never 0 while something waits, so that 0 means that all is written. */
	status.lag = since ? loop_now() - since + 1 : 0;
	return status;
}

int store_open(struct store **out, struct loop *loop, const char *path)
{
	struct store *store = calloc(1, sizeof(*store));

	if (!store)
		return -ENOMEM;
	TAILQ_INIT(&store->changed);
	TAILQ_INIT(&store->waits);
	STAILQ_INIT(&store->found);
	timer_init(&store->gathering, loop, send_batch, store);
	task_init(&store->refusal, loop, refuse_waits, store);
	store->errand =
		(struct errand){ .work = write_batch, .done = take_outcome, .owner = store };
	/* No id is used twice, though its record is gone: another may still name it. */
	store->last_id = calendar_now() * 1000;
	store->path = strdup(path);

	int err =
		store->path ? engine_open(&store->engine, path, store_note_found, store) : -ENOMEM;
	if (!err)
		err = errands_start(&store->writer, loop, "store");
	if (err) {
		store_close(store);
		return err;
	}
	*out = store;
	return 0;
}

static bool write_now(struct store *store)
{
	store->durable = true;
	write_batch(store);
	take_outcome(store);
	return !store->outcome;
}

bool store_flush(struct store *store)
{
	if (store->sent_since && !write_now(store))
		return false;
	if (!store->changed_since)
		return true;
	if (gather(store))
		return false;
	timer_stop(&store->gathering);
	return write_now(store);
}

bool store_seal(struct store *store)
{
	if (!store || !store->writer)
		return true;

	struct errands *writer = store->writer;
	store->writer = NULL;
	errands_stop(writer);

	bool written = store_flush(store);
	timer_stop(&store->gathering);
	engine_close(store->engine);
	store->engine = NULL;
	return written;
}

void store_close(struct store *store)
{
	if (!store)
		return;

	struct errands *writer = store->writer;
	store->writer = NULL;
	errands_stop(writer);
	timer_stop(&store->gathering);
	task_cancel(&store->refusal);
	engine_close(store->engine);
	batch_free(&store->next);
	batch_free(&store->sent);
	arena_free(&store->found_memory);
	free(store->path);
	free(store);
}
