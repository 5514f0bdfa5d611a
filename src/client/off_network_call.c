#include "off_network_call.h"

#include <stdio.h>
#include <string.h>
#include <sys/param.h>

/* TS 24.379 B.3.1, in milliseconds. */
enum {
	TFG1_MS = 150,
	TFG3_MS = 40,
	TFG4_MS = 30000,
	TFG5_MS = 30000,
	PROBE_ANSWER_MS = 1000 / 12,
	REFRESH_INTERVAL_MS = 10000,
	/* An announcement cannot make us repeat it faster than this. */
	REFRESH_INTERVAL_MIN_MS = 1000,
};

/* `heard` is NULL unless the event is a message. */
typedef void procedure(struct off_call *call, const struct monp_message *heard);

static void start(struct off_call *call, enum off_call_event timer, uint64_t milliseconds)
{
	call->due[timer] = call->now + milliseconds;
}

/* No timer but TFG1 outlives its state, and that only on the way to S7. */
static void enter(struct off_call *call, enum off_call_state state)
{
	for (enum off_call_event timer = TFG1; timer < OFF_CALL_TIMER_COUNT; timer++)
		if (timer != TFG1 || state != S7_WAITING_AFTER_RELEASE)
			call->due[timer] = UINT64_MAX;
	call->probed = false;
	call->state = state;
}

static void tell(const struct off_call *call, enum off_call_news news)
{
	call->settings.actions->tell(call->settings.owner, news);
}

static uint32_t random_up_to(const struct off_call *call, uint32_t most)
{
	return call->settings.actions->random() % (most + 1);
}

static void transmit(const struct off_call *call, enum monp_type type, bool confirm_mode)
{
	struct monp_message message = {
		.type = type,
		.call = call->stored,
		.confirm_mode = confirm_mode,
		.probe_response = call->probed,
	};

	snprintf(message.group, sizeof(message.group), "%s", call->settings.group);
	snprintf(message.sender, sizeof(message.sender), "%s", call->settings.user);
	call->settings.actions->send(call->settings.owner, &message);
}

/* 10.2.2.4.1. The spread lets one client's announcement stand for all. */
static void await_next_announcement(struct off_call *call)
{
	uint32_t interval = MAX(call->stored.refresh_interval, REFRESH_INTERVAL_MIN_MS);

	call->probed = false;
	start(call, TFG2, (2 * interval + random_up_to(call, 2 * interval)) / 3);
}

/* 10.2.2.4.1. A start time in the future does not make the call longer. */
static void take_part(struct off_call *call, enum off_call_news news)
{
	uint64_t started = MIN(call->stored.start_time * 1000, call->now);

	enter(call, S3_PART_OF_CALL);
	if (call->settings.max_duration)
		call->due[TFG6] = started + call->settings.max_duration;
	await_next_announcement(call);
	tell(call, news);
}

static void repeat_probe(struct off_call *call, const struct monp_message *heard)
{
	(void)heard;
	transmit(call, MONP_PROBE, false);
	start(call, TFG3, TFG3_MS);
}

static void probe(struct off_call *call, const struct monp_message *heard)
{
	enter(call, S2_WAITING_FOR_ANNOUNCEMENT);
	start(call, TFG1, TFG1_MS);
	repeat_probe(call, heard);
	tell(call, OFF_CALL_PROBING);
}

static void originate(struct off_call *call, const struct monp_message *heard)
{
	struct monp_call *ours = &call->stored;

	(void)heard;
	ours->id = random_up_to(call, UINT16_MAX);
	ours->type = call->settings.type;
	ours->refresh_interval = REFRESH_INTERVAL_MS;
	ours->start_time = ours->type_change_time = call->now / 1000;
	snprintf(ours->sdp, sizeof(ours->sdp), "%s", call->settings.sdp);
	snprintf(ours->originator, sizeof(ours->originator), "%s", call->settings.user);
	memcpy(ours->type_changer, ours->originator, sizeof(ours->type_changer));
	transmit(call, MONP_ANNOUNCEMENT, call->settings.confirm_mode);
	take_part(call, OFF_CALL_ORIGINATED);
}

static void join(struct off_call *call, const struct monp_message *heard)
{
	if (heard)
		call->stored = heard->call;
	take_part(call, OFF_CALL_JOINED);
}

static void join_and_confirm(struct off_call *call, const struct monp_message *heard)
{
	join(call, heard);
	transmit(call, MONP_ACCEPT, false);
}

