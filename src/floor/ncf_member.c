/* The floor participant interface of a non-controlling function (TS 24.380 6.5.5). */
#include <sys/param.h>

#include "arbiter.h"
#include "moderation.h"
#include "ncf.h"
#include "ncf_messages.h"
#include "ncf_talkers.h"
#include "participant.h"
#include "queue.h"
#include "timers.h"

/* In expiries of T8. */
enum {
	/* A request may rightly go unanswered for a grace time, or until the call has started. */
	REQUEST_PATIENCE = 10,
	RELEASE_PATIENCE = 3,
	/* A queued request is then repeated, in case its Floor Granted or Floor Deny was lost. */
	QUEUE_REFRESH = 3,
};

typedef void procedure(struct requester *user, const struct ncf_event *event);

/* Releases for the member. The superior will not announce the end of an undecided talker. */
static void give_up(struct requester *user)
{
	bool was_undecided = user->ncf.state == P_CARRIED_OVER;

	ncf_enter(user, P_NO_PERMISSION);
	ncf_send_up(user, MCPT_FLOOR_RELEASE);
	if (was_undecided)
		ncf_announce_status(user->server);
}

static void request_floor(struct requester *user, const struct ncf_event *event)
{
	const struct request *request = event->request;
	const struct rank *known = &user->request.rank;

	if (user->leg->member.receive_only) {
		floor_send_deny(user, MCPT_DENY_RECEIVE_ONLY, &request->track);
		return;
	}
	if (known->urgency != request->rank.urgency || known->priority != request->rank.priority)
		floor_queue_remove(&user->server->queue, user);
	user->request = *request;
	if (!user->queued)
		floor_queue_insert(&user->server->queue, user);
	if (user->ncf.state != P_REQUESTING)
		ncf_enter(user, P_REQUESTING);
	ncf_send_request(user);
}

static void request_again(struct requester *user, const struct ncf_event *event)
{
	(void)event;
	user->ncf.asks_again = true;
	floor_t8_start(user);
	ncf_send_request(user);
}

/* A client does not repeat an implicit request, so an urgent one must outlive a revoked grant. */
static void request_anew(struct requester *user, const struct ncf_event *event)
{
	if (!user->revoke_cause || event->request->rank.urgency == URGENCY_NORMAL) {
		request_again(user, event);
		return;
	}
	give_up(user);
	request_floor(user, event);
}

static void confirm_grant(struct requester *user, const struct ncf_event *event)
{
	(void)event;
	floor_send_granted(user);
}

static void repeat_request(struct requester *user, const struct ncf_event *event)
{
	(void)event;
	if (++user->ncf.unanswered >= REQUEST_PATIENCE && user->ncf.state != P_CARRIED_OVER) {
		give_up(user);
		floor_send_deny(user, MCPT_DENY_INTERNAL_ERROR, &user->request.track);
		return;
	}
	if (user->ncf.state != P_QUEUED || user->ncf.unanswered >= QUEUE_REFRESH)
		ncf_send_request(user);
	floor_t8_start(user);
}

static void release(struct requester *user, const struct ncf_event *event)
{
	user->request.track = *event->track;
	user->revokes_sent = 0;
	if (user->ncf.state != P_RELEASING)
		ncf_enter(user, P_RELEASING);
	ncf_send_up(user, MCPT_FLOOR_RELEASE);
}

/* The superior has never heard of it, or has been told already. */
static void tell_status(struct requester *user, const struct ncf_event *event)
{
	user->revokes_sent = 0;
	floor_send_status(user->leg, event->track);
}

static void end_grant(struct requester *user, const struct ncf_event *event)
{
	(void)event;
	if (user->ncf.asks_again)
		ncf_end_grant(user);
	else
		give_up(user);
}

static void release_again(struct requester *user, const struct ncf_event *event)
{
	(void)event;
	ncf_send_up(user, MCPT_FLOOR_RELEASE);
}

static void repeat_release(struct requester *user, const struct ncf_event *event)
{
	if (++user->ncf.unanswered < RELEASE_PATIENCE) {
		release_again(user, event);
		floor_t8_start(user);
		return;
	}
	ncf_enter(user, P_NO_PERMISSION);
	if (user->server->talker_count == 0)
		ncf_announce_status(user->server);
	else
		floor_send_status(user->leg, &user->request.track);
}

static void ask_position(struct requester *user, const struct ncf_event *event)
{
	(void)event;
	user->ncf.position = 0;
	ncf_send_up(user, MCPT_FLOOR_QUEUE_POSITION_REQUEST);
}

static void tell_not_queued(struct requester *user, const struct ncf_event *event)
{
	floor_send_queue_position(user, event->track);
}

static void object_to_media(struct requester *user, const struct ncf_event *event)
{
	const struct floor_server *server = user->server;

	(void)event;
	if (server->now < user->tolerated_until || user->revokes_sent >= NO_PERMISSION_REVOKES_MAX)
		return;
	user->revokes_sent++;
	user->tolerated_until = server->now + MAX(server->settings.t8, LATE_RTP_MS);
	floor_send_no_permission(user->leg, &user->request.track);
}

