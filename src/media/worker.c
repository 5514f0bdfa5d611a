#include "worker.h"

#include <errno.h>
#include <stdlib.h>

#include "mcptt/base/macros.h"
#include "mcptt/base/thread.h"

static void run_reply(void *worker, struct letter *letter)
{
	struct command *command = CONTAINER_OF(letter, struct command, letter);

	(void)worker;
	command->run(command);
}

static void run_command(void *owner, struct letter *letter)
{
	struct worker *worker = owner;
	struct command *command = CONTAINER_OF(letter, struct command, letter);

	command->run(command);
	outbox_flush(&worker->outbox);
}

void worker_post(struct worker *worker, struct command *command, command_action *action)
{
	command->run = action;
	mailbox_post(worker->commands, &command->letter);
}

void worker_reply(struct worker *worker, struct command *command, command_action *action)
{
	command->run = action;
	mailbox_post(worker->replies, &command->letter);
}

int worker_start(struct worker **out, struct loop *signalling)
{
	struct worker *worker = calloc(1, sizeof(*worker));

	if (!worker)
		return -ENOMEM;
	worker->outbox.tally = &worker->tally;
	sem_init(&worker->released, 0, 0);

	int err = loop_new(&worker->loop);
	if (!err)
		err = mailbox_new(&worker->commands, worker->loop, run_command, worker);
	if (!err)
		err = mailbox_new(&worker->replies, signalling, run_reply, worker);
	if (!err)
		err = thread_start(&worker->thread, worker->loop, "media");
	if (err) {
		worker_stop(worker);
		return err;
	}
	worker->running = true;
	*out = worker;
	return 0;
}

static void stand_still(struct command *command)
{
	sem_wait(&CONTAINER_OF(command, struct worker, hold)->released);
}

void worker_hold(struct worker *worker)
{
	worker_post(worker, &worker->hold, stand_still);
}

void worker_release(struct worker *worker)
{
	sem_post(&worker->released);
}

static void leave_loop(struct command *command)
{
	loop_stop(CONTAINER_OF(command, struct worker, stop)->loop);
}

void worker_stop(struct worker *worker)
{
	if (!worker)
		return;
	if (worker->running) {
		worker_post(worker, &worker->stop, leave_loop);
		pthread_join(worker->thread, NULL);
	}
	mailbox_free(worker->commands);
	mailbox_free(worker->replies);
	loop_free(worker->loop);
	sem_destroy(&worker->released);
	free(worker);
}
