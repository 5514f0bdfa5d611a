/* TS 24.380 6.2.4: the on-network floor participant. */
#include "client_listener.h"
#include "client_notice.h"
#include "client_state.h"
#include "mcptt/base/macros.h"

enum {
	/* For this long after a grant, Floor Idle or Floor Taken may be one that it overtook. */
	OVERTAKEN_MS = 500
};

/* Every timer but T103 belongs to one state. */
static void enter(struct floor_client *client, enum client_state state)
{
	client_timer_stop(client, T100);
	client_timer_stop(client, T101);
	client_timer_stop(client, T104);
	client_timer_stop(client, T132);
	client->call.position = 0;
	client->call.state = state;
	if (state == C_NO_PERMISSION)
		client->call.overriding = false;
}

static void await_answer(struct floor_client *client)
{
	enter(client, C_PENDING_REQUEST);
	client_repeats_start(client, T101);
}

static void request(struct floor_client *client, const struct heard *heard)
{
	(void)heard;
	client_send_request(client);
	await_answer(client);
}

static void release(struct floor_client *client, const struct heard *heard)
{
	(void)heard;
	enter(client, C_PENDING_RELEASE);
	client_send_release(client);
	client_repeats_start(client, T100);
}

static void fail(struct floor_client *client, const struct heard *heard)
{
	(void)heard;
	enter(client, C_NO_PERMISSION);
	client_tell_type(client, FLOOR_NOTICE_FAILED);
}

static void repeat_request(struct floor_client *client, const struct heard *heard)
{
	if (client_repeats_again(client, T101, client->timers.c101))
		client_send_request(client);
	else
		fail(client, heard);
}

static void note_grant(struct floor_client *client, const struct heard *heard)
{
	if (heard->has_ssrc)
		client->call.audio_ssrc = heard->ssrc;
	client->call.seconds = heard->seconds;
	client->call.overriding = heard_is_dual(heard);
}

static void talk(struct floor_client *client)
{
	enter(client, C_PERMISSION);
	client_timer_stop(client, T103);
	client->call.granted_at = client->now;
	client->call.ends_call = client->call.terms.broadcast;
	client_tell_granted(client);
}

static void be_granted(struct floor_client *client, const struct heard *heard)
{
	note_grant(client, heard);
	talk(client);
}

static void be_denied(struct floor_client *client, const struct heard *heard)
{
	enter(client, C_NO_PERMISSION);
	client_tell_refusal(client, FLOOR_NOTICE_DENIED, heard);
}

static void be_queued(struct floor_client *client, const struct heard *heard)
{
	if (heard->position == MCPT_POSITION_NOT_QUEUED) {
		fail(client, heard);
		return;
	}
	if (client->call.state != C_QUEUED)
		enter(client, C_QUEUED);
	client_timer_stop(client, T104);
	client_tell_position(client, heard->position);
}

/* A request that may pre-empt, wait, or join other talkers has an answer of its own to come. */
static void be_overtaken(struct floor_client *client, const struct heard *heard)
{
	const struct floor_client_terms *terms = &client->call.terms;

	on_hear_taken(client, heard);
	if (!terms->queueing && terms->priority == 0 && terms->urgency == URGENCY_NORMAL &&
	    !client_is_multi_talker(client) && !on_names_us(client, heard))
		be_denied(client, &(struct heard){ .cause = MCPT_DENY_FLOOR_TAKEN });
}

static void be_revoked(struct floor_client *client, const struct heard *heard)
{
	client->call.overriding = heard_is_dual(heard);
	release(client, heard);
	client_tell_refusal(client, FLOOR_NOTICE_REVOKED, heard);
}

/* The grant that is revoked was lost on its way. */
static void be_revoked_early(struct floor_client *client, const struct heard *heard)
{
	release(client, heard);
	client_tell_type(client, FLOOR_NOTICE_FAILED);
}

