/* The program that takes this one's place, in the same process: what is now at its path. */
#pragma once

#include <limits.h>

#include "mcptt/base/errand.h"
#include "mcptt/base/text.h"
#include "mcptt/directory/directory.h"
#include "server.h"

struct verdict {
	bool fit;
	struct text problems;     /* why it is not, a line for each */
	const char *breaks_calls; /* see continuity_break() */
};

/* `verdict` lasts until this returns. */
typedef void successor_tried(void *owner, const struct verdict *verdict);

struct successor {
	char program[PATH_MAX]; /* empty if it is unknown */
	const struct server_options *options;

	struct errands *thread; /* NULL until the first trial */
	struct errand trial;
	const struct directory *running; /* NULL unless it is on trial */
	struct verdict verdict;
	successor_tried *done;
	void *owner;
};

/* At the start, before an upgrade can have replaced the file. `options` must last. */
void successor_init(struct successor *successor, const struct server_options *options);
/* Waits for a trial that is under way, whose `done` is still called. */
void successor_free(struct successor *successor);
/*
 * Has it check the configuration, since calls would be lost if it could not start. Does nothing
 * during a trial.
 */
int successor_try(struct successor *successor, struct loop *loop, const struct directory *running,
                  successor_tried *done, void *owner);
/* It takes over the log level and these two switches. Returns only if it failed. */
void successor_run(const struct successor *successor, bool trace, bool drain);
