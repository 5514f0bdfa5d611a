#include "moderation.h"

#include "leg.h"
#include "messages.h"
#include "queue.h"
#include "talker.h"

/* Unlike floor_find_field() it finds a malformed list, which must not be taken for "everybody". */
static bool find_users(struct floor_message message, struct floor_field *users)
{
	while (floor_read_field(&message, users))
		if (users->id == MCPT_QUEUED_USERS)
			return true;
	return false;
}

/* Cancels what it may of one user's requests, or with NULL of everybody's. False if none. */
static bool cancel(struct requester *from, const struct track *track,
                   const struct floor_value *user)
{
	struct floor_queue *queue = &from->server->queue;
	struct requester *next = floor_queue_head(queue);
	size_t length = queue->length;

	while (next) {
		struct requester *waiting = next;
		bool own = waiting == from && !track_differs(track, &from->request.track);

		next = TAILQ_NEXT(waiting, in_queue);
		if ((user && !user_is_named(waiting, user)) ||
		    !(own || from->leg->member.may_cancel_queued))
			continue;
		floor_queue_remove(queue, waiting);
		if (!own)
			floor_send_cancel_notification(waiting);
	}
	return queue->length < length;
}

static enum mcpt_queued_result cancel_listed(struct requester *from, const struct track *track,
                                             const struct floor_field *users)
{
	bool authorised = true;
	size_t cancelled = 0;

	for (size_t i = 0; i < users->count; i++) {
		if (from->leg->member.may_cancel_queued || user_is_named(from, &users->values[i]))
			cancelled += cancel(from, track, &users->values[i]);
		else
			authorised = false;
	}
	if (!authorised)
		return MCPT_CANCEL_NOT_AUTHORISED;
	if (cancelled == 0)
		return MCPT_CANCEL_NONE_QUEUED;
	return cancelled < users->count ? MCPT_CANCEL_SOME_NOT_QUEUED : MCPT_CANCELLED;
}

static bool asks_to_cancel(const struct floor_message *message)
{
	return floor_number(message, MCPT_QUEUED_PURPOSE, UINT32_MAX) == MCPT_CANCEL_REQUEST;
}

bool moderation_cancels_own(const struct requester *from, const struct floor_message *message)
{
	struct floor_field users;

	if (!asks_to_cancel(message))
		return false;
	if (!find_users(*message, &users))
		return true;
	for (size_t i = 0; i < users.count; i++)
		if (user_is_named(from, &users.values[i]))
			return true;
	return false;
}

void moderation_cancel_queued(struct requester *from, const struct floor_message *message,
                              const struct track *track)
{
	struct floor_field field;
	enum mcpt_queued_result result;

	if (!asks_to_cancel(message))
		return;
	if (from->server->queue.length == 0)
		result = MCPT_CANCEL_QUEUE_EMPTY;
	else if (find_users(*message, &field))
		result = cancel_listed(from, track, &field);
	else
		result = cancel(from, track, NULL) ? MCPT_CANCELLED : MCPT_CANCEL_NOT_AUTHORISED;
	floor_send_cancel_result(from, result, track);
}

void moderation_revoke(struct requester *from, const struct floor_message *message)
{
	struct requester *next = TAILQ_FIRST(&from->server->talkers);
	struct floor_field user;

	if (!from->leg->member.may_cancel_queued ||
	    !floor_find_field(message, MCPT_REVOKE_USER_ID, &user))
		return;
	while (next) {
		struct requester *talker = next;

		next = TAILQ_NEXT(talker, in_talkers);
		if (user_is_named(talker, &user.values[0]))
			talker_revoke(talker, MCPT_REVOKE_BY_ANOTHER);
	}
}