static void note_speech(struct requester *user, const struct ncf_event *event)
{
	(void)event;
	ncf_await_speech(user);
}

static void pass_down(struct requester *user, const struct ncf_event *event)
{
	ncf_pass_down(user, event->message);
}

static void permit(struct requester *user, const struct ncf_event *event)
{
	user->revoke_cause = 0;
	user->ncf.granted_ssrc = floor_number(event->message, MCPT_SSRC, user->audio_ssrc);
	if (user->ssrc_source == SSRC_INVENTED)
		user->audio_ssrc = user->ncf.granted_ssrc;
	ncf_add_talker(user, ncf_talker_state(event->message));
	pass_down(user, event);
	ncf_announce_talker(user);
}

static void permit_again(struct requester *user, const struct ncf_event *event)
{
	ncf_enter(user, P_HAS_PERMISSION);
	user->talker.state = ncf_talker_state(event->message);
	pass_down(user, event);
}

/* The end of its grant was lost. Unless it has asked again, this is just a late message. */
static void answer_former_talker(struct requester *user, const struct ncf_event *event)
{
	if (!user->ncf.asks_again)
		return;
	ncf_end_grant(user);
	ncf_handle(user, *event);
}

static void follow_floor(struct requester *user, const struct ncf_event *event)
{
	ncf_end_grant(user);
	ncf_handle(user, *event);
}

static void pass_last_word(struct requester *user, const struct ncf_event *event)
{
	ncf_enter(user, P_NO_PERMISSION);
	pass_down(user, event);
}

/* An answer to an earlier Floor Release: Floor Idle would be taken for that to the request. */
static void pass_taken(struct requester *user, const struct ncf_event *event)
{
	if (event->message->header.type == MCPT_FLOOR_TAKEN)
		pass_down(user, event);
}

static void note_position(struct requester *user, const struct ncf_event *event)
{
	uint8_t position = floor_number(event->message, MCPT_QUEUE_INFO, MCPT_POSITION_NOT_TOLD);
	bool is_news = user->ncf.state == P_REQUESTING || position != user->ncf.position;

	if (position == MCPT_POSITION_NOT_QUEUED) {
		if (user->ncf.state == P_QUEUED)
			pass_last_word(user, event);
		return;
	}
	user->ncf.position = position;
	ncf_enter(user, P_QUEUED);
	if (is_news)
		pass_down(user, event);
}

/* The grace time is the superior's to end; with cause 3 there is no grant left. */
static void revoke_floor(struct requester *user, const struct ncf_event *event)
{
	user->revoke_cause =
		floor_number(event->message, MCPT_REJECT_CAUSE, MCPT_REVOKE_PRE_EMPTED);
	pass_down(user, event);
	if (user->revoke_cause == MCPT_REVOKE_NO_PERMISSION)
		give_up(user);
}

/* A client that is talking would take no notice of Floor Deny. */
static void lose_floor(struct requester *user, const struct ncf_event *event)
{
	(void)event;
	floor_send_revoke(user, MCPT_REVOKE_PRE_EMPTED);
	give_up(user);
}

/* Before the call has started, a place in the queue decides nothing. */
static void lose_if_taken(struct requester *user, const struct ncf_event *event)
{
	const struct requester *talker;

	TAILQ_FOREACH (talker, &user->server->talkers, in_talkers) {
		if (talker->ncf.state == P_HAS_PERMISSION) {
			lose_floor(user, event);
			return;
		}
	}
}