/* The server has ended the grant without Floor Revoke, as after T1, or that message was lost. */
static void lose_floor(struct floor_client *client)
{
	be_revoked(client, &(struct heard){ .cause = MCPT_REVOKE_NO_PERMISSION });
}

static bool may_be_stale(const struct floor_client *client)
{
	return client->now - client->call.granted_at < OVERTAKEN_MS;
}

static void idle_while_talking(struct floor_client *client, const struct heard *heard)
{
	if (heard_is_dual(heard) != client->call.overriding) {
		client->call.overriding = false;
		client_tell_dual_done(client, heard_is_dual(heard));
	} else if (!may_be_stale(client)) {
		lose_floor(client);
	}
}

static bool takes_our_place(const struct floor_client *client, const struct heard *taken)
{
	if (client_is_multi_talker(client))
		return on_leaves_out(taken, client->call.audio_ssrc);
	return !heard_is_dual(taken) && !client->call.overriding;
}

static void taken_while_talking(struct floor_client *client, const struct heard *heard)
{
	if (on_names_us(client, heard)) {
		client->call.overriding = heard_is_dual(heard);
	} else if (takes_our_place(client, heard)) {
		if (may_be_stale(client))
			return;
		lose_floor(client);
	}
	on_hear_taken(client, heard);
}

static void done_while_talking(struct floor_client *client, const struct heard *heard)
{
	if (on_names_us(client, heard))
		lose_floor(client);
	on_hear_talker_done(client, heard);
}

static void repeat_release(struct floor_client *client, const struct heard *heard)
{
	(void)heard;
	if (client_repeats_again(client, T100, client->timers.c100))
		client_send_release(client);
	else
		enter(client, C_NO_PERMISSION);
}

static void released_to_idle(struct floor_client *client, const struct heard *heard)
{
	enter(client, C_NO_PERMISSION);
	on_hear_idle(client, heard);
	if (client->call.ends_call)
		client_tell_type(client, FLOOR_NOTICE_INACTIVE);
}

static void released_to_taken(struct floor_client *client, const struct heard *heard)
{
	enter(client, C_NO_PERMISSION);
	on_hear_taken(client, heard);
}

/* Where several may talk, another's speech does not show that our release has arrived. */
static void released_to_rtp(struct floor_client *client, const struct heard *heard)
{
	if (!client_is_multi_talker(client) && !client->call.overriding)
		enter(client, C_NO_PERMISSION);
	on_hear_rtp(client, heard);
}

static void released_among_talkers(struct floor_client *client, const struct heard *heard)
{
	if (on_names_us(client, heard))
		enter(client, C_NO_PERMISSION);
	on_hear_talker_done(client, heard);
}

static void be_offered(struct floor_client *client, const struct heard *heard)
{
	note_grant(client, heard);
	client_timer_stop(client, T104);
	if (!client->confirm_queued_grant) {
		talk(client);
	} else if (!client_timer_running(client, T132)) {
		client_timer_start(client, T132);
		client_tell_type(client, FLOOR_NOTICE_OFFERED);
	}
}

static void take_offer(struct floor_client *client, const struct heard *heard)
{
	(void)heard;
	if (client_timer_running(client, T132))
		talk(client);
}

static void miss_offer(struct floor_client *client, const struct heard *heard)
{
	client_send_release(client);
	fail(client, heard);
}

/* When one talker of a dual floor stops, the queue waits for the other. */
static void idle_while_queued(struct floor_client *client, const struct heard *heard)
{
	on_hear_idle(client, heard);
	if (client->call.told_idle && !heard_is_dual(heard))
		fail(client, heard);
}

static void ask_position(struct floor_client *client, const struct heard *heard)
{
	(void)heard;
	if (client_timer_running(client, T132))
		return;
	client->call.position = 0;
	client_send_position_request(client);
	client_repeats_start(client, T104);
}

