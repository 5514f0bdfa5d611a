/* The program that takes this one's place, in the same process: what is now at its path. */
#pragma once

#include <limits.h>

#include "mcptt/base/errand.h"

typedef void successor_tried(void *owner, bool fit);

struct successor {
	char program[PATH_MAX]; /* empty if it is unknown */
	char *const *arguments;
	const char *config;

	struct errands *thread; /* NULL until the first trial */
	struct errand trial;
	bool on_trial;
	bool fit;
	successor_tried *done;
	void *owner;
};

/* At the start, before an upgrade can have replaced the file. Both arguments must last. */
void successor_init(struct successor *successor, char *const *arguments, const char *config);
/* Waits for a trial that is under way, whose `done` is still called. */
void successor_free(struct successor *successor);
/*
 * Has it check the configuration, since calls would be lost if it could not start. Does nothing
 * during a trial.
 */
int successor_try(struct successor *successor, struct loop *loop, successor_tried *done,
                  void *owner);
/* Returns only if it failed. */
void successor_run(const struct successor *successor);
