#include "mcptt/base/loop.h"

#include <errno.h>
#include <stdlib.h>
#include <time.h>

struct loop {
	struct event_base *base;
	struct event tasks_due;
	TAILQ_HEAD(, task) tasks;
};

void loop_run_tasks(struct loop *loop)
{
	struct task *task;

	while ((task = TAILQ_FIRST(&loop->tasks))) {
		task_cancel(task);
		task->run(task->owner);
	}
}

static void run_tasks(evutil_socket_t fd, short what, void *loop)
{
	(void)fd;
	(void)what;
	loop_run_tasks(loop);
}

int loop_new(struct loop **out)
{
	struct loop *loop = calloc(1, sizeof(*loop));

	if (!loop)
		return -ENOMEM;
	loop->base = event_base_new();
	if (!loop->base) {
		free(loop);
		return -ENOMEM;
	}
	TAILQ_INIT(&loop->tasks);
	event_assign(&loop->tasks_due, loop->base, -1, 0, run_tasks, loop);
	*out = loop;
	return 0;
}

void loop_free(struct loop *loop)
{
	if (!loop)
		return;
	event_del(&loop->tasks_due);
	event_base_free(loop->base);
	free(loop);
}

void loop_run(struct loop *loop)
{
	event_base_loop(loop->base, EVLOOP_NO_EXIT_ON_EMPTY);
}

void loop_stop(struct loop *loop)
{
	event_base_loopbreak(loop->base);
}

struct event_base *loop_base(const struct loop *loop)
{
	return loop->base;
}

static uint64_t read_clock(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

uint64_t loop_now(void)
{
	return read_clock(CLOCK_MONOTONIC);
}

uint64_t calendar_now(void)
{
	return read_clock(CLOCK_REALTIME);
}

static void timer_expired(evutil_socket_t fd, short what, void *argument)
{
	struct timer *timer = argument;

	(void)fd;
	(void)what;
	timer->expired(timer->owner);
}

void timer_init(struct timer *timer, struct loop *loop, loop_callback *expired, void *owner)
{
	timer->expired = expired;
	timer->owner = owner;
	evtimer_assign(&timer->event, loop->base, timer_expired, timer);
}

void timer_start(struct timer *timer, uint64_t milliseconds)
{
	struct timeval delay = {
		.tv_sec = (time_t)(milliseconds / 1000),
		.tv_usec = (suseconds_t)(milliseconds % 1000 * 1000),
	};

	evtimer_add(&timer->event, &delay);
}

void timer_stop(struct timer *timer)
{
	if (timer->expired)
		evtimer_del(&timer->event);
}

bool timer_running(const struct timer *timer)
{
	return timer->expired && evtimer_pending(&timer->event, NULL);
}

uint64_t timer_date(const struct timer *timer)
{
	struct timeval date;

	if (!timer->expired || !evtimer_pending(&timer->event, &date))
		return 0;
	return (uint64_t)date.tv_sec * 1000 + (uint64_t)date.tv_usec / 1000;
}

void task_init(struct task *task, struct loop *loop, loop_callback *run, void *owner)
{
	*task = (struct task){ .loop = loop, .run = run, .owner = owner };
}

void task_queue(struct task *task)
{
	struct loop *loop = task->loop;

	if (task->queued)
		return;
	if (TAILQ_EMPTY(&loop->tasks))
		event_active(&loop->tasks_due, 0, 0);
	TAILQ_INSERT_TAIL(&loop->tasks, task, link);
	task->queued = true;
}

void task_cancel(struct task *task)
{
	if (!task->queued)
		return;
	TAILQ_REMOVE(&task->loop->tasks, task, link);
	task->queued = false;
}