/* If the talker has fallen silent and no message says so, ours may have been lost too. */
static void silence_while_queued(struct floor_client *client, const struct heard *heard)
{
	on_hear_silence(client, heard);
	ask_position(client, heard);
}

static void repeat_position_request(struct floor_client *client, const struct heard *heard)
{
	if (client_repeats_again(client, T104, client->timers.c104)) {
		client_send_position_request(client);
		return;
	}
	release(client, heard);
	client_tell_type(client, FLOOR_NOTICE_FAILED);
}

static void apply_answer(struct floor_client *client)
{
	const struct floor_client_terms *terms = &client->call.terms;

	if (terms->has_audio_ssrc)
		client->call.audio_ssrc = terms->audio_ssrc;
	if (terms->granted && client->call.state == C_PENDING_REQUEST)
		be_granted(client, &(struct heard){ 0 });
}

/* 14.5: the offer that upgrades a call can ask for the floor too. */
static void request_implicitly(struct floor_client *client, const struct heard *heard)
{
	(void)heard;
	await_answer(client);
	apply_answer(client);
}

/* 6.2.4.2.2, 6.2.4.2.3 */
static void start(struct floor_client *client)
{
	if (client->call.terms.implicit_request) {
		client->press_waits = false;
		await_answer(client);
	} else {
		enter(client, C_NO_PERMISSION);
	}
	client_replay(client);
	apply_answer(client);
}

static enum client_event classify(struct floor_client *client, const struct heard *heard)
{
	static const struct {
		enum mcpt_type type;
		enum client_event event;
	} events[] = {
		{ MCPT_FLOOR_GRANTED, C_GRANTED },
		{ MCPT_FLOOR_TAKEN, C_TAKEN },
		{ MCPT_FLOOR_DENY, C_DENY },
		{ MCPT_FLOOR_IDLE, C_IDLE },
		{ MCPT_FLOOR_REVOKE, C_REVOKE },
		{ MCPT_FLOOR_QUEUE_POSITION_INFO, C_POSITION_INFO },
		{ MCPT_FLOOR_RELEASE_MULTI_TALKER, C_TALKER_DONE },
	};
	const struct floor_header *header = &heard->message->header;

	if (header->ack_required)
		client_send_ack(client, header->type);
	if (heard->indicator)
		client->call.indicator = heard->indicator;
	if (header->type == MCPT_QUEUED_FLOOR_REQUESTS &&
	    floor_number(heard->message, MCPT_QUEUED_PURPOSE, 0) == MCPT_CANCEL_NOTIFICATION)
		return C_CANCELLED;
	for (size_t i = 0; i < COUNT_OF(events); i++)
		if (events[i].type == header->type)
			return events[i].event;
	return C_IGNORED;
}

/* The server forwards only what may be heard. */
static bool rtp(struct floor_client *client, uint32_t ssrc)
{
	client_handle(client, C_RTP, &(struct heard){ .sender = ssrc });
	return true;
}

