#include "participant.h"

#include "arbiter.h"
#include "general.h"
#include "queue.h"
#include "talker.h"
#include "timers.h"

enum {
	/* Speech and control use different ports, so a burst's last packets can follow its end. */
	LATE_RTP_MS = 200,
	/* TS 24.380 6.3.5.7.3 leaves open when to give up on a client that ignores Floor Revoke. */
	NO_PERMISSION_REVOKES_MAX = 3,
};

typedef void procedure(struct floor_participant *participant,
                       const struct participant_event *event);

static void enter_not_permitted(struct floor_participant *participant)
{
	floor_t8_stop(participant);
	if (participant->server->talker_count > 0) {
		participant->state = U_NOT_PERMITTED_TAKEN;
		participant->released = false;
	} else {
		participant->state = U_NOT_PERMITTED_IDLE;
	}
}

static void request_floor(struct floor_participant *participant,
                          const struct participant_event *event)
{
	arbiter_request(participant, event->request);
}

/* A request that is granted draws no Floor Idle, which its client would take for the answer. */
static void join_idle_floor(struct floor_participant *participant, const struct request *request)
{
	const struct floor_member *member = &participant->member;

	if (member->implicit == FLOOR_IMPLICIT_ORIGINATOR && !member->receive_only)
		arbiter_grant(participant, request);
	else if (member->implicit != FLOOR_IMPLICIT_NONE)
		arbiter_request(participant, request);
	if (!floor_is_holder(participant))
		general_welcome(participant);
}

/* Floor Taken is answer enough to an implicit request that can neither wait nor get the floor. */
static void join_taken_floor(struct floor_participant *participant, const struct request *request)
{
	general_welcome(participant);
	if (participant->member.implicit != FLOOR_IMPLICIT_NONE &&
	    (request->may_queue || arbiter_gives_way(participant, request)))
		arbiter_request(participant, request);
}

static void join(struct floor_participant *participant, const struct participant_event *event)
{
	enum general_state call = participant->server->state;

	if (call == G_INITIALISING) {
		participant->state = U_INITIATING;
		if (participant->member.implicit != FLOOR_IMPLICIT_NONE)
			arbiter_remember(participant, event->request);
		return;
	}
	enter_not_permitted(participant);
	if (call == G_FLOOR_TAKEN)
		join_taken_floor(participant, event->request);
	else
		join_idle_floor(participant, event->request);
}

static void leave_queue(struct floor_participant *participant,
                        const struct participant_event *event)
{
	(void)event;
	floor_queue_remove(&participant->server->queue, participant);
}

/* A Floor Release without the floor: it no longer wants it, and waits to hear how it stands. */
static void withdraw(struct floor_participant *participant, const struct participant_event *event)
{
	leave_queue(participant, event);
	participant->ignores_revoke = false;
	enter_not_permitted(participant);
	floor_send_status(participant, event->track);
}

