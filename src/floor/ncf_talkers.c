#include "ncf_talkers.h"

#include "participant.h"
#include "queue.h"
#include "talker.h"
#include "timers.h"

void ncf_enter(struct requester *user, enum ncf_state state)
{
	struct floor_server *server = user->server;

	if (state != P_REQUESTING && state != P_QUEUED)
		floor_queue_remove(&server->queue, user);
	if (state != P_HAS_PERMISSION && state != P_CARRIED_OVER && is_talker(user)) {
		talker_delist(user);
		user->tolerated_until = server->now + LATE_RTP_MS;
		user->revokes_sent = 0;
		server->quiet_since = server->now;
	}
	server->changes += user->ncf.state != state;
	user->ncf.state = state;
	user->ncf.unanswered = 0;
	user->ncf.asks_again = false;
	if (state == P_NO_PERMISSION || state == P_HAS_PERMISSION)
		floor_t8_stop(user);
	else
		floor_t8_start(user);
}

/* Ending a silent grant is the superior's business; this is for when its message was lost. */
void ncf_await_speech(struct requester *talker)
{
	floor_timer_start(talker, T1);
	if (talker->ncf.state == P_HAS_PERMISSION && floor_timer_running(talker, T1))
		talker->talker.due[T1] += talker->server->settings.t1;
}

void ncf_end_grant(struct requester *talker)
{
	if (!talker->ncf.asks_again) {
		ncf_enter(talker, P_NO_PERMISSION);
		return;
	}
	ncf_enter(talker, P_REQUESTING);
	floor_queue_insert(&talker->server->queue, talker);
}

enum talker_state ncf_talker_state(const struct floor_message *message)
{
	return floor_number(message, MCPT_INDICATOR, 0) & MCPT_INDICATOR_DUAL_FLOOR
	               ? TALKER_OVERRIDING
	               : TALKER_GRANTED;
}

static bool gives_way(const struct requester *other, const struct requester *user,
                      enum talker_state state)
{
	/* A member whose Floor Granted was lost may have been listed, and taken for a stranger. */
	if (floor_is_multi_talker(user->server))
		return other->leg->member.superior && !user->leg->member.superior &&
		       other->audio_ssrc == user->ncf.granted_ssrc;
	return state != TALKER_OVERRIDING || other->talker.state == TALKER_OVERRIDING;
}

void ncf_add_talker(struct requester *user, enum talker_state state)
{
	struct requester *next = TAILQ_FIRST(&user->server->talkers);

	while (next) {
		struct requester *other = next;

		next = TAILQ_NEXT(other, in_talkers);
		if (other != user && other->ncf.state == P_HAS_PERMISSION &&
		    gives_way(other, user, state))
			ncf_end_grant(other);
	}
	if (is_talker(user))
		talker_delist(user);
	talker_enlist(user, state);
	if (user->ncf.state != P_HAS_PERMISSION)
		ncf_enter(user, P_HAS_PERMISSION);
	if (user->leg != user->server->superior)
		ncf_await_speech(user);
}

bool ncf_is_undecided(const struct floor_server *server)
{
	const struct requester *talker;

	TAILQ_FOREACH (talker, &server->talkers, in_talkers)
		if (talker->ncf.state == P_CARRIED_OVER)
			return true;
	return false;
}

/* A client that waits would take Floor Idle for its answer, and one that talks would stop. */
static bool would_mislead(const struct requester *user, bool idle)
{
	return !user->leg->member.constituent &&
	       (user->ncf.state == P_CARRIED_OVER || (idle && user->queued));
}

void ncf_announce(struct floor_server *server, struct outgoing *message, bool idle,
                  const struct requester *except)
{
	struct floor_participant *leg;
	struct requester *user;

	TAILQ_FOREACH (leg, &server->participants, in_call) {
		bool applies = leg != server->superior;

		FOR_EACH_USER (user, leg) {
			if (user->ncf.state == P_RELEASING)
				ncf_enter(user, P_NO_PERMISSION);
			applies &= user != except && !would_mislead(user, idle);
		}
		if (applies)
			floor_send_message(leg, message);
	}
}

void ncf_announce_talker(const struct requester *talker)
{
	struct outgoing message;

	floor_compose_taken(&message, talker, NULL);
	ncf_announce(talker->server, &message, false, talker);
}

void ncf_announce_status(struct floor_server *server)
{
	const struct requester *newest = TAILQ_LAST(&server->talkers, requester_list);
	struct outgoing message;

	if (ncf_is_undecided(server))
		return;
	if (newest) {
		ncf_announce_talker(newest);
		return;
	}
	floor_compose_idle(&message, server, false, NULL);
	ncf_announce(server, &message, true, NULL);
}
