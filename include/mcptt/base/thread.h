/* A thread that runs a loop of its own. */
#pragma once

#include <pthread.h>

#include "mcptt/base/loop.h"

/*
 * Runs `loop` until loop_stop(). The thread takes no signals. `name` is a constant text of at most
 * 15 characters, for top and perf.
 */
int thread_start(pthread_t *thread, struct loop *loop, const char *name);
