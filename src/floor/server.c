/* Owns the objects, and turns what happens outside into events of the state machines. */
#include "mcptt/floor/server.h"

#include <errno.h>
#include <stdlib.h>

#include "arbiter.h"
#include "constituent.h"
#include "general.h"
#include "leg.h"
#include "mcptt/base/random.h"
#include "ncf.h"
#include "participant.h"
#include "policy.h"
#include "queue.h"
#include "receive.h"
#include "resume.h"
#include "talker.h"
#include "timers.h"

enum {
	/* Each can cause a message to every participant; no client needs to bundle more. */
	MESSAGES_PER_DATAGRAM_MAX = 8
};

int floor_server_new(struct floor_server **out, const struct floor_settings *settings,
                     const struct floor_actions *actions, void *owner)
{
	struct floor_server *server = calloc(1, sizeof(*server));

	if (!server)
		return -ENOMEM;
	server->settings = policy_settings(settings);
	server->state = settings->temporary ? G_INITIALISING : G_START_STOP;
	server->actions = *actions;
	server->owner = owner;
	server->ssrc = random_u32();
	TAILQ_INIT(&server->participants);
	TAILQ_INIT(&server->queue.waiting);
	TAILQ_INIT(&server->t8_running);
	TAILQ_INIT(&server->talkers);
	server->t4_due = FLOOR_NEVER;
	server->t7_due = FLOOR_NEVER;
	*out = server;
	return 0;
}

/* TS 24.380 6.3.4.6.2, 6.3.4.7.2 */
void floor_server_free(struct floor_server *server)
{
	struct floor_participant *participant;

	if (!server)
		return;
	TAILQ_FOREACH (participant, &server->participants, in_call)
		participant->server = NULL;
	free(server);
}

uint64_t floor_deadline(const struct floor_server *server)
{
	return floor_first_expiry(server).due;
}

static void expire_for_user(struct requester *user, enum server_timer timer)
{
	static const enum talker_event talker_events[TALKER_TIMER_COUNT] = {
		[T1] = TALKER_T1,
		[T2] = TALKER_T2,
		[T3] = TALKER_T3,
		[T20] = TALKER_T20,
	};

	if (timer == T8)
		floor_t8_stop(user);
	else
		floor_timer_stop(user, timer);
	if (user->server->superior) {
		ncf_handle(user, (struct ncf_event){ .type = timer == T8 ? N_T8 : N_T1 });
		return;
	}
	if (timer == T8)
		participant_handle(user, (struct participant_event){ .type = U_T8 });
	else
		talker_handle(user, talker_events[timer]);
	if (timer == T1 && user->leg->member.constituent)
		constituent_note_silence(user->leg);
	arbiter_settle(user->server);
}

static void expire(struct floor_server *server, struct expiry expiry)
{
	if (expiry.user)
		expire_for_user(expiry.user, expiry.timer);
	else if (expiry.timer == T4)
		general_report_inactivity(server);
	else
		general_repeat_idle(server);
}

void floor_expire(struct floor_server *server, uint64_t now)
{
	server->now = now;
	while (floor_deadline(server) <= now)
		expire(server, floor_first_expiry(server));
}

void floor_end_broadcast(struct floor_server *server, uint64_t now)
{
	server->now = now;
	if (server->settings.broadcast && server->state == G_FLOOR_IDLE)
		server->t4_due = floor_due_in(server, server->settings.t4);
	server->settings.broadcast = false;
}

void floor_set_urgency(struct floor_server *server, enum urgency urgency, uint64_t now)
{
	struct floor_participant *leg;

	server->now = now;
	server->settings.urgency = urgency;
	if (server->superior)
		return;
	TAILQ_FOREACH (leg, &server->participants, in_call)
		if (leg->member.constituent)
			constituent_follow_urgency(leg);
	arbiter_settle(server);
}

void floor_start(struct floor_server *server, uint64_t now)
{
	server->now = now;
	if (server->state == G_INITIALISING)
		arbiter_start(server);
}

bool floor_has_talker(const struct floor_server *server)
{
	const struct requester *talker;

	TAILQ_FOREACH (talker, &server->talkers, in_talkers)
		if (talker->leg != server->superior)
			return true;
	return false;
}

static int new_participant(struct floor_participant **out, void *owner, size_t user_room)
{
	struct floor_participant *participant =
		calloc(1, sizeof(*participant) + user_room * sizeof(participant->users[0]));

	if (!participant)
		return -ENOMEM;
	participant->owner = owner;
	participant->user_room = user_room;
	*out = participant;
	return 0;
}

int floor_participant_new(struct floor_participant **out, void *owner)
{
	return new_participant(out, owner, 1);
}

/* One more, so that a user for whom there is no room can be answered. */
int floor_peer_new(struct floor_participant **out, void *owner)
{
	return new_participant(out, owner, FLOOR_PEER_USERS_MAX + 1);
}

void floor_participant_free(struct floor_participant *participant)
{
	free(participant);
}

