#include "pump.h"

#include <errno.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <time.h>
#include <unistd.h>

#include "inlet.h"

enum {
	/* Timers that are this close run together. sofia-sip would spin through the last
	 * millisecond. */
	SHORTEST_WAIT_MS = 10,
	/* For the timers of connections, which it keeps apart and lets run late. */
	LONGEST_WAIT_MS = 1000,
	STEPS_IN_A_TURN = 32,
};

/* sofia-sip passes each reading of the wall clock through this hook. No header declares it. */
extern void (*_su_time)(su_time_t *now); /* NOLINT(bugprone-reserved-identifier) */

/* A step of the wall clock must not fire or stall transaction timers. */
static void read_monotonic_clock(su_time_t *now)
{
	struct timespec monotonic;

	clock_gettime(CLOCK_MONOTONIC, &monotonic);
	now->tv_sec = SU_TIME_EPOCH + (unsigned long)monotonic.tv_sec;
	now->tv_usec = (unsigned long)monotonic.tv_nsec / 1000;
}

/* A step that has read something does not say when the next timer is due. */
static void plan(void *owner)
{
	struct pump *pump = owner;
	su_duration_t wait = LONGEST_WAIT_MS;

	su_timer_expire(su_task_timers(su_root_task(pump->root)), &wait, su_now());
	if (wait < SHORTEST_WAIT_MS)
		wait = SHORTEST_WAIT_MS;

	uint64_t due = loop_now() + (uint64_t)wait;
	if (due < pump->due || !timer_running(&pump->timer)) {
		pump->due = due;
		timer_start(&pump->timer, (uint64_t)wait);
	}
}

void pump_poke(struct pump *pump)
{
	task_queue(&pump->plan);
}

static void step(void *owner)
{
	struct pump *pump = owner;

	su_root_step(pump->root, 0);
	pump_poke(pump);
}

/*
 * A step reads one datagram, and if that had to wait there are likely more. Each is dealt with to
 * the end before the next is read.
 */
static void readable(evutil_socket_t fd, short what, void *owner)
{
	struct pump *pump = owner;

	(void)fd;
	(void)what;
	for (int steps = 0; steps < STEPS_IN_A_TURN; steps++) {
		if (su_root_step(pump->root, 0) != 0 || inlet_wait() == 0)
			break;
		loop_run_tasks(pump->plan.loop);
	}
	pump_poke(pump);
}

static bool watches(int epoll_fd, int fd)
{
	struct epoll_event nothing = { 0 };

	if (epoll_ctl(epoll_fd, EPOLL_CTL_ADD, fd, &nothing) != 0)
		return errno == EEXIST;
	epoll_ctl(epoll_fd, EPOLL_CTL_DEL, fd, NULL);
	return false;
}

static int ignore_wakeup(su_root_magic_t *magic, su_wait_t *wait, su_wakeup_arg_t *argument)
{
	(void)magic;
	(void)wait;
	(void)argument;
	return 0;
}

/*
 * No API gives su_root's epoll descriptor. It is the one that watches a probe which only su_root
 * was told of, and it is older than the probe, so its number is lower.
 */
static int find_epoll_fd(su_root_t *root)
{
	int probe = eventfd(0, EFD_CLOEXEC);
	int found = -1;
	su_wait_t wait;

	if (probe < 0 || su_wait_create(&wait, probe, SU_WAIT_IN) != 0)
		return -1;
	int index = su_root_register(root, &wait, ignore_wakeup, NULL, 0);
	for (int fd = probe - 1; index > 0 && fd >= 0 && found < 0; fd--) {
		if (watches(fd, probe))
			found = fd;
	}
	if (index > 0)
		su_root_deregister(root, index);
	close(probe);
	return found;
}

int pump_start(struct pump *pump, struct loop *loop)
{
	_su_time = read_monotonic_clock;
	su_port_prefer(su_epoll_port_create, su_epoll_clone_start);
	pump->root = su_root_create(NULL);
	if (!pump->root)
		return -ENOMEM;
	su_root_threading(pump->root, 0);

	int fd = find_epoll_fd(pump->root);
	if (fd < 0)
		return -ENOTSUP;
	event_assign(&pump->readable, loop_base(loop), fd, EV_READ | EV_PERSIST, readable, pump);
	if (event_add(&pump->readable, NULL) != 0)
		return -ENOMEM;
	timer_init(&pump->timer, loop, step, pump);
	task_init(&pump->plan, loop, plan, pump);
	pump_poke(pump);
	return 0;
}

void pump_stop(struct pump *pump)
{
	task_cancel(&pump->plan);
	timer_stop(&pump->timer);
	if (event_initialized(&pump->readable))
		event_del(&pump->readable);
	if (pump->root)
		su_root_destroy(pump->root);
}
