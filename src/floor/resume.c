/*
 * The standard knows no restart. Whoever had the floor keeps it and the queue keeps its order, so
 * that clients notice only a gap. A memo may have missed the last moments, though; so if somebody
 * else talks or asks while its talker is not heard, that talker is taken to have let go.
 */
#include "resume.h"

#include <string.h>

#include "arbiter.h"
#include "general.h"
#include "leg.h"
#include "memo_private.h"
#include "ncf_talkers.h"
#include "participant.h"
#include "policy.h"
#include "queue.h"
#include "talker.h"
#include "timers.h"

enum {
	/* Longer than a silent AMR-WB talker leaves between two packets (TS 26.193 5.1.2.1). */
	TALKER_WAIT_MS = 200,
	DOUBT_MS = 3000,
	/* Past the repeats of Floor Idle that may have followed the memo. */
	SEQUENCE_LEAP = 256,
};

void floor_suspend(struct floor_server *server)
{
	server->suspended = true;
}

static struct requester *find_user(struct floor_server *server, uint32_t serial)
{
	struct floor_participant *leg;

	TAILQ_FOREACH (leg, &server->participants, in_call) {
		if (leg->member.serial != serial)
			continue;
		if (leg->member.constituent || leg->member.superior)
			return leg_new_user(leg);
		return user_is_busy(leg->users) ? NULL : leg->users;
	}
	return NULL;
}

static void recall_user(struct requester *user, const struct requester *was)
{
	user->ssrc_source = was->ssrc_source;
	user->audio_ssrc = was->audio_ssrc;
	user->request = was->request;
	user->ncf = was->ncf;
	user->revoke_cause = was->revoke_cause;
	user->privacy = was->privacy;
	memcpy(user->id, was->id, sizeof(user->id));
	memcpy(user->alias, was->alias, sizeof(user->alias));
	if (!is_talker(was))
		floor_queue_insert(&user->server->queue, user);
	else if (was->talker.state == TALKER_OVERRIDING)
		talker_enlist(user, TALKER_OVERRIDING);
	else
		talker_enlist(user, TALKER_GRANTED);
}

static void recall(struct floor_server *server, const struct floor_memo *memo)
{
	server->ssrc = memo->ssrc;
	server->sequence = memo->sequence + SEQUENCE_LEAP;
	server->superior_indicator = memo->superior_indicator;
	for (size_t i = 0; i < memo->count; i++) {
		const struct requester *was = &memo->users[i].user;
		struct requester *user = find_user(server, memo->users[i].serial);

		if (!user)
			continue;
		recall_user(user, was);
		/* Under a superior the cause is kept for as long as the grant. */
		if (!server->superior && was->talker.state != TALKER_REVOKED)
			user->revoke_cause = 0;
	}
	server->grants = memo->grants;
}

/* The superior has its own memo, or has not restarted: only our timers are to start again. */
static void resume_under_superior(struct floor_server *server)
{
	struct requester *user;

	TAILQ_FOREACH (user, &server->talkers, in_talkers) {
		ncf_enter(user,
		          user->ncf.state == P_CARRIED_OVER ? P_CARRIED_OVER : P_HAS_PERMISSION);
		if (user->leg != server->superior)
			ncf_await_speech(user);
	}
	TAILQ_FOREACH (user, &server->queue.waiting, in_queue)
		ncf_enter(user, user->ncf.state == P_QUEUED ? P_QUEUED : P_REQUESTING);
}

static void resume_talkers(struct floor_server *server)
{
	struct requester *next = TAILQ_FIRST(&server->talkers);
	struct requester *talker;

	general_enter_taken(server);
	while ((talker = next)) {
		next = TAILQ_NEXT(talker, in_talkers);
		floor_timer_start(talker, T1);
		if (talker->revoke_cause)
			talker_revoke(talker, talker->revoke_cause);
	}
}

static void resume_arbitration(struct floor_server *server)
{
	struct floor_participant *leg;
	struct requester *user;

	TAILQ_FOREACH (leg, &server->participants, in_call)
		FOR_EACH_USER (user, leg)
			participant_resume(user);
	if (server->state == G_INITIALISING || server->state == G_START_STOP)
		return;
	if (server->talker_count > 0)
		resume_talkers(server);
	else if (server->queue.length > 0)
		server->state = G_FLOOR_TAKEN;
	else
		general_enter_idle(server);
	arbiter_settle(server);
	server->believed_until = server->now + (server->talker_count ? TALKER_WAIT_MS : 0);
	server->doubted_until = server->now + DOUBT_MS;
}

void floor_resume(struct floor_server *server, const struct floor_memo *memo, uint64_t now)
{
	server->now = now;
	server->suspended = false;
	server->changes++;
	if (memo)
		recall(server, memo);
	if (server->superior)
		resume_under_superior(server);
	else
		resume_arbitration(server);
}

static void dismiss_talkers(struct floor_server *server)
{
	while (server->talker_count > 0)
		talker_end(TAILQ_FIRST(&server->talkers));
}

bool resume_hear(struct requester *user)
{
	struct floor_server *server = user->server;

	if (is_talker(user)) {
		server->doubted_until = 0;
		return true;
	}
	if (user->leg->member.receive_only || user->released || server->now < user->tolerated_until)
		return true;
	if (server->now < server->believed_until)
		return false;

	const struct request request = policy_request(user, user->leg->member.max_priority);
	dismiss_talkers(server);
	arbiter_grant(user, &request);
	arbiter_settle(server);
	return true;
}

void resume_ask(const struct requester *user)
{
	struct floor_server *server = user->server;

	if (server->now < server->believed_until || server->now >= server->doubted_until ||
	    server->superior || is_talker(user) || user->leg->member.receive_only)
		return;
	dismiss_talkers(server);
	arbiter_settle(server);
}
