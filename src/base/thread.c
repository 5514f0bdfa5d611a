#include "mcptt/base/thread.h"

#include <signal.h>

static void *run(void *loop)
{
	loop_run(loop);
	return NULL;
}

/* A thread inherits its signal mask, and signals are the first thread's business. */
int thread_start(pthread_t *thread, struct loop *loop, const char *name)
{
	sigset_t all;
	sigset_t before;

	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	int err = -pthread_create(thread, NULL, run, loop);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	if (!err)
		pthread_setname_np(*thread, name);
	return err;
}
