#include "general.h"

#include "messages.h"
#include "participant.h"
#include "queue.h"
#include "timers.h"

typedef void procedure(struct floor_server *server, const struct general_event *event);

/* Tells all but the holder how the floor stands, with one encoding. */
static void announce(struct floor_server *server)
{
	struct outgoing message;
	const struct participant_event event = {
		.type = server->holder ? U_SEND_TAKEN : U_SEND_IDLE,
		.announcement = &message,
	};
	struct floor_participant *participant;

	floor_compose_announcement(&message, server);
	TAILQ_FOREACH (participant, &server->participants, in_call)
		if (participant != server->holder)
			participant_handle(participant, event);
}

static void tell_holder_granted(struct floor_server *server)
{
	participant_handle(server->holder, (struct participant_event){ .type = U_SEND_GRANTED });
}

/* TS 24.380 6.3.4.4.2 */
static void enter_taken(struct floor_server *server, struct floor_participant *holder)
{
	floor_timer_stop(server, T4);
	floor_timer_stop(server, T7);
	server->state = G_FLOOR_TAKEN;
	server->holder = holder;
	tell_holder_granted(server);
	announce(server);
	floor_timer_start(server, T1);
}

/* 6.3.4.3.2. The standard leaves some timers of the grant running on some paths; none is of use. */
static void enter_idle(struct floor_server *server)
{
	struct floor_participant *next = floor_queue_head(&server->queue);

	floor_timer_stop(server, T1);
	floor_timer_stop(server, T2);
	floor_timer_stop(server, T3);
	floor_timer_stop(server, T20);
	if (next) {
		floor_queue_remove(&server->queue, next);
		enter_taken(server, next);
		server->c20 = 1;
		floor_timer_start(server, T20);
		return;
	}
	server->state = G_FLOOR_IDLE;
	server->holder = NULL;
	announce(server);
	server->c7 = 1;
	floor_timer_start(server, T7);
	floor_timer_start(server, T4);
}

/* 6.3.4.5.2 */
static void enter_pending_revoke(struct floor_server *server, enum mcpt_revoke_cause cause)
{
	floor_timer_stop(server, T1);
	floor_timer_stop(server, T2);
	floor_timer_stop(server, T20);
	server->state = G_PENDING_REVOKE;
	participant_handle(server->holder,
	                   (struct participant_event){ .type = U_SEND_REVOKE, .cause = cause });
	if (server->settings.t3 > 0)
		floor_timer_start(server, T3);
	else
		enter_idle(server);
}

static void free_floor(struct floor_server *server, const struct general_event *event)
{
	(void)event;
	enter_idle(server);
}

static void tell_joiner(struct floor_server *server, const struct general_event *event)
{
	(void)server;
	floor_send_announcement(event->from);
}

static void grant(struct floor_server *server, const struct general_event *event)
{
	event->from->priority = event->priority;
	enter_taken(server, event->from);
}

static void grant_unless_alone(struct floor_server *server, const struct general_event *event)
{
	if (server->participant_count == 1)
		floor_send_deny(event->from, MCPT_DENY_ONLY_PARTICIPANT);
	else
		grant(server, event);
}

static void repeat_idle(struct floor_server *server, const struct general_event *event)
{
	(void)event;
	if (server->c7 >= server->settings.c7)
		return;
	server->c7++;
	announce(server);
	floor_timer_start(server, T7);
}

static void report_inactivity(struct floor_server *server, const struct general_event *event)
{
	(void)event;
	floor_timer_start(server, T4);
	server->actions.inactive(server->owner);
}

static void note_speech(struct floor_server *server, const struct general_event *event)
{
	(void)event;
	if (!floor_timer_running(server, T2))
		floor_timer_start(server, T2);
	floor_timer_start(server, T1);
	floor_timer_stop(server, T20);
}

static void note_last_words(struct floor_server *server, const struct general_event *event)
{
	(void)event;
	floor_timer_start(server, T1);
}

static void revoke_too_long(struct floor_server *server, const struct general_event *event)
{
	(void)event;
	enter_pending_revoke(server, MCPT_REVOKE_TOO_LONG);
}

