#include "receive.h"

#include "arbiter.h"
#include "constituent.h"
#include "leg.h"
#include "mcptt/base/macros.h"
#include "messages.h"
#include "moderation.h"
#include "ncf.h"
#include "participant.h"
#include "policy.h"
#include "resume.h"

typedef void receiver(struct requester *from, const struct floor_message *message,
                      const struct track *track);

/* A client can forgo the urgency that call control has given it, but claim none. */
static struct request read_client_request(const struct requester *from,
                                          const struct floor_message *message,
                                          const struct track *track)
{
	struct request request =
		policy_request(from, floor_number(message, MCPT_PRIORITY, PRIORITY_DEFAULT));

	if (!(floor_number(message, MCPT_INDICATOR, UINT16_MAX) &
	      floor_urgency_indicator(request.rank.urgency)))
		request.declared = request.rank.urgency = URGENCY_NORMAL;
	if (track->length > 0) {
		request.track = *track;
		request.may_queue = request.may_queue && track->queueing;
	}
	return request;
}

/* Only a non-controlling function is believed when it says who asks. */
static struct request read_request(struct requester *from, const struct floor_message *message,
                                   const struct track *track)
{
	struct floor_field ssrc;

	/* With mc_floor_ssrc the header has our value, which says nothing of its RTP. */
	if (!from->leg->member.has_floor_ssrc)
		user_learn_ssrc(from, SSRC_FROM_REQUEST, message->header.ssrc);
	if (!from->leg->member.constituent)
		return read_client_request(from, message, track);
	if (floor_find_field(message, MCPT_SSRC, &ssrc))
		constituent_name_ssrc(from, ssrc.values[0].number);
	user_read_names(from, message, MCPT_USER_ID);
	return constituent_read_request(from,
	                                floor_number(message, MCPT_PRIORITY, PRIORITY_DEFAULT),
	                                floor_number(message, MCPT_INDICATOR, 0), track);
}

/*
 * A leg that is no constituent has one grant or queued request at a time, even if it sends Track
 * Info. This is from another user than that one's.
 */
static bool from_another_user(const struct requester *user, const struct track *track)
{
	return (user->queued || is_talker(user)) && track_differs(track, &user->request.track);
}

static void receive_request(struct requester *from, const struct floor_message *message,
                            const struct track *track)
{
	const struct request request = read_request(from, message, track);
	const struct floor_member *member = &from->leg->member;

	if (member->constituent && !constituent_admits(from, &request))
		return;
	resume_ask(from);
	if (from->server->superior)
		ncf_handle(from, (struct ncf_event){ .type = N_REQUEST, .request = &request });
	else if (member->constituent)
		constituent_request(from, &request);
	else if (!from_another_user(from, track))
		participant_handle(
			from, (struct participant_event){ .type = U_REQUEST, .request = &request });
	else if (member->receive_only)
		floor_send_deny(from, MCPT_DENY_RECEIVE_ONLY, track);
	else if (policy_pre_empts(from->server, request.rank, from->request.rank))
		arbiter_replace(from, &request);
	else
		floor_send_deny(from, MCPT_DENY_FLOOR_TAKEN, track);
}

static void receive_release(struct requester *from, const struct floor_message *message,
                            const struct track *track)
{
	(void)message;
	if (from->leg->member.constituent)
		constituent_note_release(from);
	if (from->server->superior)
		ncf_handle(from, (struct ncf_event){ .type = N_RELEASE, .track = track });
	else if (!from_another_user(from, track))
		participant_handle(from,
		                   (struct participant_event){ .type = U_RELEASE, .track = track });
	else if (from->state != U_INITIATING)
		floor_send_status(from->leg, track);
}

static void receive_position_request(struct requester *from, const struct floor_message *message,
                                     const struct track *track)
{
	const struct participant_event event = { .type = U_QUEUE_POSITION_REQUEST, .track = track };

	(void)message;
	if (from->server->superior)
		ncf_handle(from, (struct ncf_event){ .type = N_POSITION_REQUEST, .track = track });
	else if (from_another_user(from, track))
		floor_send_queue_position(from, track);
	else
		participant_handle(from, event);
}

static void receive_moderation(struct requester *from, const struct floor_message *message,
                               const struct track *track)
{
	if (from->server->superior)
		ncf_moderate(from, message, track);
	else if (message->header.type == MCPT_QUEUED_FLOOR_REQUESTS)
		moderation_cancel_queued(from, message, track);
	else
		moderation_revoke(from, message);
}

/* Other messages are ignored (8.1.4). Floor Ack is among them, since we never ask for one. */
static receiver *const receivers[] = {
	[MCPT_FLOOR_REQUEST] = receive_request,
	[MCPT_FLOOR_RELEASE] = receive_release,
	[MCPT_FLOOR_QUEUE_POSITION_REQUEST] = receive_position_request,
	[MCPT_QUEUED_FLOOR_REQUESTS] = receive_moderation,
	[MCPT_FLOOR_REVOKE_REQUEST] = receive_moderation,
};

void floor_handle_message(struct floor_participant *from, const struct floor_message *message)
{
	uint8_t type = message->header.type;
	struct track track = { 0 };

	track_read(&track, message);
	if (message->header.ack_required)
		floor_send_ack(from, type, &track);
	if (from->member.superior)
		ncf_receive(from->server, message, &track);
	else if (type < COUNT_OF(receivers) && receivers[type])
		receivers[type](from->member.constituent ? constituent_user(from, &track)
		                                         : from->users,
		                message, &track);
}