/* Sets the time of the event that follows. False if the participant is in no call. */
static bool begin_event(struct floor_participant *participant, uint64_t now)
{
	if (!participant->server)
		return false;
	participant->server->now = now;
	return true;
}

/* For the events of call control, which may come with an implicit floor request. */
static void tell_client(struct requester *user, enum participant_event_type type)
{
	const struct request request = policy_request(user, user->leg->member.max_priority);

	if (!user->server->superior)
		participant_handle(user,
		                   (struct participant_event){ .type = type, .request = &request });
	else if (type == U_JOIN)
		ncf_welcome(user, &request);
	else
		ncf_handle(user,
		           (struct ncf_event){ .type = N_UPGRADE_REQUEST, .request = &request });
}

void floor_join(struct floor_server *server, struct floor_participant *participant,
                const struct floor_member *member, uint64_t now)
{
	*participant = (struct floor_participant){
		.owner = participant->owner,
		.user_room = participant->user_room,
		.server = server,
		.member = *member,
	};
	TAILQ_INSERT_TAIL(&server->participants, participant, in_call);
	if (++server->participant_count > 1)
		server->settings.buffered = false;
	server->now = now;
	if (member->superior) {
		ncf_merge(participant);
	} else if (member->constituent) {
		constituent_join(participant);
	} else {
		user_follow_member(leg_new_user(participant));
		tell_client(participant->users, U_JOIN);
	}
	arbiter_settle(server);
}

void floor_update(struct floor_participant *participant, const struct floor_member *member,
                  uint64_t now)
{
	if (!begin_event(participant, now))
		return;

	const struct floor_member before = participant->member;
	struct requester *user;

	participant->member = *member;
	participant->member.constituent = before.constituent;
	participant->member.superior = before.superior;
	if (before.superior)
		return;
	if (!before.constituent)
		user_follow_member(participant->users);
	FOR_EACH_USER (user, participant) {
		if (participant->server->superior)
			ncf_review(user, &before);
		else
			arbiter_review(user, &before);
	}
	if (!before.constituent && member->implicit == FLOOR_IMPLICIT_REQUEST)
		tell_client(participant->users, U_UPGRADE_REQUEST);
	arbiter_settle(participant->server);
}

void floor_report_talker(struct floor_participant *participant,
                         const struct floor_reported_talker *talker, uint64_t now)
{
	if (!begin_event(participant, now) || !participant->member.constituent ||
	    participant->server->superior || !talker->present)
		return;
	constituent_report(participant, talker);
	arbiter_settle(participant->server);
}

static void dismiss_users(struct floor_participant *leg)
{
	struct requester *user;

	FOR_EACH_USER (user, leg) {
		floor_t8_stop(user);
		floor_queue_remove(&leg->server->queue, user);
		user->state = U_START_STOP;
	}
	FOR_EACH_USER (user, leg)
		if (is_talker(user))
			talker_end(user);
}

/* 6.3.5.8.2, 6.3.5.9 */
void floor_leave(struct floor_participant *participant, uint64_t now)
{
	if (!begin_event(participant, now))
		return;

	struct floor_server *server = participant->server;

	TAILQ_REMOVE(&server->participants, participant, in_call);
	server->participant_count--;
	if (participant == server->superior)
		ncf_split(server);
	else if (server->superior)
		ncf_dismiss(participant);
	else
		dismiss_users(participant);
	participant->server = NULL;
	arbiter_settle(server);
}

bool floor_receive(struct floor_participant *participant, const uint8_t *bytes, size_t length,
                   uint64_t now)
{
	struct floor_reader datagram = { bytes, length };
	struct floor_message message;
	unsigned received = 0;

	if (!begin_event(participant, now))
		return false;
	participant->silent_grants = 0;
	while (datagram.left > 0 && received < MESSAGES_PER_DATAGRAM_MAX) {
		if (floor_read_message(&datagram, &message) ||
		    message.header.protocol != FLOOR_MCPT)
			continue;
		floor_handle_message(participant, &message);
		arbiter_settle(participant->server);
		received++;
	}
	return received > 0;
}

/* A superior's speech may overtake its Floor Taken, so it is never held against the talkers. */
bool floor_rtp(struct floor_participant *participant, uint32_t ssrc, uint64_t now)
{
	if (!begin_event(participant, now))
		return false;
	if (participant->member.superior) {
		participant->server->quiet_since = now;
		return true;
	}

	struct requester *user = participant->users;

	if (participant->member.constituent)
		user = constituent_hear(participant, ssrc);
	else
		user_learn_ssrc(user, SSRC_FROM_RTP, ssrc);
	if (!user)
		return false;
	if (now < user->server->doubted_until && !user->server->superior && !resume_hear(user))
		return false;
	if (user->server->superior)
		ncf_handle(user, (struct ncf_event){ .type = N_RTP });
	else
		participant_handle(user, (struct participant_event){ .type = U_RTP });
	return is_talker(user);
}

bool floor_is_holder(const struct floor_participant *participant)
{
	const struct requester *user;

	if (!participant->server)
		return false;
	FOR_EACH_USER (user, participant)
		if (is_talker(user))
			return true;
	return false;
}