static void revoke_barred(struct floor_server *server, const struct general_event *event)
{
	(void)event;
	enter_pending_revoke(server, MCPT_REVOKE_NO_PERMISSION);
}

/* A client that cannot queue waits only for the end of the grace time, so never in second place. */
static void queue_first(struct floor_server *server, const struct general_event *event)
{
	struct floor_participant *displaced = floor_queue_head(&server->queue);

	if (displaced && !displaced->member.queueing) {
		floor_queue_remove(&server->queue, displaced);
		floor_send_deny(displaced, MCPT_DENY_FLOOR_TAKEN);
	}
	floor_queue_insert(&server->queue, event->from, event->priority);
	if (event->from->member.queueing)
		floor_send_queue_position(event->from);
}

static void pre_empt(struct floor_server *server, const struct general_event *event)
{
	queue_first(server, event);
	enter_pending_revoke(server, MCPT_REVOKE_PRE_EMPTED);
}

static void grant_again(struct floor_server *server, const struct general_event *event)
{
	(void)event;
	tell_holder_granted(server);
}

static void repeat_granted(struct floor_server *server, const struct general_event *event)
{
	(void)event;
	if (server->c20 >= server->settings.c20)
		return;
	server->c20++;
	tell_holder_granted(server);
	floor_timer_start(server, T20);
}

/* The numbers are subclauses of 6.3.4; a row without one is our own. */
static procedure *const procedures[G_STATE_COUNT][G_EVENT_COUNT] = {
	[G_START_STOP][G_JOINED] = free_floor,          /* 2.2 */
	[G_START_STOP][G_ORIGINATOR_REQUEST] = grant,   /* 2.2 */
	[G_START_STOP][G_REQUEST] = grant_unless_alone, /* 2.2 */

	[G_FLOOR_IDLE][G_JOINED] = tell_joiner, /* 6.3.5.2.2 */
	[G_FLOOR_IDLE][G_ORIGINATOR_REQUEST] = grant,
	[G_FLOOR_IDLE][G_REQUEST] = grant_unless_alone, /* 3.3 */
	[G_FLOOR_IDLE][G_T7] = repeat_idle,             /* 3.4 */
	[G_FLOOR_IDLE][G_T4] = report_inactivity,       /* 3.5 */

	[G_FLOOR_TAKEN][G_JOINED] = tell_joiner,           /* 6.3.5.2.2 */
	[G_FLOOR_TAKEN][G_T1] = free_floor,                /* 4.3 */
	[G_FLOOR_TAKEN][G_T2] = revoke_too_long,           /* 4.4 */
	[G_FLOOR_TAKEN][G_HOLDER_RTP] = note_speech,       /* 4.5 */
	[G_FLOOR_TAKEN][G_HOLDER_RELEASE] = free_floor,    /* 4.6 */
	[G_FLOOR_TAKEN][G_PRE_EMPTIVE_REQUEST] = pre_empt, /* 4.7 */
	[G_FLOOR_TAKEN][G_HOLDER_REQUEST] = grant_again,   /* 4.8 */
	[G_FLOOR_TAKEN][G_T20] = repeat_granted,           /* 4.9, 4.10 */
	[G_FLOOR_TAKEN][G_HOLDER_LEFT] = free_floor,       /* 4.11 */
	[G_FLOOR_TAKEN][G_HOLDER_BARRED] = revoke_barred,

	[G_PENDING_REVOKE][G_JOINED] = tell_joiner,         /* 6.3.5.2.2 */
	[G_PENDING_REVOKE][G_HOLDER_RTP] = note_last_words, /* 5.3 */
	[G_PENDING_REVOKE][G_HOLDER_RELEASE] = free_floor,  /* 5.4 */
	[G_PENDING_REVOKE][G_T3] = free_floor,              /* 5.5 */
	[G_PENDING_REVOKE][G_T1] = free_floor,              /* 5.6 */
	[G_PENDING_REVOKE][G_HOLDER_LEFT] = free_floor,
	[G_PENDING_REVOKE][G_PRE_EMPTIVE_REQUEST] = queue_first,
};

void general_handle(struct floor_server *server, struct general_event event)
{
	procedure *run = procedures[server->state][event.type];

	if (run)
		run(server, &event);
}
