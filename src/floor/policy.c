#include "policy.h"

#include <sys/param.h>

#include "queue.h"

uint8_t policy_priority(const struct floor_member *member, uint8_t requested)
{
	return MIN(requested, member->max_priority);
}

/* It must also outrank the head of the queue, which may be waiting for an earlier pre-emption. */
bool policy_pre_empts(const struct floor_server *server, uint8_t priority)
{
	const struct floor_participant *next = floor_queue_head(&server->queue);

	return priority >= server->settings.pre_empt_from && priority > server->holder->priority &&
	       (!next || priority > next->priority);
}
