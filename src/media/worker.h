/* A thread that carries the packets of some bridges, and the commands that pass between threads. */
#pragma once

#include <pthread.h>
#include <semaphore.h>

#include "courier.h"
#include "inbox.h"
#include "intake.h"
#include "mcptt/media/floor_view.h"
#include "outbox.h"

struct command;
typedef void command_action(struct command *command);

/* Lies inside what it is about. It may be posted again once its action has begun. */
struct command {
	struct letter letter;
	command_action *run;
};

/* One mailbox each way, so commands run in the order they were posted, and so do replies. */
struct worker {
	pthread_t thread;
	struct mailbox *commands;
	struct mailbox *replies;
	struct tally tally;
	_Atomic uint64_t grant_counts[GRANT_TIME_BUCKETS];
	_Atomic uint64_t grant_time;
	sem_t released;

	/* The signalling thread's. */
	bool running;
	size_t load; /* bridges and endpoints */
	struct command hold, stop;
	struct courier to_worker;

	/* The worker's. */
	struct loop *loop;
	const struct port *reading; /* the port being read; NULL once it is closed or moved */
	bool granted; /* the datagram that is being handled has won its sender the floor */
	struct courier to_signalling;
	struct sender sender;
	struct intake intake;
	/* Two, since a floor message may wait while the speech before it is read. */
	struct inbox speech_inbox, control_inbox;
	uint8_t repacked[2 * DATAGRAM_MAX];
	struct outbox outbox;
};

/* Replies run on `signalling`. Sets `without_ring` as sender_open() returns it. */
int worker_start(struct worker **out, struct loop *signalling, int *without_ring);
/* Waits for the commands that are left, and runs their replies. Accepts NULL. */
void worker_stop(struct worker *worker);

/*
 * From the signalling thread: runs `action` on the worker, before it handles another packet. If
 * none comes, it is woken after this turn of the loop; for the second, a few milliseconds later.
 */
void worker_post(struct worker *worker, struct command *command, command_action *action);
void worker_post_at_leisure(struct worker *worker, struct command *command, command_action *action);
/* From any thread, and wakes it at once. */
void worker_post_now(struct worker *worker, struct command *command, command_action *action);
/* From the worker: runs `action` on the signalling thread, after what is in the outbox has gone. */
void worker_reply(struct worker *worker, struct command *command, command_action *action);
void worker_reply_at_leisure(struct worker *worker, struct command *command,
                             command_action *action);

/* Between these two it reads no packet, and then it first runs all commands posted meanwhile. */
void worker_hold(struct worker *worker);
void worker_release(struct worker *worker);

/* From the worker, when it has sent the grant for a request that `came` by port_clock(). */
void worker_time_grant(struct worker *worker, uint64_t came);
