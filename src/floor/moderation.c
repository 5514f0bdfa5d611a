#include "moderation.h"

#include <string.h>

#include "messages.h"
#include "queue.h"
#include "talker.h"

static bool names(const struct floor_value *id, const struct floor_participant *participant)
{
	return id->length == strlen(participant->member.id) &&
	       memcmp(id->bytes, participant->member.id, id->length) == 0;
}

/* Unlike floor_find_field() it finds a malformed list, which must not be taken for "everybody". */
static bool find_users(struct floor_message message, struct floor_field *users)
{
	while (floor_read_field(&message, users))
		if (users->id == MCPT_QUEUED_USERS)
			return true;
	return false;
}

/* Cancels what it may of one user's requests, or with NULL of everybody's. False if none. */
static bool cancel(struct floor_participant *from, const struct track *track,
                   const struct floor_value *user)
{
	struct floor_queue *queue = &from->server->queue;
	struct floor_participant *next = floor_queue_head(queue);
	size_t length = queue->length;

	while (next) {
		struct floor_participant *waiting = next;
		bool own = waiting == from && !track_differs(track, &from->request.track);

		next = TAILQ_NEXT(waiting, in_queue);
		if ((user && !names(user, waiting)) || !(own || from->member.may_cancel_queued))
			continue;
		floor_queue_remove(queue, waiting);
		if (!own)
			floor_send_cancel_notification(waiting);
	}
	return queue->length < length;
}

static enum mcpt_queued_result cancel_listed(struct floor_participant *from,
                                             const struct track *track,
                                             const struct floor_field *users)
{
	bool authorised = true;
	size_t cancelled = 0;

	for (size_t i = 0; i < users->count; i++) {
		if (from->member.may_cancel_queued || names(&users->values[i], from))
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

void moderation_cancel_queued(struct floor_participant *from, const struct floor_message *message,
                              const struct track *track)
{
	struct floor_field field;
	enum mcpt_queued_result result;

	if (!floor_find_field(message, MCPT_QUEUED_PURPOSE, &field) ||
	    field.values[0].number != MCPT_CANCEL_REQUEST)
		return;
	if (from->server->queue.length == 0)
		result = MCPT_CANCEL_QUEUE_EMPTY;
	else if (find_users(*message, &field))
		result = cancel_listed(from, track, &field);
	else
		result = cancel(from, track, NULL) ? MCPT_CANCELLED : MCPT_CANCEL_NOT_AUTHORISED;
	floor_send_cancel_result(from, result, track);
}

void moderation_revoke(struct floor_participant *from, const struct floor_message *message)
{
	struct floor_participant *next = TAILQ_FIRST(&from->server->talkers);
	struct floor_field user;

	if (!from->member.may_cancel_queued ||
	    !floor_find_field(message, MCPT_REVOKE_USER_ID, &user))
		return;
	while (next) {
		struct floor_participant *talker = next;

		next = TAILQ_NEXT(talker, in_talkers);
		if (names(&user.values[0], talker))
			talker_revoke(talker, MCPT_REVOKE_BY_ANOTHER);
	}
}
