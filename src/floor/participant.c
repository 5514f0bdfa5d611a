#include "participant.h"

#include "general.h"
#include "policy.h"
#include "queue.h"
#include "timers.h"

enum {
	/* Speech and control use different ports, so a burst's last packets can follow its end. */
	LATE_RTP_MS = 200,
	/* TS 24.380 6.3.5.7.3 leaves open when to give up on a client that ignores Floor Revoke. */
	NO_PERMISSION_REVOKES_MAX = 3,
};

typedef void procedure(struct floor_participant *participant,
                       const struct participant_event *event);

static void tell_arbiter(struct floor_participant *participant, enum general_event_type type,
                         uint8_t priority)
{
	general_handle(participant->server, (struct general_event){ type, participant, priority });
}

static void enter_not_permitted(struct floor_participant *participant)
{
	floor_t8_stop(participant);
	if (participant->server->holder) {
		participant->state = U_NOT_PERMITTED_TAKEN;
		participant->released = false;
	} else {
		participant->state = U_NOT_PERMITTED_IDLE;
	}
}

/* 6.3.5.4.4, for a participant that may talk and is not in the queue. */
static void contend(struct floor_participant *participant, uint8_t priority)
{
	struct floor_server *server = participant->server;

	if (policy_pre_empts(server, priority)) {
		tell_arbiter(participant, G_PRE_EMPTIVE_REQUEST, priority);
	} else if (!participant->member.queueing) {
		floor_send_deny(participant, MCPT_DENY_FLOOR_TAKEN);
	} else if (server->queue.length >= server->settings.queue_depth) {
		floor_send_deny(participant, MCPT_DENY_QUEUE_FULL);
	} else {
		floor_queue_insert(&server->queue, participant, priority);
		floor_send_queue_position(participant);
	}
}

static void request_taken_floor(struct floor_participant *participant,
                                const struct participant_event *event)
{
	if (participant->member.receive_only) {
		floor_send_deny(participant, MCPT_DENY_RECEIVE_ONLY);
	} else if (!participant->queued || participant->priority != event->priority) {
		floor_queue_remove(&participant->server->queue, participant);
		contend(participant, event->priority);
	} else if (participant->member.queueing) {
		floor_send_queue_position(participant);
	}
}

static void request_idle_floor(struct floor_participant *participant,
                               const struct participant_event *event)
{
	if (participant->member.receive_only)
		floor_send_deny(participant, MCPT_DENY_RECEIVE_ONLY);
	else
		tell_arbiter(participant, G_REQUEST, event->priority);
}

/* A request that is granted draws no Floor Idle, which its client would take for the answer. */
static void join_idle_floor(struct floor_participant *participant,
                            const struct participant_event *request)
{
	const struct floor_member *member = &participant->member;

	if (member->implicit == FLOOR_IMPLICIT_ORIGINATOR && !member->receive_only)
		tell_arbiter(participant, G_ORIGINATOR_REQUEST, request->priority);
	else if (member->implicit != FLOOR_IMPLICIT_NONE)
		request_idle_floor(participant, request);
	if (!floor_is_holder(participant))
		tell_arbiter(participant, G_JOINED, 0);
}

/* Floor Taken is answer enough to an implicit request that can neither wait nor pre-empt. */
static void join_taken_floor(struct floor_participant *participant,
                             const struct participant_event *request)
{
	const struct floor_member *member = &participant->member;

	tell_arbiter(participant, G_JOINED, 0);
	if (member->implicit != FLOOR_IMPLICIT_NONE &&
	    (member->queueing || policy_pre_empts(participant->server, request->priority)))
		request_taken_floor(participant, request);
}

static void join(struct floor_participant *participant, const struct participant_event *event)
{
	const struct participant_event request = {
		.type = U_REQUEST,
		.priority = participant->member.max_priority,
	};

	(void)event;
	enter_not_permitted(participant);
	if (participant->server->holder)
		join_taken_floor(participant, &request);
	else
		join_idle_floor(participant, &request);
}

/* A Floor Release without the floor: it no longer wants it, and waits to hear how it stands. */
static void withdraw(struct floor_participant *participant, const struct participant_event *event)
{
	(void)event;
	floor_queue_remove(&participant->server->queue, participant);
	participant->ignores_revoke = false;
	enter_not_permitted(participant);
	floor_send_announcement(participant);
}

static void tell_position(struct floor_participant *participant,
                          const struct participant_event *event)
{
	(void)event;
	floor_send_queue_position(participant);
}

static void permit(struct floor_participant *participant, const struct participant_event *event)
{
	(void)event;
	floor_t8_stop(participant);
	participant->state = U_PERMITTED;
	participant->released = false;
	participant->ignores_revoke = false;
	floor_send_granted(participant);
}

static void pass_on(struct floor_participant *participant, const struct participant_event *event)
{
	floor_send_message(participant, event->announcement);
}

static void follow_floor(struct floor_participant *participant,
                         const struct participant_event *event)
{
	enter_not_permitted(participant);
	pass_on(participant, event);
}

static void lose_floor(struct floor_participant *participant, const struct participant_event *event)
{
	participant->tolerated_until = participant->server->now + LATE_RTP_MS;
	follow_floor(participant, event);
}

static void talk(struct floor_participant *participant, const struct participant_event *event)
{
	(void)event;
	tell_arbiter(participant, G_HOLDER_RTP, 0);
}

static void request_again(struct floor_participant *participant,
                          const struct participant_event *event)
{
	tell_arbiter(participant, G_HOLDER_REQUEST, event->priority);
}

