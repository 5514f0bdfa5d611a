#include "worker.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>

#include "mcptt/base/macros.h"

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

static void *run_thread(void *argument)
{
	struct worker *worker = argument;

	pthread_setname_np(pthread_self(), "media");
	loop_run(worker->loop);
	return NULL;
}

/* A thread inherits its signal mask, and signals are the signalling thread's business. */
static int start_thread(struct worker *worker)
{
	sigset_t all;
	sigset_t before;

	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	int err = -pthread_create(&worker->thread, NULL, run_thread, worker);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	worker->running = !err;
	return err;
}

int worker_start(struct worker **out, struct loop *signalling)
{
	struct worker *worker = calloc(1, sizeof(*worker));

	if (!worker)
		return -ENOMEM;
	worker->outbox.tally = &worker->tally;

	int err = loop_new(&worker->loop);
	if (!err)
		err = mailbox_new(&worker->commands, worker->loop, run_command, worker);
	if (!err)
		err = mailbox_new(&worker->replies, signalling, run_reply, worker);
	if (!err)
		err = start_thread(worker);
	if (err) {
		worker_stop(worker);
		return err;
	}
	*out = worker;
	return 0;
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
	free(worker);
}
