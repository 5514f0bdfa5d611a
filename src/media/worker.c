#include "worker.h"

#include <errno.h>
#include <stdlib.h>

#include "mcptt/base/macros.h"
#include "mcptt/base/thread.h"

static void run(void *worker, struct letter *letter)
{
	struct command *command = CONTAINER_OF(letter, struct command, letter);

	(void)worker;
	command->run(command);
}

static struct letter *letter_of(struct command *command, command_action *action)
{
	command->run = action;
	return &command->letter;
}

void worker_post(struct worker *worker, struct command *command, command_action *action)
{
	courier_post(&worker->to_worker, letter_of(command, action), HASTE_PROMPT);
}

void worker_post_at_leisure(struct worker *worker, struct command *command, command_action *action)
{
	courier_post(&worker->to_worker, letter_of(command, action), HASTE_NONE);
}

void worker_post_now(struct worker *worker, struct command *command, command_action *action)
{
	mailbox_post(worker->commands, letter_of(command, action));
}

static void reply_promptly(void *owner, void *letter)
{
	struct worker *worker = owner;

	courier_post(&worker->to_signalling, letter, HASTE_PROMPT);
}

static void reply_at_leisure(void *owner, void *letter)
{
	struct worker *worker = owner;

	courier_post(&worker->to_signalling, letter, HASTE_NONE);
}

void worker_reply(struct worker *worker, struct command *command, command_action *action)
{
	outbox_then(&worker->outbox, reply_promptly, letter_of(command, action));
}

void worker_reply_at_leisure(struct worker *worker, struct command *command, command_action *action)
{
	outbox_then(&worker->outbox, reply_at_leisure, letter_of(command, action));
}

static int open_mailboxes(struct worker *worker, struct loop *signalling)
{
	int err = mailbox_new(&worker->commands, worker->loop, run, worker);

	if (!err)
		err = mailbox_new(&worker->replies, signalling, run, worker);
	if (err)
		return err;
	courier_init(&worker->to_worker, signalling, worker->commands);
	courier_init(&worker->to_signalling, worker->loop, worker->replies);
	return 0;
}

int worker_start(struct worker **out, struct loop *signalling, int *without_ring)
{
	struct worker *worker = calloc(1, sizeof(*worker));

	if (!worker)
		return -ENOMEM;
	sem_init(&worker->released, 0, 0);

	int err = loop_new(&worker->loop);
	if (!err)
		err = open_mailboxes(worker, signalling);
	if (!err)
		err = intake_open(&worker->intake, worker->loop, &worker->outbox);
	if (!err) {
		*without_ring = sender_open(&worker->sender, &worker->tally);
		outbox_init(&worker->outbox, worker->loop, &worker->sender, worker);
		err = thread_start(&worker->thread, worker->loop, "media");
	}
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
	worker_post_now(worker, &worker->hold, stand_still);
}

void worker_release(struct worker *worker)
{
	sem_post(&worker->released);
}

static void leave_loop(struct command *command)
{
	struct worker *worker = CONTAINER_OF(command, struct worker, stop);

	outbox_flush(&worker->outbox);
	loop_stop(worker->loop);
}

void worker_stop(struct worker *worker)
{
	if (!worker)
		return;
	if (worker->running) {
		worker_post_now(worker, &worker->stop, leave_loop);
		pthread_join(worker->thread, NULL);
	}
	mailbox_free(worker->commands);
	mailbox_free(worker->replies);
	courier_stop(&worker->to_worker);
	courier_stop(&worker->to_signalling);
	intake_close(&worker->intake);
	sender_close(&worker->sender);
	loop_free(worker->loop);
	sem_destroy(&worker->released);
	free(worker);
}