static void release(struct floor_participant *participant, const struct participant_event *event)
{
	(void)event;
	participant->released = true;
	tell_arbiter(participant, G_HOLDER_RELEASE, 0);
}

static void repeat_revoke(struct floor_participant *participant,
                          const struct participant_event *event)
{
	(void)event;
	participant->revokes_sent++;
	floor_send_revoke(participant, participant->revoke_cause);
	floor_t8_start(participant);
}

static void revoke_floor(struct floor_participant *participant,
                         const struct participant_event *event)
{
	participant->state = U_PENDING_REVOKE;
	participant->revoke_cause = event->cause;
	repeat_revoke(participant, event);
}

static void object_to_media(struct floor_participant *participant,
                            const struct participant_event *event)
{
	if (participant->ignores_revoke || participant->server->now < participant->tolerated_until)
		return;
	participant->state = U_SENDS_MEDIA;
	participant->revoke_cause = MCPT_REVOKE_NO_PERMISSION;
	participant->revokes_sent = 0;
	repeat_revoke(participant, event);
}

static void object_if_released(struct floor_participant *participant,
                               const struct participant_event *event)
{
	if (participant->released)
		object_to_media(participant, event);
}

static void object_again(struct floor_participant *participant,
                         const struct participant_event *event)
{
	if (participant->revokes_sent < NO_PERMISSION_REVOKES_MAX) {
		repeat_revoke(participant, event);
		return;
	}
	participant->ignores_revoke = true;
	enter_not_permitted(participant);
}

/* Its speech may just have overtaken its request, which must not go unanswered for that. */
static void request_after_media(struct floor_participant *participant,
                                const struct participant_event *event)
{
	enter_not_permitted(participant);
	participant_handle(participant, *event);
}

/* The numbers are subclauses of 6.3.5; a row without one is our own. */
static procedure *const procedures[U_STATE_COUNT][U_EVENT_COUNT] = {
	[U_START_STOP][U_JOIN] = join, /* 2.2 */

	[U_NOT_PERMITTED_IDLE][U_SEND_GRANTED] = permit,        /* 3 */
	[U_NOT_PERMITTED_IDLE][U_SEND_TAKEN] = follow_floor,    /* 3 */
	[U_NOT_PERMITTED_IDLE][U_SEND_IDLE] = pass_on,          /* 3 */
	[U_NOT_PERMITTED_IDLE][U_REQUEST] = request_idle_floor, /* 3.4 */
	[U_NOT_PERMITTED_IDLE][U_RELEASE] = withdraw,           /* 3.7 */
	[U_NOT_PERMITTED_IDLE][U_RTP] = object_if_released,     /* 3.8 */

	[U_NOT_PERMITTED_TAKEN][U_SEND_TAKEN] = pass_on,                   /* 4 */
	[U_NOT_PERMITTED_TAKEN][U_SEND_IDLE] = follow_floor,               /* 4 */
	[U_NOT_PERMITTED_TAKEN][U_REQUEST] = request_taken_floor,          /* 4.4 */
	[U_NOT_PERMITTED_TAKEN][U_RELEASE] = withdraw,                     /* 4.5 */
	[U_NOT_PERMITTED_TAKEN][U_RTP] = object_to_media,                  /* 4.6 */
	[U_NOT_PERMITTED_TAKEN][U_QUEUE_POSITION_REQUEST] = tell_position, /* 4.7 */
	[U_NOT_PERMITTED_TAKEN][U_SEND_GRANTED] = permit,                  /* 4.9 */

	[U_PERMITTED][U_RELEASE] = release,          /* 5.3 */
	[U_PERMITTED][U_SEND_IDLE] = lose_floor,     /* 5.4 */
	[U_PERMITTED][U_SEND_REVOKE] = revoke_floor, /* 5.5 */
	[U_PERMITTED][U_RTP] = talk,                 /* 5.6 */
	[U_PERMITTED][U_REQUEST] = request_again,    /* 5.7 */
	[U_PERMITTED][U_SEND_GRANTED] = permit,      /* 6.3.4.4.8, 6.3.4.4.9 */
	[U_PERMITTED][U_SEND_TAKEN] = lose_floor,    /* 5.9 */

	[U_PENDING_REVOKE][U_T8] = repeat_revoke,      /* 6.3 */
	[U_PENDING_REVOKE][U_RTP] = talk,              /* 6.4 */
	[U_PENDING_REVOKE][U_RELEASE] = release,       /* 6.5 */
	[U_PENDING_REVOKE][U_SEND_IDLE] = lose_floor,  /* 6.6 */
	[U_PENDING_REVOKE][U_SEND_TAKEN] = lose_floor, /* 6.7 */

	[U_SENDS_MEDIA][U_T8] = object_again,  /* 7.3 */
	[U_SENDS_MEDIA][U_RELEASE] = withdraw, /* 7.4 */
	[U_SENDS_MEDIA][U_REQUEST] = request_after_media,
	[U_SENDS_MEDIA][U_QUEUE_POSITION_REQUEST] = tell_position,
	[U_SENDS_MEDIA][U_SEND_GRANTED] = permit,
	[U_SENDS_MEDIA][U_SEND_TAKEN] = pass_on,
	[U_SENDS_MEDIA][U_SEND_IDLE] = pass_on,
};

void participant_handle(struct floor_participant *participant, struct participant_event event)
{
	procedure *run = procedures[participant->state][event.type];

	if (run)
		run(participant, &event);
}
