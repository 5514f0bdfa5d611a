/* TS 24.380 7.2.3: the off-network floor participant. Every message goes to the whole group. */
#include <string.h>
#include <sys/param.h>

#include "client_arbiter.h"
#include "client_notice.h"

enum {
	/* Speech has a port of its own, so its last packets may come after Floor Release. */
	LAGGING_RTP_MS = 200,
	/* A talker that is quiet for this long no longer keeps us from hearing another. */
	QUIET_MS = 400,
};

static bool is(struct optional_ssrc peer, uint32_t ssrc)
{
	return peer.known && peer.ssrc == ssrc;
}

/* Only the arbitrator and its candidate decide anything. While there is none, anyone may be it. */
static bool believes(const struct floor_client *client, uint32_t sender)
{
	const struct arbitration *arbitration = &client->call.arbitration;

	return !arbitration->arbitrator.known || is(arbitration->arbitrator, sender) ||
	       is(arbitration->candidate, sender) ||
	       client->now - arbitration->heard_at >= QUIET_MS;
}

/* One user may have two clients in the call, so an SSRC must be ours too. */
static bool names_us(const struct floor_client *client, const struct heard *heard,
                     enum mcpt_field id)
{
	return strcmp(heard_text(heard, id).text, client->id) == 0 &&
	       (!heard->has_ssrc || heard->ssrc == client->ssrc);
}

static void forget_talker(struct floor_client *client, const struct heard *heard)
{
	(void)heard;
	client->call.arbitration.arbitrator.known = false;
	client->call.arbitration.candidate.known = false;
	client_timer_stop(client, T203);
	client_tell_idle(client);
}

/* For RTP and Floor Taken. */
static void hear_talker(struct floor_client *client, const struct heard *heard)
{
	off_follow(client, heard->sender, heard_text(heard, MCPT_USER_ID).text);
}

static void hear_grant(struct floor_client *client, const struct heard *heard)
{
	struct arbitration *arbitration = &client->call.arbitration;
	uint32_t grantee = heard->has_ssrc ? heard->ssrc : heard->sender;

	off_follow(client, grantee, heard_text(heard, MCPT_USER_ID).text);
	arbitration->arbitrator.ssrc = heard->sender;
	arbitration->candidate = (struct optional_ssrc){ grantee != heard->sender, grantee };
}

static void listen_to_talker(struct floor_client *client, const struct heard *heard)
{
	off_enter(client, C_NO_PERMISSION);
	hear_talker(client, heard);
}

static void listen_to_grantee(struct floor_client *client, const struct heard *heard)
{
	off_enter(client, C_NO_PERMISSION);
	hear_grant(client, heard);
}

/* The talker's last packets may overtake its grant, but do not take it back. */
static void hear_rtp(struct floor_client *client, const struct heard *heard)
{
	const struct arbitration *arbitration = &client->call.arbitration;

	if (arbitration->candidate.known && is(arbitration->arbitrator, heard->sender))
		client_timer_start(client, T203);
	else
		hear_talker(client, heard);
}

/* Floor Release from anyone else only withdraws a request. */
static bool talker_releases(struct floor_client *client, const struct heard *heard)
{
	struct arbitration *arbitration = &client->call.arbitration;

	if (!is(arbitration->arbitrator, heard->sender) &&
	    !is(arbitration->candidate, heard->sender))
		return false;
	arbitration->former = heard->sender;
	arbitration->former_until = client->now + LAGGING_RTP_MS;
	return true;
}

static void fall_silent(struct floor_client *client, const struct heard *heard)
{
	(void)heard;
	off_enter_silence(client);
}

static void hear_release(struct floor_client *client, const struct heard *heard)
{
	if (talker_releases(client, heard))
		off_enter_silence(client);
}

static void be_inactive(struct floor_client *client, const struct heard *heard)
{
	(void)heard;
	client_tell_type(client, FLOOR_NOTICE_INACTIVE);
}

static void decline(struct floor_client *client, const struct heard *heard)
{
	(void)heard;
	client_send_release(client);
}