static void tell_position(struct floor_participant *participant,
                          const struct participant_event *event)
{
	floor_send_queue_position(participant, event->track);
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

/* One of several talkers hears of the others, and goes on. */
static void tell_talker(struct floor_participant *participant,
                        const struct participant_event *event)
{
	if (!floor_is_holder(participant)) {
		participant->tolerated_until = participant->server->now + LATE_RTP_MS;
		enter_not_permitted(participant);
	}
	pass_on(participant, event);
}

static void talk(struct floor_participant *participant, const struct participant_event *event)
{
	(void)event;
	talker_handle(participant, TALKER_RTP);
}

static void request_again(struct floor_participant *participant,
                          const struct participant_event *event)
{
	(void)event;
	talker_handle(participant, TALKER_REQUEST);
}

/* A client does not repeat an implicit request, so an urgent one must outlive the old grant. */
static void request_anew(struct floor_participant *participant,
                         const struct participant_event *event)
{
	if (event->request->rank.urgency > URGENCY_NORMAL && !participant->member.receive_only)
		arbiter_replace(participant, event->request);
}

static void release(struct floor_participant *participant, const struct participant_event *event)
{
	(void)event;
	participant->released = true;
	talker_end(participant);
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

	[U_INITIATING][U_REQUEST] = request_floor,   /* 10 */
	[U_INITIATING][U_RELEASE] = leave_queue,     /* 10 */
	[U_INITIATING][U_SEND_GRANTED] = permit,     /* 10 */
	[U_INITIATING][U_SEND_TAKEN] = follow_floor, /* 10 */
	[U_INITIATING][U_SEND_IDLE] = follow_floor,  /* 10 */
	[U_INITIATING][U_UPGRADE_REQUEST] = request_floor,
	[U_INITIATING][U_QUEUE_POSITION_REQUEST] = tell_position,

	[U_NOT_PERMITTED_IDLE][U_SEND_GRANTED] = permit,     /* 3 */
	[U_NOT_PERMITTED_IDLE][U_SEND_TAKEN] = follow_floor, /* 3 */
	[U_NOT_PERMITTED_IDLE][U_SEND_IDLE] = pass_on,       /* 3 */
	[U_NOT_PERMITTED_IDLE][U_REQUEST] = request_floor,   /* 3.4 */
	[U_NOT_PERMITTED_IDLE][U_RELEASE] = withdraw,        /* 3.7 */
	[U_NOT_PERMITTED_IDLE][U_RTP] = object_if_released,  /* 3.8 */
	[U_NOT_PERMITTED_IDLE][U_UPGRADE_REQUEST] = request_floor,

	[U_NOT_PERMITTED_TAKEN][U_SEND_TAKEN] = pass_on,                   /* 4 */
	[U_NOT_PERMITTED_TAKEN][U_SEND_IDLE] = follow_floor,               /* 4 */
	[U_NOT_PERMITTED_TAKEN][U_REQUEST] = request_floor,                /* 4.4 */
	[U_NOT_PERMITTED_TAKEN][U_RELEASE] = withdraw,                     /* 4.5 */
	[U_NOT_PERMITTED_TAKEN][U_RTP] = object_to_media,                  /* 4.6 */
	[U_NOT_PERMITTED_TAKEN][U_QUEUE_POSITION_REQUEST] = tell_position, /* 4.7 */
	[U_NOT_PERMITTED_TAKEN][U_UPGRADE_REQUEST] = request_floor,        /* 4.8 */
	[U_NOT_PERMITTED_TAKEN][U_SEND_GRANTED] = permit,                  /* 4.9 */

	[U_PERMITTED][U_RELEASE] = release,          /* 5.3 */
	[U_PERMITTED][U_SEND_IDLE] = tell_talker,    /* 5.4 */
	[U_PERMITTED][U_SEND_REVOKE] = revoke_floor, /* 5.5 */
	[U_PERMITTED][U_RTP] = talk,                 /* 5.6 */
	[U_PERMITTED][U_REQUEST] = request_again,    /* 5.7 */
	[U_PERMITTED][U_SEND_GRANTED] = permit,      /* 6.3.4.4.8, 6.3.4.4.9 */
	[U_PERMITTED][U_SEND_TAKEN] = tell_talker,   /* 5.9 */
	[U_PERMITTED][U_UPGRADE_REQUEST] = request_again,

	[U_PENDING_REVOKE][U_T8] = repeat_revoke,       /* 6.3 */
	[U_PENDING_REVOKE][U_RTP] = talk,               /* 6.4 */
	[U_PENDING_REVOKE][U_RELEASE] = release,        /* 6.5 */
	[U_PENDING_REVOKE][U_SEND_IDLE] = tell_talker,  /* 6.6 */
	[U_PENDING_REVOKE][U_SEND_TAKEN] = tell_talker, /* 6.7 */
	[U_PENDING_REVOKE][U_UPGRADE_REQUEST] = request_anew,
	[U_PENDING_REVOKE][U_SEND_GRANTED] = permit,

	[U_SENDS_MEDIA][U_T8] = object_again,  /* 7.3 */
	[U_SENDS_MEDIA][U_RELEASE] = withdraw, /* 7.4 */
	[U_SENDS_MEDIA][U_REQUEST] = request_after_media,
	[U_SENDS_MEDIA][U_UPGRADE_REQUEST] = request_after_media,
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
