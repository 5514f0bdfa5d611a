#include "pump.h"

#include <errno.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <time.h>
#include <unistd.h>

enum {
	/* sofia-sip rounds its time-outs down, and would spin through the last millisecond. */
	SHORTEST_WAIT_MS = 1,
	POKE_MS = 5,
	LONGEST_WAIT_MS = 1000,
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

static void wake_in(struct pump *pump, uint64_t milliseconds)
{
	pump->due = loop_now() + milliseconds;
	timer_start(&pump->timer, milliseconds);
}

static void step(void *owner)
{
	struct pump *pump = owner;
	su_duration_t wait = su_root_step(pump->root, 0);

	if (wait < 0 || wait > LONGEST_WAIT_MS)
		wait = LONGEST_WAIT_MS;
	wake_in(pump, wait < SHORTEST_WAIT_MS ? SHORTEST_WAIT_MS : (uint64_t)wait);
}

static void readable(evutil_socket_t fd, short what, void *pump)
{
	(void)fd;
	(void)what;
	step(pump);
}

void pump_poke(struct pump *pump)
{
	if (pump->due > loop_now() + POKE_MS)
		wake_in(pump, POKE_MS);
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
	wake_in(pump, POKE_MS);
	return 0;
}

void pump_stop(struct pump *pump)
{
	timer_stop(&pump->timer);
	if (event_initialized(&pump->readable))
		event_del(&pump->readable);
	if (pump->root)
		su_root_destroy(pump->root);
}
