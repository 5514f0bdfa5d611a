/*
 * One thread's libevent loop, with timers on the monotonic clock and tasks that run once the
 * current callback has returned. Timers and tasks live inside their owners, so starting one cannot
 * fail. Only the loop's own thread may call these.
 */
#pragma once

#include <event2/event.h>
#include <event2/event_struct.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/queue.h>

struct loop;
typedef void loop_callback(void *owner);

struct timer {
	struct event event;
	loop_callback *expired;
	void *owner;
};

struct task {
	TAILQ_ENTRY(task) link;
	struct loop *loop;
	loop_callback *run;
	void *owner;
	bool queued;
};

int loop_new(struct loop **out);
void loop_free(struct loop *loop);
/* Runs until loop_stop(). */
void loop_run(struct loop *loop);
void loop_stop(struct loop *loop);
/* For a callback that takes several events in a row: runs the tasks as if it had returned. */
void loop_run_tasks(struct loop *loop);
/* For sockets, signals and HTTP. */
struct event_base *loop_base(const struct loop *loop);
/* Monotonic milliseconds. */
uint64_t loop_now(void);
/* Milliseconds since 1970. The clock may be set. */
uint64_t calendar_now(void);

void timer_init(struct timer *timer, struct loop *loop, loop_callback *expired, void *owner);
/* Starts it anew if it is running. */
void timer_start(struct timer *timer, uint64_t milliseconds);
/* Safe on a zeroed timer. */
void timer_stop(struct timer *timer);
bool timer_running(const struct timer *timer);
/* When it expires, by calendar_now(); 0 unless it runs. */
uint64_t timer_date(const struct timer *timer);

void task_init(struct task *task, struct loop *loop, loop_callback *run, void *owner);
/* Tasks run in the order they were queued. Queuing one that waits already does nothing. */
void task_queue(struct task *task);
/* Safe on a zeroed task. */
void task_cancel(struct task *task);
