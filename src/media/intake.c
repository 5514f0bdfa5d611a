#include "intake.h"

#include <errno.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "mcptt/base/macros.h"
#include "port.h"

enum {
	PACE_NS = 1000000,
	/* Reads in a millisecond, from which the clock is cheaper than being woken. */
	PACED_FROM = 3,
	COUNTING_MS = 100,
	ROUND_COPIES = 2 * SENDER_BATCH, /* a round ends with the port that causes so many */
};

static void set_pace(struct intake *intake, bool paced)
{
	const struct timespec period = { .tv_nsec = paced ? PACE_NS : 0 };

	if (paced == intake->paced ||
	    (paced ? event_del(&intake->readable) : event_add(&intake->readable, NULL)) != 0)
		return;
	timerfd_settime(intake->clock, 0, &(struct itimerspec){ period, period }, NULL);
	intake->paced = paced;
}

static void review_pace(struct intake *intake)
{
	uint64_t elapsed = loop_now() - intake->counting_since;

	if (elapsed < COUNTING_MS)
		return;
	set_pace(intake, intake->reads >= PACED_FROM * elapsed);
	intake->counting_since += elapsed;
	intake->reads = 0;
}

static void find_ready(struct intake *intake)
{
	int found = epoll_wait(intake->ports, intake->ready, COUNT_OF(intake->ready), 0);

	intake->ready_count = found < 0 ? 0 : (size_t)found;
	intake->next = 0;
	intake->more = intake->ready_count == COUNT_OF(intake->ready);
	intake->reads += intake->ready_count;
	review_pace(intake);
}

/* However much else there is to send, live speech gets half. */
static void read_ready(struct intake *intake)
{
	const struct outbox *outbox = intake->outbox;
	uint64_t before = outbox->added;

	while (intake->next < intake->ready_count && outbox->added - before < ROUND_COPIES) {
		struct port *port = intake->ready[intake->next++].data.ptr;

		if (port && port->read(port))
			intake->more = true;
	}
	intake->resume_at = outbox->done + 2 * (outbox->added - before);
}

static bool may_read(const struct intake *intake)
{
	const struct outbox *outbox = intake->outbox;

	return outbox->added - outbox->done < SENDER_BATCH || outbox->done >= intake->resume_at;
}

static void do_round(void *owner)
{
	struct intake *intake = owner;

	if (may_read(intake)) {
		if (intake->next == intake->ready_count)
			find_ready(intake);
		read_ready(intake);
	} else {
		intake->more = true;
	}
	if (intake->more || intake->next < intake->ready_count)
		timer_start(&intake->next_round, 0);
}

/* A task runs after the control ports of this turn have been read. */
static void wake(evutil_socket_t fd, short what, void *argument)
{
	struct intake *intake = argument;
	uint64_t ticks;

	(void)what;
	if (fd == intake->clock && read(fd, &ticks, sizeof(ticks)) < 0)
		return;
	if (!timer_running(&intake->next_round))
		task_queue(&intake->first_round);
}

int intake_open(struct intake *intake, struct loop *loop, struct outbox *outbox)
{
	const short always = EV_READ | EV_PERSIST;

	intake->outbox = outbox;
	intake->ports = epoll_create1(EPOLL_CLOEXEC);
	intake->clock = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC);

	int err = intake->ports < 0 || intake->clock < 0 ? -errno : 0;
	task_init(&intake->first_round, loop, do_round, intake);
	timer_init(&intake->next_round, loop, do_round, intake);
	event_assign(&intake->readable, loop_base(loop), intake->ports, always, wake, intake);
	event_assign(&intake->tick, loop_base(loop), intake->clock, always, wake, intake);
	if (!err &&
	    (event_add(&intake->readable, NULL) != 0 || event_add(&intake->tick, NULL) != 0))
		err = -ENOMEM;
	return err;
}

void intake_close(struct intake *intake)
{
	if (!intake->outbox)
		return;
	event_del(&intake->readable);
	event_del(&intake->tick);
	if (intake->ports >= 0)
		close(intake->ports);
	if (intake->clock >= 0)
		close(intake->clock);
}

bool intake_add(struct intake *intake, struct port *port)
{
	struct epoll_event wanted = { .events = EPOLLIN, .data.ptr = port };

	return epoll_ctl(intake->ports, EPOLL_CTL_ADD, port->socket.fd, &wanted) == 0;
}

void intake_remove(struct intake *intake, const struct port *port)
{
	epoll_ctl(intake->ports, EPOLL_CTL_DEL, port->socket.fd, NULL);
	for (size_t i = intake->next; i < intake->ready_count; i++)
		if (intake->ready[i].data.ptr == port)
			intake->ready[i].data.ptr = NULL;
}
