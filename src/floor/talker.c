#include "talker.h"

#include "general.h"
#include "participant.h"
#include "queue.h"
#include "timers.h"

typedef void procedure(struct requester *talker);

static void tell_granted(struct requester *talker)
{
	participant_handle(talker, (struct participant_event){ .type = U_SEND_GRANTED });
}

void talker_stop_timers(struct requester *talker)
{
	for (enum server_timer timer = T1; timer < TALKER_TIMER_COUNT; timer++)
		floor_timer_stop(talker, timer);
}

void talker_enlist(struct requester *user, enum talker_state state)
{
	user->talker.state = state;
	TAILQ_INSERT_TAIL(&user->server->talkers, user, in_talkers);
	user->server->talker_count++;
	user->server->changes++;
	user->server->grants++;
	user->server->doubted_until = 0;
	talker_stop_timers(user);
}

void talker_delist(struct requester *talker)
{
	talker->talker.state = TALKER_NONE;
	TAILQ_REMOVE(&talker->server->talkers, talker, in_talkers);
	talker->server->talker_count--;
	talker->server->changes++;
}

/* TS 24.380 6.3.4.4.2, 6.3.4.4.7a, 6.3.6.3.2 */
void talker_begin(struct requester *user)
{
	struct floor_server *server = user->server;
	bool overrides = server->settings.dual_floor && server->talker_count > 0;

	talker_enlist(user, overrides ? TALKER_OVERRIDING : TALKER_GRANTED);
	floor_timer_start(user, T1);
	if (user->queued) {
		floor_queue_remove(&server->queue, user);
		user->talker.c20 = 1;
		floor_timer_start(user, T20);
	}
	tell_granted(user);
	general_enter_taken(server);
}

/* 6.3.4.5.2. An overriding talker has no grace time (6.3.6.3.4). */
void talker_revoke(struct requester *talker, enum mcpt_revoke_cause cause)
{
	enum talker_state state = talker->talker.state;

	if (state == TALKER_NONE || state == TALKER_REVOKED)
		return;
	participant_handle(talker,
	                   (struct participant_event){ .type = U_SEND_REVOKE, .cause = cause });
	if (state == TALKER_OVERRIDING || talker->server->settings.t3 == 0) {
		talker_end(talker);
		return;
	}
	talker->talker.state = TALKER_REVOKED;
	talker->server->changes++;
	talker_stop_timers(talker);
	floor_timer_start(talker, T3);
}

/* The others hear who has stopped, and it hears who goes on. */
static void end_among_several(struct requester *ended)
{
	struct floor_server *server = ended->server;
	const struct requester *newest = TAILQ_LAST(&server->talkers, requester_list);
	const struct floor_participant *leg;
	bool has_neighbours = ended->leg->member.constituent;
	struct outgoing message;

	floor_compose_release_multi_talker(&message, ended);
	TAILQ_FOREACH (leg, &server->participants, in_call)
		if (leg != ended->leg || has_neighbours)
			floor_send_message(leg, &message);
	if (!newest || ended->state == U_START_STOP)
		return;
	participant_handle(ended, (struct participant_event){ .type = U_SEND_TAKEN });
	floor_compose_taken(&message, newest, has_neighbours ? &ended->request.track : NULL);
	floor_send_message(ended->leg, &message);
}

/* The standard leaves some timers of the grant running on some paths; none is of use. */
void talker_end(struct requester *talker)
{
	struct floor_server *server = talker->server;
	bool overrode = talker->talker.state == TALKER_OVERRIDING;

	talker_delist(talker);
	if (server->settings.max_talkers > 1) {
		end_among_several(talker);
	} else if (server->talker_count > 0) {
		/* 6.3.6.3.9: the overrider is the holder now. T11 and T12 run on. */
		if (!overrode)
			TAILQ_FIRST(&server->talkers)->talker.state = TALKER_GRANTED;
		general_end_dual_floor(server, overrode);
	}
}

static void note_speech(struct requester *talker)
{
	if (!floor_timer_running(talker, T2))
		floor_timer_start(talker, T2);
	floor_timer_start(talker, T1);
	floor_timer_stop(talker, T20);
}

static void note_last_words(struct requester *talker)
{
	floor_timer_start(talker, T1);
}

static void revoke_too_long(struct requester *talker)
{
	talker_revoke(talker, MCPT_REVOKE_TOO_LONG);
}

static void repeat_granted(struct requester *talker)
{
	if (talker->talker.c20 >= talker->server->settings.c20)
		return;
	talker->talker.c20++;
	tell_granted(talker);
	floor_timer_start(talker, T20);
}

/* A Floor Release, or leaving the call, is talker_end() in every state. */
static procedure *const procedures[TALKER_STATE_COUNT][TALKER_EVENT_COUNT] = {
	[TALKER_GRANTED][TALKER_T1] = talker_end,        /* 6.3.4.4.3 */
	[TALKER_GRANTED][TALKER_T2] = revoke_too_long,   /* 6.3.4.4.4 */
	[TALKER_GRANTED][TALKER_RTP] = note_speech,      /* 6.3.4.4.5 */
	[TALKER_GRANTED][TALKER_REQUEST] = tell_granted, /* 6.3.4.4.8 */
	[TALKER_GRANTED][TALKER_T20] = repeat_granted,   /* 6.3.4.4.9, 6.3.4.4.10 */

	[TALKER_REVOKED][TALKER_RTP] = note_last_words, /* 6.3.4.5.3 */
	[TALKER_REVOKED][TALKER_T3] = talker_end,       /* 6.3.4.5.5 */
	[TALKER_REVOKED][TALKER_T1] = talker_end,       /* 6.3.4.5.6 */

	[TALKER_OVERRIDING][TALKER_T1] = talker_end,        /* 6.3.6.3.3 */
	[TALKER_OVERRIDING][TALKER_T2] = revoke_too_long,   /* 6.3.6.3.4 */
	[TALKER_OVERRIDING][TALKER_RTP] = note_speech,      /* 6.3.6.3.5 */
	[TALKER_OVERRIDING][TALKER_REQUEST] = tell_granted, /* 6.3.6.3.7 */
	[TALKER_OVERRIDING][TALKER_T20] = repeat_granted,
};

void talker_handle(struct requester *talker, enum talker_event event)
{
	procedure *run = procedures[talker->talker.state][event];

	if (run)
		run(talker);
}