static procedure *const procedures[P_STATE_COUNT][N_EVENT_COUNT] = {
	[P_NO_PERMISSION][N_REQUEST] = request_floor,
	[P_NO_PERMISSION][N_UPGRADE_REQUEST] = request_floor,
	[P_NO_PERMISSION][N_RELEASE] = tell_status,
	[P_NO_PERMISSION][N_POSITION_REQUEST] = tell_not_queued,
	[P_NO_PERMISSION][N_RTP] = object_to_media,
	[P_NO_PERMISSION][N_GRANTED] = release_again,
	[P_NO_PERMISSION][N_REVOKE] = release_again,
	[P_NO_PERMISSION][N_STATUS] = pass_down,

	[P_REQUESTING][N_REQUEST] = request_floor,
	[P_REQUESTING][N_UPGRADE_REQUEST] = request_floor,
	[P_REQUESTING][N_RELEASE] = release,
	[P_REQUESTING][N_POSITION_REQUEST] = ask_position,
	[P_REQUESTING][N_GRANTED] = permit,
	[P_REQUESTING][N_DENY] = pass_last_word,
	[P_REQUESTING][N_POSITION] = note_position,
	[P_REQUESTING][N_STATUS] = pass_taken,
	[P_REQUESTING][N_CANCELLED] = pass_last_word,
	[P_REQUESTING][N_T8] = repeat_request,

	[P_QUEUED][N_REQUEST] = request_floor,
	[P_QUEUED][N_UPGRADE_REQUEST] = request_floor,
	[P_QUEUED][N_RELEASE] = release,
	[P_QUEUED][N_POSITION_REQUEST] = ask_position,
	[P_QUEUED][N_RTP] = object_to_media,
	[P_QUEUED][N_GRANTED] = permit,
	[P_QUEUED][N_DENY] = pass_last_word,
	[P_QUEUED][N_POSITION] = note_position,
	[P_QUEUED][N_STATUS] = pass_taken,
	[P_QUEUED][N_CANCELLED] = pass_last_word,
	[P_QUEUED][N_T8] = repeat_request,

	[P_RELEASING][N_REQUEST] = request_floor,
	[P_RELEASING][N_UPGRADE_REQUEST] = request_floor,
	[P_RELEASING][N_RELEASE] = release,
	[P_RELEASING][N_POSITION_REQUEST] = tell_not_queued,
	[P_RELEASING][N_GRANTED] = release_again,
	[P_RELEASING][N_REVOKE] = release_again,
	[P_RELEASING][N_STATUS] = pass_last_word,
	[P_RELEASING][N_T8] = repeat_release,

	[P_HAS_PERMISSION][N_REQUEST] = request_again,
	[P_HAS_PERMISSION][N_UPGRADE_REQUEST] = request_anew,
	[P_HAS_PERMISSION][N_RELEASE] = release,
	[P_HAS_PERMISSION][N_RTP] = note_speech,
	[P_HAS_PERMISSION][N_GRANTED] = permit_again,
	[P_HAS_PERMISSION][N_DENY] = answer_former_talker,
	[P_HAS_PERMISSION][N_POSITION] = answer_former_talker,
	[P_HAS_PERMISSION][N_REVOKE] = revoke_floor,
	[P_HAS_PERMISSION][N_STATUS] = follow_floor,
	[P_HAS_PERMISSION][N_T1] = end_grant,
	[P_HAS_PERMISSION][N_T8] = repeat_request,

	[P_CARRIED_OVER][N_REQUEST] = confirm_grant,
	[P_CARRIED_OVER][N_UPGRADE_REQUEST] = confirm_grant,
	[P_CARRIED_OVER][N_RELEASE] = end_grant,
	[P_CARRIED_OVER][N_RTP] = note_speech,
	[P_CARRIED_OVER][N_GRANTED] = permit,
	[P_CARRIED_OVER][N_DENY] = lose_floor,
	[P_CARRIED_OVER][N_REVOKE] = lose_floor,
	[P_CARRIED_OVER][N_POSITION] = lose_if_taken,
	[P_CARRIED_OVER][N_T1] = end_grant,
	[P_CARRIED_OVER][N_T8] = repeat_request,
};

void ncf_handle(struct requester *user, struct ncf_event event)
{
	procedure *run = procedures[user->ncf.state][event.type];

	if (run)
		run(user, &event);
}

/* A request that may be granted draws no Floor Idle, which its client would take for the answer. */
void ncf_welcome(struct requester *user, const struct request *request)
{
	if (user->leg->member.implicit != FLOOR_IMPLICIT_NONE)
		ncf_handle(user, (struct ncf_event){ .type = N_REQUEST, .request = request });
	if (!user->queued || user->server->talker_count > 0)
		floor_send_status(user->leg, NULL);
}

void ncf_review(struct requester *user, const struct floor_member *before)
{
	const struct floor_member *member = &user->leg->member;
	bool loses_queueing = !member->queueing && !member->constituent && user->request.may_queue;

	if (!user->queued && !is_talker(user))
		return;
	if (member->receive_only) {
		if (user->queued)
			floor_send_deny(user, MCPT_DENY_RECEIVE_ONLY, &user->request.track);
		else
			floor_send_revoke(user, MCPT_REVOKE_NO_PERMISSION);
		give_up(user);
		return;
	}
	if (loses_queueing)
		user->request.may_queue = false;
	if (member->urgency != before->urgency && !member->constituent) {
		user->request.declared = member->urgency;
		arbiter_change_urgency(user, member->urgency);
	} else if (!loses_queueing) {
		return;
	}
	if (member->implicit != FLOOR_IMPLICIT_REQUEST)
		ncf_send_request(user);
}

void ncf_dismiss(struct floor_participant *leg)
{
	struct requester *user;

	FOR_EACH_USER (user, leg)
		if (user->ncf.state != P_NO_PERMISSION)
			give_up(user);
}

/* The superior knows only the authority of the whole leg, so that of the member is checked here. */
void ncf_moderate(struct requester *from, const struct floor_message *message,
                  const struct track *track)
{
	bool cancels = message->header.type == MCPT_QUEUED_FLOOR_REQUESTS;
	bool withdraws = cancels && from->queued && moderation_cancels_own(from, message);

	if (from->leg->member.may_cancel_queued)
		ncf_pass_up(from, message);
	else if (cancels)
		moderation_cancel_queued(from, message, track);
	if (withdraws)
		give_up(from);
}