static void request(struct floor_client *client, const struct heard *heard)
{
	(void)heard;
	off_enter(client, C_PENDING_REQUEST);
	client_send_request(client);
	client_repeats_start(client, T201);
}

/* If nobody objects, the floor is free. */
static void repeat_request(struct floor_client *client, const struct heard *heard)
{
	(void)heard;
	if (client_repeats_again(client, T201, client->timers.c201)) {
		client_send_request(client);
		return;
	}
	client->call.arbitration.queue.length = 0;
	client_send_taken(client);
	off_talk(client);
}

static void rtp_while_asking(struct floor_client *client, const struct heard *heard)
{
	hear_rtp(client, heard);
	client->call.sends[T201] = 1;
}

static void taken_while_asking(struct floor_client *client, const struct heard *heard)
{
	hear_talker(client, heard);
	client_repeats_start(client, T201);
}

static void grant_while_asking(struct floor_client *client, const struct heard *heard)
{
	hear_grant(client, heard);
	client_repeats_start(client, T201);
}

static void release_while_asking(struct floor_client *client, const struct heard *heard)
{
	if (talker_releases(client, heard))
		forget_talker(client, heard);
}

/* Of two that ask at once, the better one comes to the end of its count first. */
static void compete(struct floor_client *client, const struct heard *heard)
{
	int rank = off_compare_request(client, heard);

	if (rank > 0 || (rank == 0 && heard->sender > client->ssrc))
		client_repeats_start(client, T201);
}

static void be_granted(struct floor_client *client, const struct heard *heard)
{
	heard_queue(heard, &client->call.arbitration.queue);
	off_talk(client);
}

/* Whoever answers a request arbitrates, though we may not have heard it talk yet. */
static void hear_arbitrator(struct floor_client *client, const struct heard *heard)
{
	if (is(client->call.arbitration.arbitrator, heard->sender))
		client_timer_start(client, T203);
	else
		off_follow(client, heard->sender, "");
}

static void be_denied(struct floor_client *client, const struct heard *heard)
{
	off_enter(client, C_NO_PERMISSION);
	hear_arbitrator(client, heard);
	client_tell_refusal(client, FLOOR_NOTICE_DENIED, heard);
}

static void be_queued(struct floor_client *client, const struct heard *heard)
{
	if (heard->position == MCPT_POSITION_NOT_QUEUED) {
		request(client, heard);
		return;
	}
	if (client->call.state != C_QUEUED)
		off_enter(client, C_QUEUED);
	client_timer_stop(client, T204);
	hear_arbitrator(client, heard);
	client_tell_position(client, heard->position);
}

static void withdraw(struct floor_client *client, const struct heard *heard)
{
	(void)heard;
	client_send_release(client);
	if (client->call.arbitration.arbitrator.known)
		off_enter(client, C_NO_PERMISSION);
	else
		off_enter_silence(client);
}

static void be_offered(struct floor_client *client, const struct heard *heard)
{
	if (!client->confirm_queued_grant) {
		be_granted(client, heard);
		return;
	}
	heard_queue(heard, &client->call.arbitration.queue);
	client_timer_stop(client, T204);
	client_timer_start(client, T203);
	if (!client_timer_running(client, T233)) {
		client_timer_start(client, T233);
		client_tell_type(client, FLOOR_NOTICE_OFFERED);
	}
}

static void take_offer(struct floor_client *client, const struct heard *heard)
{
	(void)heard;
	if (client_timer_running(client, T233))
		off_talk(client);
}

static void fail(struct floor_client *client, const struct heard *heard)
{
	(void)heard;
	off_enter_silence(client);
	client_tell_type(client, FLOOR_NOTICE_FAILED);
}

/* The queue goes with the grant. If we are not in it, we have been forgotten. */
static void grant_while_queued(struct floor_client *client, const struct heard *heard)
{
	struct waiting_list queue;

	hear_grant(client, heard);
	heard_queue(heard, &queue);
	for (size_t i = 0; i < queue.length; i++) {
		if (queue.entries[i].ssrc == client->ssrc) {
			client_tell_position(client, i + 1);
			return;
		}
	}
	request(client, heard);
}

