#include "mcptt/base/errand.h"

#include <errno.h>
#include <stdlib.h>

#include "mcptt/base/macros.h"
#include "mcptt/base/thread.h"

struct errands {
	pthread_t thread;
	bool running;
	struct loop *loop; /* the thread's */
	struct mailbox *sent;
	struct mailbox *finished;
	struct errand last;
};

static void work(void *owner, struct letter *letter)
{
	const struct errands *errands = owner;
	struct errand *errand = CONTAINER_OF(letter, struct errand, letter);
	bool reports = errand->done != NULL;

	errand->work(errand->owner);
	if (reports)
		mailbox_post(errands->finished, letter);
}

static void report(void *owner, struct letter *letter)
{
	struct errand *errand = CONTAINER_OF(letter, struct errand, letter);

	(void)owner;
	errand->done(errand->owner);
}

int errands_start(struct errands **out, struct loop *loop, const char *name)
{
	struct errands *errands = calloc(1, sizeof(*errands));

	if (!errands)
		return -ENOMEM;

	int err = loop_new(&errands->loop);
	if (!err)
		err = mailbox_new(&errands->sent, errands->loop, work, errands);
	if (!err)
		err = mailbox_new(&errands->finished, loop, report, errands);
	if (!err)
		err = thread_start(&errands->thread, errands->loop, name);
	if (err) {
		errands_stop(errands);
		return err;
	}
	errands->running = true;
	*out = errands;
	return 0;
}

static void leave_loop(void *loop)
{
	loop_stop(loop);
}

void errands_stop(struct errands *errands)
{
	if (!errands)
		return;
	if (errands->running) {
		errands->last = (struct errand){ .work = leave_loop, .owner = errands->loop };
		errands_send(errands, &errands->last);
		pthread_join(errands->thread, NULL);
	}
	mailbox_free(errands->sent);
	mailbox_free(errands->finished);
	loop_free(errands->loop);
	free(errands);
}

void errands_send(struct errands *errands, struct errand *errand)
{
	mailbox_post(errands->sent, &errand->letter);
}
