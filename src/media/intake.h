/*
 * Decides when a worker reads its RTP and RTCP ports: after the control ports, and no faster than
 * it can send. Being woken costs more than relaying a packet, so a worker that gets thousands in a
 * second stops being woken for each, and looks once in a millisecond, as network cards do.
 */
#pragma once

#include <sys/epoll.h>

#include "outbox.h"

struct port;

struct intake {
	struct outbox *outbox;
	int ports; /* an epoll set */
	int clock; /* a timerfd */
	struct event readable, tick;
	struct task first_round;
	struct timer next_round;
	uint64_t resume_at; /* a ticket of the outbox */

	bool paced;
	uint64_t counting_since;
	size_t reads;

	/* Ports that have been found readable, and wait for their turn. */
	struct epoll_event ready[SENDER_BATCH];
	size_t ready_count;
	size_t next;
	bool more; /* they may not be all */
};

/* For a zeroed one. It is to be closed even if this fails. */
int intake_open(struct intake *intake, struct loop *loop, struct outbox *outbox);
/* Safe on a zeroed one. */
void intake_close(struct intake *intake);
/* False if the kernel has no memory for it. */
bool intake_add(struct intake *intake, struct port *port);
void intake_remove(struct intake *intake, const struct port *port);