static void be_called(struct off_call *call, const struct monp_message *heard)
{
	if (!call->settings.user_must_agree) {
		(heard->confirm_mode ? join_and_confirm : join)(call, heard);
		return;
	}
	call->stored = heard->call;
	enter(call,
	      heard->confirm_mode ? S5_PENDING_USER_ACTION_TO_CONFIRM : S4_PENDING_USER_ACTION);
	start(call, TFG4, TFG4_MS);
	tell(call, OFF_CALL_INCOMING);
}

static void announce(struct off_call *call, const struct monp_message *heard)
{
	(void)heard;
	transmit(call, MONP_ANNOUNCEMENT, false);
	await_next_announcement(call);
}

/* Whoever draws the shortest wait answers for all. */
static void answer_probe(struct off_call *call, const struct monp_message *heard)
{
	(void)heard;
	if (call->probed)
		return;
	call->probed = true;
	start(call, TFG2, random_up_to(call, PROBE_ANSWER_MS));
}

static int rank_of(uint8_t type)
{
	if (type == MONP_EMERGENCY_CALL)
		return 2;
	return type == MONP_IMMINENT_PERIL_CALL;
}

/* 10.2.2.4.6.1 */
static bool wins(const struct monp_call *theirs, const struct monp_call *ours)
{
	if (rank_of(theirs->type) != rank_of(ours->type))
		return rank_of(theirs->type) > rank_of(ours->type);
	if (theirs->start_time != ours->start_time)
		return theirs->start_time < ours->start_time;
	return theirs->id < ours->id;
}

/* Of 10.2.3 we only follow: the later change of type counts, and of two in one second the higher
 * type. */
static bool is_later_type(const struct monp_call *theirs, const struct monp_call *ours)
{
	if (theirs->type_change_time != ours->type_change_time)
		return theirs->type_change_time > ours->type_change_time;
	return rank_of(theirs->type) > rank_of(ours->type);
}

static void hear_this_call(struct off_call *call, const struct monp_message *heard)
{
	const struct monp_call *theirs = &heard->call;
	struct monp_call *ours = &call->stored;

	if (is_later_type(theirs, ours)) {
		ours->type = theirs->type;
		ours->type_change_time = theirs->type_change_time;
		memcpy(ours->type_changer, theirs->type_changer, sizeof(ours->type_changer));
		tell(call, OFF_CALL_RETYPED);
	}
	if (theirs->start_time == ours->start_time && !is_later_type(ours, theirs) &&
	    (!call->probed || heard->probe_response))
		await_next_announcement(call);
}

static void hear_announcement(struct off_call *call, const struct monp_message *heard)
{
	const struct monp_call *theirs = &heard->call;

	if (theirs->id == call->stored.id &&
	    strcmp(theirs->originator, call->stored.originator) == 0) {
		hear_this_call(call, heard);
	} else if (wins(theirs, &call->stored)) {
		call->stored = *theirs;
		take_part(call, OFF_CALL_MERGED);
	}
}

static void hear_acceptance(struct off_call *call, const struct monp_message *heard)
{
	if (heard->call.id == call->stored.id)
		call->settings.actions->accepted(call->settings.owner, heard->sender);
}

static void ignore(struct off_call *call, const struct monp_message *heard)
{
	if (heard)
		call->stored = heard->call;
	enter(call, S6_IGNORING_ANNOUNCEMENTS);
	start(call, TFG5, TFG5_MS);
}

/* Nothing is sent: a call ends when nobody announces it any more. */
static void leave(struct off_call *call, const struct monp_message *heard)
{
	ignore(call, heard);
	tell(call, OFF_CALL_LEFT);
}

static void expire(struct off_call *call, const struct monp_message *heard)
{
	ignore(call, heard);
	tell(call, OFF_CALL_EXPIRED);
}

static void miss(struct off_call *call, const struct monp_message *heard)
{
	ignore(call, heard);
	tell(call, OFF_CALL_MISSED);
}

static void give_up(struct off_call *call, const struct monp_message *heard)
{
	(void)heard;
	enter(call, S7_WAITING_AFTER_RELEASE);
	tell(call, OFF_CALL_MISSED);
}

static void forget(struct off_call *call, const struct monp_message *heard)
{
	(void)heard;
	enter(call, S1_START_STOP);
	memset(&call->stored, 0, sizeof(call->stored));
}

