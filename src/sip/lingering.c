/*
 * No parameter sets timer D, and that for J is also the one for B, F and H. But each is the
 * time-out of a queue in the agent, and an empty queue is known by a tail that points to its head.
 */
#include "lingering.h"

#include "mcptt/base/macros.h"

enum {
	TIMER_D = 32000,
	T1X64 = 64 * 499, /* unlike any other */
	T4 = NTA_SIP_T4,
	SHORT_MS = 10,
};

struct queue {
	void **tail;
	void *head;
	size_t length;
	unsigned timeout;
};

static const struct {
	unsigned timeout;
	bool finished;
} queues[] = {
	/* Client transactions */
	{ 0, false },
	{ 0, false },
	{ T1X64, false }, /* F */
	{ T4, true },     /* K */
	{ 0, false },
	{ T1X64, false }, /* B */
	{ 0, false },
	{ TIMER_D, true },
	/* Server transactions */
	{ 0, false },
	{ T1X64, false }, /* the wait for PRACK */
	{ T1X64, true },  /* J */
	{ T1X64, false }, /* H */
	{ T4, true },     /* I */
};

bool lingering_locate(struct lingering *lingering, nta_agent_t *agent)
{
	void **word = (void **)agent;
	void **end = word + ((size_t)((su_home_t *)agent)->suh_size - sizeof(struct queue)) /
	                            sizeof(*word);
	size_t seen = 0, found = 0;

	nta_agent_set_params(agent, NTATAG_SIP_T1X64(T1X64), NTATAG_SIP_T4(T4), TAG_END());
	for (; word < end && seen < COUNT_OF(queues); word++) {
		struct queue *queue = (struct queue *)word;

		if (queue->tail != &queue->head)
			continue;
		if (queue->timeout != queues[seen].timeout)
			return false;
		if (queues[seen++].finished)
			lingering->timers[found++] = &queue->timeout;
	}
	return seen == COUNT_OF(queues);
}

void lingering_cut_short(const struct lingering *lingering)
{
	for (size_t i = 0; i < COUNT_OF(lingering->timers); i++)
		*lingering->timers[i] = SHORT_MS;
}