/* The numbers are subclauses of 6.2.4; a row without one is our own. */
const struct client_machine client_on_network = {
	.start = start,
	.classify = classify,
	.rtp = rtp,
	.procedures = {
		[C_START_STOP][C_PRESS] = client_keep_press,
		[C_START_STOP][C_LET_GO] = client_forget_press,

		[C_NO_PERMISSION][C_IDLE] = on_hear_idle, /* 3.2 */
		[C_NO_PERMISSION][C_TAKEN] = on_hear_taken, /* 3.3 */
		[C_NO_PERMISSION][C_RTP] = on_hear_rtp, /* 3.4 */
		[C_NO_PERMISSION][C_PRESS] = request, /* 3.5 */
		[C_NO_PERMISSION][T103] = on_hear_silence, /* 3.6 */
		[C_NO_PERMISSION][C_TALKER_DONE] = on_hear_talker_done,
		[C_NO_PERMISSION][C_IMPLICIT_REQUEST] = request_implicitly,
		[C_NO_PERMISSION][C_GRANTED] = release,
		[C_NO_PERMISSION][C_REVOKE] = release,

		[C_PENDING_REQUEST][C_GRANTED] = be_granted, /* 4.2 */
		[C_PENDING_REQUEST][C_DENY] = be_denied, /* 4.4 */
		[C_PENDING_REQUEST][T101] = repeat_request, /* 4.5, 4.6 */
		[C_PENDING_REQUEST][C_RTP] = on_hear_rtp, /* 4.7 */
		[C_PENDING_REQUEST][C_LET_GO] = release, /* 4.8 */
		[C_PENDING_REQUEST][C_POSITION_INFO] = be_queued, /* 4.9 */
		[C_PENDING_REQUEST][C_TAKEN] = be_overtaken, /* 4.11 */
		[C_PENDING_REQUEST][C_IDLE] = on_hear_idle,
		[C_PENDING_REQUEST][T103] = on_hear_silence,
		[C_PENDING_REQUEST][C_TALKER_DONE] = on_hear_talker_done,
		[C_PENDING_REQUEST][C_IMPLICIT_REQUEST] = request_implicitly,
		[C_PENDING_REQUEST][C_REVOKE] = be_revoked_early,

		[C_PERMISSION][C_LET_GO] = release, /* 5.3 */
		[C_PERMISSION][C_REVOKE] = be_revoked, /* 5.4 */
		[C_PERMISSION][C_GRANTED] = note_grant, /* 5.5 */
		[C_PERMISSION][C_IDLE] = idle_while_talking, /* 5.7 */
		[C_PERMISSION][C_TAKEN] = taken_while_talking, /* 5.8 */
		[C_PERMISSION][C_TALKER_DONE] = done_while_talking,

		[C_PENDING_RELEASE][T100] = repeat_release, /* 6.2, 6.3 */
		[C_PENDING_RELEASE][C_IDLE] = released_to_idle, /* 6.4 */
		[C_PENDING_RELEASE][C_TAKEN] = released_to_taken, /* 6.5 */
		[C_PENDING_RELEASE][C_RTP] = released_to_rtp, /* 6.6 */
		[C_PENDING_RELEASE][T103] = on_hear_silence,
		[C_PENDING_RELEASE][C_TALKER_DONE] = released_among_talkers,
		[C_PENDING_RELEASE][C_IMPLICIT_REQUEST] = request_implicitly,
		[C_PENDING_RELEASE][C_PRESS] = client_keep_press,
		[C_PENDING_RELEASE][C_LET_GO] = client_forget_press,

		[C_QUEUED][C_RTP] = on_hear_rtp, /* 9.2 */
		[C_QUEUED][C_TAKEN] = on_hear_taken, /* 9.3 */
		[C_QUEUED][C_GRANTED] = be_offered, /* 9.4 */
		[C_QUEUED][C_DENY] = be_denied, /* 9.5 */
		[C_QUEUED][C_LET_GO] = release, /* 9.6 */
		[C_QUEUED][C_POSITION_INFO] = be_queued, /* 9.7 */
		[C_QUEUED][C_IDLE] = idle_while_queued, /* 9.8 */
		[C_QUEUED][C_ASK_POSITION] = ask_position, /* 9.9 */
		[C_QUEUED][T104] = repeat_position_request, /* 9.10, 9.11 */
		[C_QUEUED][C_PRESS] = take_offer, /* 9.12 */
		[C_QUEUED][T132] = miss_offer, /* 9.13 */
		[C_QUEUED][T103] = silence_while_queued,
		[C_QUEUED][C_TALKER_DONE] = on_hear_talker_done,
		[C_QUEUED][C_IMPLICIT_REQUEST] = request_implicitly,
		[C_QUEUED][C_CANCELLED] = fail,
		[C_QUEUED][C_REVOKE] = be_revoked_early,
	},
};
