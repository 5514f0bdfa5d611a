#include "talker.h"

#include "general.h"
#include "participant.h"
#include "queue.h"
#include "timers.h"

typedef void procedure(struct floor_participant *talker);

static void tell_granted(struct floor_participant *talker)
{
	participant_handle(talker, (struct participant_event){ .type = U_SEND_GRANTED });
}

static void stop_timers(struct floor_participant *talker)
{
	for (enum timer timer = T1; timer < TALKER_TIMER_COUNT; timer++)
		floor_timer_stop(talker, timer);
}

/* TS 24.380 6.3.4.4.2, 6.3.4.4.7a, 6.3.6.3.2 */
void talker_begin(struct floor_participant *participant)
{
	struct floor_server *server = participant->server;
	bool overrides = server->settings.dual_floor && server->talker_count > 0;

	participant->talker.state = overrides ? TALKER_OVERRIDING : TALKER_GRANTED;
	TAILQ_INSERT_TAIL(&server->talkers, participant, in_talkers);
	server->talker_count++;
	stop_timers(participant);
	floor_timer_start(participant, T1);
	if (participant->queued) {
		floor_queue_remove(&server->queue, participant);
		participant->talker.c20 = 1;
		floor_timer_start(participant, T20);
	}
	tell_granted(participant);
	general_enter_taken(server);
}

/* 6.3.4.5.2. An overriding talker has no grace time (6.3.6.3.4). */
void talker_revoke(struct floor_participant *talker, enum mcpt_revoke_cause cause)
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
	stop_timers(talker);
	floor_timer_start(talker, T3);
}

/* The others hear who has stopped, and it hears who goes on. */
static void end_among_several(struct floor_participant *ended)
{
	struct floor_server *server = ended->server;
	const struct floor_participant *newest = TAILQ_LAST(&server->talkers, participant_list);
	const struct floor_participant *other;
	struct outgoing message;

	floor_compose_release_multi_talker(&message, ended);
	TAILQ_FOREACH (other, &server->participants, in_call)
		if (other != ended)
			floor_send_message(other, &message);
	if (!newest)
		return;
	floor_compose_taken(&message, newest, NULL);
	participant_handle(ended, (struct participant_event){ .type = U_SEND_TAKEN,
	                                                      .announcement = &message });
}

/* The standard leaves some timers of the grant running on some paths; none is of use. */
void talker_end(struct floor_participant *talker)
{
	struct floor_server *server = talker->server;
	bool overrode = talker->talker.state == TALKER_OVERRIDING;

	talker->talker.state = TALKER_NONE;
	TAILQ_REMOVE(&server->talkers, talker, in_talkers);
	server->talker_count--;
	if (server->settings.max_talkers > 1) {
		end_among_several(talker);
	} else if (server->talker_count > 0) {
		/* 6.3.6.3.9: the overrider is the holder now. T11 and T12 run on. */
		if (!overrode)
			TAILQ_FIRST(&server->talkers)->talker.state = TALKER_GRANTED;
		general_end_dual_floor(server, overrode);
	}
}

static void note_speech(struct floor_participant *talker)
{
	if (!floor_timer_running(talker, T2))
		floor_timer_start(talker, T2);
	floor_timer_start(talker, T1);
	floor_timer_stop(talker, T20);
}

static void note_last_words(struct floor_participant *talker)
{
	floor_timer_start(talker, T1);
}

static void revoke_too_long(struct floor_participant *talker)
{
	talker_revoke(talker, MCPT_REVOKE_TOO_LONG);
}

static void repeat_granted(struct floor_participant *talker)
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

void talker_handle(struct floor_participant *talker, enum talker_event event)
{
	procedure *run = procedures[talker->talker.state][event];

	if (run)
		run(talker);
}