/* One who takes the floor has no queue. */
static void taken_while_queued(struct floor_client *client, const struct heard *heard)
{
	hear_talker(client, heard);
	request(client, heard);
}

static void request_afresh(struct floor_client *client, const struct heard *heard)
{
	forget_talker(client, heard);
	request(client, heard);
}

/* When a candidate declines, the arbitrator goes on to the next in the queue. */
static void release_while_queued(struct floor_client *client, const struct heard *heard)
{
	if (!is(client->call.arbitration.candidate, heard->sender) &&
	    talker_releases(client, heard))
		request_afresh(client, heard);
}

static void ask_position(struct floor_client *client, const struct heard *heard)
{
	(void)heard;
	if (client_timer_running(client, T233))
		return;
	client->call.position = 0;
	client_send_position_request(client);
	client_repeats_start(client, T204);
}

static void repeat_position_request(struct floor_client *client, const struct heard *heard)
{
	if (client_repeats_again(client, T204, client->timers.c204))
		client_send_position_request(client);
	else
		fail(client, heard);
}

/* 7.2.3.2.2, 7.2.3.2.3 */
static void start(struct floor_client *client)
{
	const struct floor_client_timers *timers = &client->timers;
	struct waiting us = { .ssrc = client->ssrc, .priority = client->call.terms.priority };
	uint64_t talk_ms = (uint64_t)timers->t206 + timers->t207;

	client->call.seconds = timers->t206 ? MIN(talk_ms / 1000, UINT16_MAX) : UINT16_MAX;
	if (!client->call.terms.implicit_request) {
		off_enter_silence(client);
		client_replay(client);
		return;
	}
	memcpy(us.id, client->id, sizeof(us.id));
	client->press_waits = false;
	client_send_granted(client, &us);
	off_talk(client);
}

/* Multicast brings our own messages back. Each of the others names a user. */
static enum client_event classify(struct floor_client *client, const struct heard *heard)
{
	if (heard->sender == client->ssrc || !heard_text(heard, MCPT_USER_ID).text[0])
		return C_IGNORED;
	switch (heard->message->header.type) {
	case MCPT_FLOOR_REQUEST:
		return C_REQUEST;
	case MCPT_FLOOR_RELEASE:
		return C_RELEASE;
	case MCPT_FLOOR_QUEUE_POSITION_REQUEST:
		return C_POSITION_REQUEST;
	case MCPT_FLOOR_TAKEN:
		return C_TAKEN;
	case MCPT_FLOOR_DENY:
		return names_us(client, heard, MCPT_USER_ID) ? C_DENY : C_IGNORED;
	case MCPT_FLOOR_QUEUE_POSITION_INFO:
		return names_us(client, heard, MCPT_QUEUED_USER_ID) ? C_POSITION_INFO : C_IGNORED;
	case MCPT_FLOOR_GRANTED:
		if (!believes(client, heard->sender))
			return C_IGNORED;
		return names_us(client, heard, MCPT_USER_ID) ? C_GRANTED : C_GRANTED_TO_ANOTHER;
	default:
		return C_IGNORED;
	}
}

static bool rtp(struct floor_client *client, uint32_t ssrc)
{
	const struct arbitration *arbitration = &client->call.arbitration;

	if (ssrc == client->ssrc || !believes(client, ssrc))
		return false;
	if (arbitration->arbitrator.known || ssrc != arbitration->former ||
	    client->now >= arbitration->former_until)
		client_handle(client, C_RTP, &(struct heard){ .sender = ssrc });
	return client->call.state != C_PERMISSION;
}