/* The numbers are subclauses of 10.2.2.4. */
static procedure *const procedures[OFF_CALL_STATE_COUNT][OFF_CALL_EVENT_COUNT] = {
	/* 2, call probe; 3, call setup */
	[S1_START_STOP][OFF_CALL_USER_JOINS] = probe,
	[S1_START_STOP][OFF_CALL_ANNOUNCEMENT] = be_called,
	[S2_WAITING_FOR_ANNOUNCEMENT][TFG3] = repeat_probe,
	[S2_WAITING_FOR_ANNOUNCEMENT][TFG1] = originate,
	[S2_WAITING_FOR_ANNOUNCEMENT][OFF_CALL_ANNOUNCEMENT] = join,
	[S3_PART_OF_CALL][OFF_CALL_PROBE] = answer_probe,
	[S3_PART_OF_CALL][OFF_CALL_ACCEPT] = hear_acceptance,
	[S4_PENDING_USER_ACTION][OFF_CALL_USER_JOINS] = join,
	[S4_PENDING_USER_ACTION][OFF_CALL_USER_LEAVES] = miss,
	[S4_PENDING_USER_ACTION][TFG4] = miss,
	[S5_PENDING_USER_ACTION_TO_CONFIRM][OFF_CALL_USER_JOINS] = join_and_confirm,
	[S5_PENDING_USER_ACTION_TO_CONFIRM][OFF_CALL_USER_LEAVES] = miss,
	[S5_PENDING_USER_ACTION_TO_CONFIRM][TFG4] = miss,

	/* 4, periodic announcement; 6, merge */
	[S3_PART_OF_CALL][TFG2] = announce,
	[S3_PART_OF_CALL][OFF_CALL_ANNOUNCEMENT] = hear_announcement,

	/* 5, call release */
	[S2_WAITING_FOR_ANNOUNCEMENT][OFF_CALL_USER_LEAVES] = give_up,
	[S3_PART_OF_CALL][OFF_CALL_USER_LEAVES] = leave,
	[S3_PART_OF_CALL][TFG6] = expire,
	[S6_IGNORING_ANNOUNCEMENTS][OFF_CALL_ANNOUNCEMENT] = ignore,
	[S6_IGNORING_ANNOUNCEMENTS][OFF_CALL_USER_JOINS] = join,
	[S6_IGNORING_ANNOUNCEMENTS][TFG5] = forget,
	[S7_WAITING_AFTER_RELEASE][OFF_CALL_USER_JOINS] = probe,
	[S7_WAITING_AFTER_RELEASE][OFF_CALL_ANNOUNCEMENT] = ignore,
	[S7_WAITING_AFTER_RELEASE][TFG1] = forget,
};

static void handle(struct off_call *call, enum off_call_event event,
                   const struct monp_message *heard, uint64_t now)
{
	procedure *run = procedures[call->state][event];

	call->now = now;
	if (run)
		run(call, heard);
}

void off_call_init(struct off_call *call, const struct off_call_settings *settings)
{
	call->settings = *settings;
	forget(call, NULL);
}

void off_call_join(struct off_call *call, uint64_t now)
{
	handle(call, OFF_CALL_USER_JOINS, NULL, now);
}

void off_call_leave(struct off_call *call, uint64_t now)
{
	handle(call, OFF_CALL_USER_LEAVES, NULL, now);
}

void off_call_receive(struct off_call *call, const struct monp_message *message, uint64_t now)
{
	static const enum off_call_event events[] = {
		[MONP_PROBE] = OFF_CALL_PROBE,
		[MONP_ANNOUNCEMENT] = OFF_CALL_ANNOUNCEMENT,
		[MONP_ACCEPT] = OFF_CALL_ACCEPT,
	};

	handle(call, events[message->type], message, now);
}

static enum off_call_event first_timer(const struct off_call *call)
{
	enum off_call_event first = TFG1;

	for (enum off_call_event timer = TFG2; timer < OFF_CALL_TIMER_COUNT; timer++)
		if (call->due[timer] < call->due[first])
			first = timer;
	return first;
}

uint64_t off_call_deadline(const struct off_call *call)
{
	return call->due[first_timer(call)];
}

void off_call_expire(struct off_call *call, uint64_t now)
{
	while (off_call_deadline(call) <= now) {
		enum off_call_event timer = first_timer(call);

		call->due[timer] = UINT64_MAX;
		handle(call, timer, NULL, now);
	}
}
