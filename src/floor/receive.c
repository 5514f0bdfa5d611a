#include "receive.h"

#include "arbiter.h"
#include "messages.h"
#include "moderation.h"
#include "participant.h"
#include "policy.h"

/* A client can forgo the urgency that call control has given it, but claim none. */
static struct request read_request(const struct floor_participant *from,
                                   const struct floor_message *message, const struct track *track)
{
	struct floor_field field;
	bool has_priority = floor_find_field(message, MCPT_PRIORITY, &field);
	struct request request =
		policy_request(from, has_priority ? field.values[0].number : PRIORITY_DEFAULT);

	if (floor_find_field(message, MCPT_INDICATOR, &field) &&
	    !(field.values[0].number & floor_urgency_indicator(request.rank.urgency)))
		request.rank.urgency = URGENCY_NORMAL;
	if (track->length > 0) {
		request.track = *track;
		request.may_queue = request.may_queue && track->queueing;
	}
	return request;
}

/* A leg has one grant or queued request at a time. This is from another user than that one's. */
static bool from_another_user(const struct floor_participant *leg, const struct track *track)
{
	return (leg->queued || floor_is_holder(leg)) && track_differs(track, &leg->request.track);
}

static void receive_request(struct floor_participant *from, const struct floor_message *message,
                            const struct track *track)
{
	const struct request request = read_request(from, message, track);

	if (!from_another_user(from, track))
		participant_handle(
			from, (struct participant_event){ .type = U_REQUEST, .request = &request });
	else if (from->member.receive_only)
		floor_send_deny(from, MCPT_DENY_RECEIVE_ONLY, track);
	else if (policy_pre_empts(from->server, request.rank, from->request.rank))
		arbiter_replace(from, &request);
	else
		floor_send_deny(from, MCPT_DENY_FLOOR_TAKEN, track);
}

static void receive_release(struct floor_participant *from, const struct track *track)
{
	if (!from_another_user(from, track))
		participant_handle(from,
		                   (struct participant_event){ .type = U_RELEASE, .track = track });
	else if (from->state != U_INITIATING)
		floor_send_status(from, track);
}

static void receive_position_request(struct floor_participant *from, const struct track *track)
{
	const struct participant_event event = { .type = U_QUEUE_POSITION_REQUEST, .track = track };

	if (from_another_user(from, track))
		floor_send_queue_position(from, track);
	else
		participant_handle(from, event);
}

void floor_handle_message(struct floor_participant *from, const struct floor_message *message)
{
	struct track track;

	track_read(&track, message);
	if (message->header.ack_required)
		floor_send_ack(from, message->header.type, &track);
	switch (message->header.type) {
	case MCPT_FLOOR_REQUEST:
		receive_request(from, message, &track);
		break;
	case MCPT_FLOOR_RELEASE:
		receive_release(from, &track);
		break;
	case MCPT_FLOOR_QUEUE_POSITION_REQUEST:
		receive_position_request(from, &track);
		break;
	case MCPT_QUEUED_FLOOR_REQUESTS:
		moderation_cancel_queued(from, message, &track);
		break;
	case MCPT_FLOOR_REVOKE_REQUEST:
		moderation_revoke(from, message);
		break;
	default: /* 8.1.4. Floor Ack is among these, since we never ask for one. */
		break;
	}
}