/* The numbers are subclauses of 7.2.3. The rows after a gap are our own, and repair a loss. */
const struct client_machine client_off_network = {
	.start = start,
	.classify = classify,
	.rtp = rtp,
	.procedures = {
		/* 2, Start-stop */
		[C_START_STOP][C_PRESS] = client_keep_press,
		[C_START_STOP][C_LET_GO] = client_forget_press,

		/* 3, O: silence */
		[C_SILENCE][C_PRESS] = request,
		[C_SILENCE][C_RTP] = listen_to_talker,
		[C_SILENCE][C_TAKEN] = listen_to_talker,
		[C_SILENCE][C_GRANTED_TO_ANOTHER] = listen_to_grantee,
		[C_SILENCE][T230] = be_inactive,

		[C_SILENCE][C_GRANTED] = decline,

		/* 4, O: has no permission */
		[C_NO_PERMISSION][C_PRESS] = request,
		[C_NO_PERMISSION][C_RTP] = hear_rtp,
		[C_NO_PERMISSION][C_GRANTED_TO_ANOTHER] = hear_grant,
		[C_NO_PERMISSION][C_RELEASE] = hear_release,
		[C_NO_PERMISSION][T203] = fall_silent,

		[C_NO_PERMISSION][C_TAKEN] = hear_talker,
		[C_NO_PERMISSION][C_GRANTED] = decline,

		/* 5, O: has permission */
		[C_PERMISSION][C_REQUEST] = off_answer_request,
		[C_PERMISSION][C_POSITION_REQUEST] = off_answer_position_request,
		[C_PERMISSION][C_RELEASE] = off_dequeue,
		[C_PERMISSION][C_LET_GO] = off_give_up_floor,
		[C_PERMISSION][T206] = off_warn_talker,
		[C_PERMISSION][T207] = off_stop_talker,

		[C_PERMISSION][C_RTP] = off_meet_rival,

		/* 6, O: pending request */
		[C_PENDING_REQUEST][T201] = repeat_request,
		[C_PENDING_REQUEST][C_RTP] = rtp_while_asking,
		[C_PENDING_REQUEST][C_TAKEN] = taken_while_asking,
		[C_PENDING_REQUEST][C_GRANTED_TO_ANOTHER] = grant_while_asking,
		[C_PENDING_REQUEST][C_REQUEST] = compete,
		[C_PENDING_REQUEST][C_GRANTED] = be_granted,
		[C_PENDING_REQUEST][C_DENY] = be_denied,
		[C_PENDING_REQUEST][C_POSITION_INFO] = be_queued,
		[C_PENDING_REQUEST][C_LET_GO] = withdraw,

		[C_PENDING_REQUEST][C_RELEASE] = release_while_asking,
		[C_PENDING_REQUEST][T203] = forget_talker,

		/* 7, O: pending granted */
		[C_PENDING_GRANTED][C_RTP] = listen_to_talker,
		[C_PENDING_GRANTED][T205] = off_repeat_grant,
		[C_PENDING_GRANTED][T233] = off_give_up_floor,
		[C_PENDING_GRANTED][C_REQUEST] = off_answer_during_grant,
		[C_PENDING_GRANTED][C_RELEASE] = off_release_during_grant,

		[C_PENDING_GRANTED][C_TAKEN] = listen_to_talker,
		[C_PENDING_GRANTED][C_GRANTED_TO_ANOTHER] = listen_to_grantee,
		[C_PENDING_GRANTED][C_PRESS] = client_keep_press,
		[C_PENDING_GRANTED][C_LET_GO] = client_forget_press,

		/* 8, O: queued */
		[C_QUEUED][C_RTP] = hear_rtp,
		[C_QUEUED][C_GRANTED] = be_offered,
		[C_QUEUED][C_PRESS] = take_offer,
		[C_QUEUED][C_GRANTED_TO_ANOTHER] = grant_while_queued,
		[C_QUEUED][C_DENY] = be_denied,
		[C_QUEUED][C_LET_GO] = withdraw,
		[C_QUEUED][C_ASK_POSITION] = ask_position,
		[C_QUEUED][C_POSITION_INFO] = be_queued,
		[C_QUEUED][T204] = repeat_position_request,
		[C_QUEUED][T233] = fail,
		[C_QUEUED][T203] = request_afresh,

		[C_QUEUED][C_TAKEN] = taken_while_queued,
		[C_QUEUED][C_RELEASE] = release_while_queued,
	},
};
