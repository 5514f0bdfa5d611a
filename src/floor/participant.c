#include "participant.h"

#include "arbiter.h"
#include "general.h"
#include "queue.h"
#include "talker.h"
#include "timers.h"

typedef void procedure(struct requester *user, const struct participant_event *event);

static void enter_not_permitted(struct requester *user)
{
	floor_t8_stop(user);
	if (user->server->talker_count > 0) {
		user->state = U_NOT_PERMITTED_TAKEN;
		user->released = false;
	} else {
		user->state = U_NOT_PERMITTED_IDLE;
	}
}

static void request_floor(struct requester *user, const struct participant_event *event)
{
	arbiter_request(user, event->request);
}

/* A request that is granted draws no Floor Idle, which its client would take for the answer. */
static void join_idle_floor(struct requester *user, const struct request *request)
{
	const struct floor_member *member = &user->leg->member;

	if (member->implicit == FLOOR_IMPLICIT_ORIGINATOR && !member->receive_only)
		arbiter_grant(user, request);
	else if (member->implicit != FLOOR_IMPLICIT_NONE)
		arbiter_request(user, request);
	if (!is_talker(user))
		general_welcome(user->leg);
}

/* Floor Taken is answer enough to an implicit request that can neither wait nor get the floor. */
static void join_taken_floor(struct requester *user, const struct request *request)
{
	general_welcome(user->leg);
	if (user->leg->member.implicit != FLOOR_IMPLICIT_NONE &&
	    (request->may_queue || arbiter_gives_way(user, request)))
		arbiter_request(user, request);
}

static void join(struct requester *user, const struct participant_event *event)
{
	enum general_state call = user->server->state;

	if (call == G_INITIALISING) {
		user->state = U_INITIATING;
		if (user->leg->member.implicit != FLOOR_IMPLICIT_NONE)
			arbiter_remember(user, event->request);
		return;
	}
	enter_not_permitted(user);
	if (call == G_FLOOR_TAKEN)
		join_taken_floor(user, event->request);
	else
		join_idle_floor(user, event->request);
}

static void leave_queue(struct requester *user, const struct participant_event *event)
{
	(void)event;
	floor_queue_remove(&user->server->queue, user);
}

/* A Floor Release without the floor: it no longer wants it, and waits to hear how it stands. */
static void withdraw(struct requester *user, const struct participant_event *event)
{
	leave_queue(user, event);
	user->ignores_revoke = false;
	enter_not_permitted(user);
	floor_send_status(user->leg, event->track);
}

static void tell_position(struct requester *user, const struct participant_event *event)
{
	floor_send_queue_position(user, event->track);
}

static void permit(struct requester *user, const struct participant_event *event)
{
	(void)event;
	floor_t8_stop(user);
	user->state = U_PERMITTED;
	user->released = false;
	user->ignores_revoke = false;
	floor_send_granted(user);
}

static void follow_floor(struct requester *user, const struct participant_event *event)
{
	(void)event;
	enter_not_permitted(user);
}

/* One of several talkers hears of the others, and goes on. */
static void tell_talker(struct requester *user, const struct participant_event *event)
{
	(void)event;
	if (!is_talker(user)) {
		user->tolerated_until = user->server->now + LATE_RTP_MS;
		enter_not_permitted(user);
	}
}

static void talk(struct requester *user, const struct participant_event *event)
{
	(void)event;
	talker_handle(user, TALKER_RTP);
}

static void request_again(struct requester *user, const struct participant_event *event)
{
	(void)event;
	talker_handle(user, TALKER_REQUEST);
}

/* A client does not repeat an implicit request, so an urgent one must outlive the old grant. */
static void request_anew(struct requester *user, const struct participant_event *event)
{
	if (event->request->rank.urgency > URGENCY_NORMAL && !user->leg->member.receive_only)
		arbiter_replace(user, event->request);
}

static void release(struct requester *user, const struct participant_event *event)
{
	(void)event;
	user->released = true;
	talker_end(user);
}

static void repeat_revoke(struct requester *user, const struct participant_event *event)
{
	(void)event;
	user->revokes_sent++;
	floor_send_revoke(user, user->revoke_cause);
	floor_t8_start(user);
}

static void revoke_floor(struct requester *user, const struct participant_event *event)
{
	user->state = U_PENDING_REVOKE;
	user->revoke_cause = event->cause;
	repeat_revoke(user, event);
}

static void object_to_media(struct requester *user, const struct participant_event *event)
{
	if (user->ignores_revoke || user->server->now < user->tolerated_until)
		return;
	user->state = U_SENDS_MEDIA;
	user->revoke_cause = MCPT_REVOKE_NO_PERMISSION;
	user->revokes_sent = 0;
	repeat_revoke(user, event);
}

static void object_if_released(struct requester *user, const struct participant_event *event)
{
	if (user->released)
		object_to_media(user, event);
}

static void object_again(struct requester *user, const struct participant_event *event)
{
	if (user->revokes_sent < NO_PERMISSION_REVOKES_MAX) {
		repeat_revoke(user, event);
		return;
	}
	user->ignores_revoke = true;
	enter_not_permitted(user);
}

/* Speech may just have overtaken the request, which must not go unanswered for that. */
static void request_afresh(struct requester *user, const struct participant_event *event)
{
	enter_not_permitted(user);
	participant_handle(user, *event);
}

static void stop_awaiting_upgrade(struct requester *user, const struct participant_event *event)
{
	(void)event;
	enter_not_permitted(user);
	arbiter_request(user, &user->request);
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
	[U_NOT_PERMITTED_IDLE][U_REQUEST] = request_floor,   /* 3.4 */
	[U_NOT_PERMITTED_IDLE][U_RELEASE] = withdraw,        /* 3.7 */
	[U_NOT_PERMITTED_IDLE][U_RTP] = object_if_released,  /* 3.8 */
	[U_NOT_PERMITTED_IDLE][U_UPGRADE_REQUEST] = request_floor,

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
	[U_SENDS_MEDIA][U_REQUEST] = request_afresh,
	[U_SENDS_MEDIA][U_UPGRADE_REQUEST] = request_afresh,
	[U_SENDS_MEDIA][U_QUEUE_POSITION_REQUEST] = tell_position,
	[U_SENDS_MEDIA][U_SEND_GRANTED] = permit,

	[U_AWAITS_UPGRADE][U_T8] = stop_awaiting_upgrade,
	[U_AWAITS_UPGRADE][U_REQUEST] = request_afresh,
	[U_AWAITS_UPGRADE][U_RELEASE] = withdraw,
};

void participant_handle(struct requester *user, struct participant_event event)
{
	procedure *run = procedures[user->state][event.type];

	if (run)
		run(user, &event);
}

void participant_resume(struct requester *user)
{
	enter_not_permitted(user);
	if (is_talker(user))
		user->state = U_PERMITTED;
	else if (user->server->state == G_INITIALISING)
		user->state = U_INITIATING;
}
