#include "reloader.h"

#include <errno.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>

#include "log_lines.h"
#include "mcptt/base/errand.h"
#include "mcptt/base/log.h"
#include "mcptt/directory/reload.h"

struct asker {
	STAILQ_ENTRY(asker) link;
	reload_done *done;
	void *owner;
};

STAILQ_HEAD(askers, asker);

/* What open_memstream() fills. */
struct lines {
	char *text;
	size_t length;
};

struct reloader {
	struct node *node;
	const char *path;
	struct asker always;
	struct errands *thread; /* NULL while it stops */
	bool busy;
	bool wanted; /* since the reload that is under way began */
	struct askers waiting;

	/* Of the reload that is under way. */
	struct errand errand;
	struct askers served;
	const struct directory *directory; /* the running one, then the new, then the old */
	struct lines problems;
	struct lines needs_restart;
};

/* The malloc_trim() of mimalloc, if the program is linked with that. */
extern void mi_collect(bool force) __attribute__((weak));

static void begin(struct reloader *reloader);

static void load(void *owner)
{
	struct reloader *reloader = owner;
	const struct directory *running = reloader->directory;
	FILE *problems = open_memstream(&reloader->problems.text, &reloader->problems.length);
	FILE *names =
		open_memstream(&reloader->needs_restart.text, &reloader->needs_restart.length);

	reloader->directory = problems && names
	                              ? directory_reload(running, reloader->path, problems, names)
	                              : NULL;
	if (problems)
		fclose(problems);
	if (names)
		fclose(names);
	directory_unref(running);
}

/* Freeing a large snapshot takes time too, and malloc would keep its pages. */
static void dispose(void *owner)
{
	struct reloader *reloader = owner;

	directory_unref(reloader->directory);
	malloc_trim(0);
	if (mi_collect)
		mi_collect(true);
}

static void go_on(void *owner)
{
	struct reloader *reloader = owner;

	reloader->busy = false;
	if (reloader->wanted && reloader->thread)
		begin(reloader);
}

static void log_outcome(const struct reloader *reloader, const struct reload_outcome *outcome)
{
	const struct directory *directory = reloader->node->directory;

	log_lines(outcome->applied ? LOG_LEVEL_WARNING : LOG_LEVEL_ERROR, "", outcome->problems);
	log_lines(LOG_LEVEL_WARNING, "this change needs a restart: ", outcome->needs_restart);
	if (outcome->applied)
		log_info("reloaded %s (users: %zu, groups: %zu, peers: %zu)", reloader->path,
		         directory->user_count, directory->group_count, directory->peer_count);
	else
		log_error("did not reload %s: nothing has changed", reloader->path);
}

/* With no outcome, nobody is told. */
static void dismiss(struct askers *askers, const struct reload_outcome *outcome)
{
	struct asker *asker;

	while ((asker = STAILQ_FIRST(askers))) {
		STAILQ_REMOVE_HEAD(askers, link);
		if (outcome)
			asker->done(asker->owner, outcome);
		free(asker);
	}
}

static void swap(struct reloader *reloader)
{
	const char *problems = reloader->problems.text;
	const char *needs_restart = reloader->needs_restart.text;
	const struct reload_outcome outcome = {
		.applied = reloader->directory != NULL,
		.problems = problems && needs_restart ? problems : "out of memory\n",
		.needs_restart = needs_restart ? needs_restart : "",
	};

	if (outcome.applied)
		reloader->directory = node_swap_directory(reloader->node, reloader->directory);
	reloader->always.done(reloader->always.owner, &outcome);
	log_outcome(reloader, &outcome);
	dismiss(&reloader->served, &outcome);
	reloader->errand = (struct errand){ .work = dispose, .done = go_on, .owner = reloader };
	errands_send(reloader->thread, &reloader->errand);
}

static void take_loaded(void *owner)
{
	struct reloader *reloader = owner;

	if (reloader->thread)
		swap(reloader);
	else
		directory_unref(reloader->directory);
	free(reloader->problems.text);
	free(reloader->needs_restart.text);
	reloader->problems = reloader->needs_restart = (struct lines){ 0 };
}

static void begin(struct reloader *reloader)
{
	reloader->busy = true;
	reloader->wanted = false;
	STAILQ_CONCAT(&reloader->served, &reloader->waiting);
	reloader->directory = directory_ref(reloader->node->directory);
	reloader->errand = (struct errand){ .work = load, .done = take_loaded, .owner = reloader };
	errands_send(reloader->thread, &reloader->errand);
}

bool reloader_ask(struct reloader *reloader, reload_done *done, void *owner)
{
	if (done) {
		struct asker *asker = malloc(sizeof(*asker));

		if (!asker)
			return false;
		*asker = (struct asker){ .done = done, .owner = owner };
		STAILQ_INSERT_TAIL(&reloader->waiting, asker, link);
	}
	reloader->wanted = true;
	if (!reloader->busy)
		begin(reloader);
	return true;
}

int reloader_start(struct reloader **out, struct node *node, const char *path, reload_done *done,
                   void *owner)
{
	struct reloader *reloader = calloc(1, sizeof(*reloader));

	if (!reloader)
		return -ENOMEM;
	reloader->node = node;
	reloader->path = path;
	reloader->always = (struct asker){ .done = done, .owner = owner };
	STAILQ_INIT(&reloader->waiting);
	STAILQ_INIT(&reloader->served);

	int err = errands_start(&reloader->thread, node->loop, "reload");
	if (err) {
		reloader_stop(reloader);
		return err;
	}
	*out = reloader;
	return 0;
}

void reloader_stop(struct reloader *reloader)
{
	if (!reloader)
		return;

	struct errands *thread = reloader->thread;
	reloader->thread = NULL;
	errands_stop(thread);
	dismiss(&reloader->waiting, NULL);
	dismiss(&reloader->served, NULL);
	free(reloader);
}
