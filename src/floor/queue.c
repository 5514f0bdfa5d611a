#include "queue.h"

#include "mcptt/wire/floor_ids.h"
#include "policy.h"

void floor_queue_insert(struct floor_queue *queue, struct requester *user)
{
	struct requester *ahead = TAILQ_LAST(&queue->waiting, requester_list);

	while (ahead && policy_outranks(user->request.rank, ahead->request.rank))
		ahead = TAILQ_PREV(ahead, requester_list, in_queue);
	if (ahead)
		TAILQ_INSERT_AFTER(&queue->waiting, ahead, user, in_queue);
	else
		TAILQ_INSERT_HEAD(&queue->waiting, user, in_queue);
	user->queued = true;
	queue->length++;
	queue->changes++;
}

size_t floor_queue_ahead(const struct floor_queue *queue, struct rank rank)
{
	const struct requester *other;
	size_t count = 0;

	TAILQ_FOREACH (other, &queue->waiting, in_queue)
		count += !policy_outranks(rank, other->request.rank);
	return count;
}

void floor_queue_remove(struct floor_queue *queue, struct requester *user)
{
	if (!user->queued)
		return;
	TAILQ_REMOVE(&queue->waiting, user, in_queue);
	user->queued = false;
	queue->length--;
	queue->changes++;
}

struct requester *floor_queue_head(const struct floor_queue *queue)
{
	return TAILQ_FIRST(&queue->waiting);
}

/* A talker's Floor Request may come before its report, and says only that it cannot queue. */
static bool takes_place(const struct requester *user)
{
	return user->request.may_queue || !user->leg->member.constituent;
}

size_t floor_queue_places_taken(const struct floor_queue *queue)
{
	const struct requester *user;
	size_t count = 0;

	TAILQ_FOREACH (user, &queue->waiting, in_queue)
		count += takes_place(user);
	return count;
}

uint8_t floor_queue_position(const struct floor_queue *queue, const struct requester *user)
{
	const struct requester *other = floor_queue_head(queue);

	for (unsigned position = 1; position <= MCPT_POSITION_MAX;) {
		if (other == user)
			return position;
		position += takes_place(other);
		other = TAILQ_NEXT(other, in_queue);
	}
	return MCPT_POSITION_NOT_TOLD; /* pushed back by pre-emptive requests */
}
