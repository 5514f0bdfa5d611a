#include "referee.h"

#include <inttypes.h>
#include <sys/param.h>

#include "unit.h"

struct census {
	unsigned talkers;
	unsigned revoked;
	unsigned normal_talkers; /* that have not been revoked */
	unsigned waiting;
	unsigned waiting_emergencies;
};

static void require(const struct referee *referee, bool holds, const char *rule)
{
	if (!holds)
		fail_msg("event %" PRIu64 " breaks the rule: %s", referee->event, rule);
}

static bool is_revoked(const struct seat *seat)
{
	return seat->granted && seat->grace_ends != FLOOR_NEVER;
}

static struct census take_census(const struct referee *referee)
{
	struct census census = { 0 };

	for (const struct seat *seat = referee->seats; seat < referee->seats + SEATS; seat++) {
		census.talkers += seat->granted;
		census.revoked += is_revoked(seat);
		census.normal_talkers +=
			seat->granted && !is_revoked(seat) && seat->urgency == URGENCY_NORMAL;
		census.waiting += seat->waiting;
		census.waiting_emergencies += seat->waiting && seat->urgency == URGENCY_EMERGENCY;
	}
	return census;
}

static bool is_ahead(const struct seat *seat, const struct seat *other)
{
	if (seat->urgency != other->urgency)
		return seat->urgency > other->urgency;
	if (seat->priority != other->priority)
		return seat->priority > other->priority;
	return seat->turn < other->turn;
}

static void ask(struct referee *referee, struct seat *seat, enum urgency urgency, uint8_t priority,
                bool keeps_turn)
{
	priority = referee->settings.audio_cut_in ? 0 : MIN(priority, seat->member.max_priority);
	if (!keeps_turn || !seat->waiting || seat->urgency != urgency || seat->priority != priority)
		seat->turn = ++referee->turns;
	seat->urgency = urgency;
	seat->priority = priority;
	seat->waiting = true;
	seat->unanswered = true;
}

void referee_join(struct referee *referee, struct seat *seat, const struct floor_member *member)
{
	*seat = (struct seat){ .participant = seat->participant,
		               .member = *member,
		               .joined = true };
	if (member->implicit != FLOOR_IMPLICIT_NONE)
		ask(referee, seat, member->urgency, member->max_priority, false);
}

void referee_update(struct referee *referee, struct seat *seat, const struct floor_member *member)
{
	if (member->urgency != seat->member.urgency) {
		seat->urgency = member->urgency;
		seat->turn = ++referee->turns;
	}
	seat->member = *member;
	if (member->implicit != FLOOR_IMPLICIT_REQUEST)
		return;
	if (is_revoked(seat) && member->urgency > URGENCY_NORMAL && !member->receive_only)
		seat->granted = false;
	if (seat->granted)
		seat->unanswered = !is_revoked(seat);
	else
		ask(referee, seat, member->urgency, member->max_priority, true);
}

void referee_leave(struct seat *seat)
{
	*seat = (struct seat){ .participant = seat->participant };
}

static void stop_waiting(struct seat *seat)
{
	seat->waiting = false;
	seat->unanswered = false;
}

void referee_sent(struct referee *referee, struct seat *seat, const struct sent *message)
{
	static const uint16_t bits[] = {
		[URGENCY_IMMINENT_PERIL] = 0x0800, [URGENCY_EMERGENCY] = 0x1000
	};
	enum urgency urgency = seat->member.urgency;

	if (message->indicator && !(message->indicator & bits[urgency]))
		urgency = URGENCY_NORMAL;
	if (message->type == MCPT_FLOOR_REQUEST && seat->granted) {
		seat->unanswered = !is_revoked(seat); /* Floor Revoke is being repeated */
	} else if (message->type == MCPT_FLOOR_REQUEST) {
		ask(referee, seat, urgency, message->priority, true);
	} else if (message->type == MCPT_FLOOR_RELEASE) {
		seat->granted = false;
		stop_waiting(seat);
	} else if (message->type == MCPT_QUEUED_FLOOR_REQUESTS &&
	           (!message->users[0] || strcmp(message->users[0], seat->member.id) == 0)) {
		stop_waiting(seat);
	}
}

/* Only a member that may not join the talkers of a multi-talker call can be overtaken. */
static void note_grant(struct referee *referee, struct seat *seat, bool overriding)
{
	bool shared = referee->settings.max_talkers > 1 && take_census(referee).talkers > 0;

	require(referee, seat->waiting, "nobody is granted without a request");
	for (const struct seat *other = referee->seats; other < referee->seats + SEATS; other++) {
		bool barred =
			shared && !other->member.multi_talker && other->urgency == URGENCY_NORMAL;

		require(referee, !other->waiting || !is_ahead(other, seat) || barred,
		        "the queue is served in order");
	}
	seat->granted = true;
	seat->overriding = overriding;
	seat->grace_ends = FLOOR_NEVER;
	referee->coverage.grants++;
	referee->coverage.shared_grants += shared;
	referee->coverage.overrides += overriding;
}

static void note_position(struct referee *referee, struct seat *seat, uint32_t told)
{
	uint32_t position = 1;

	for (const struct seat *other = referee->seats; other < referee->seats + SEATS; other++)
		position += other->waiting && is_ahead(other, seat);
	require(referee, told == (seat->waiting ? position : MCPT_POSITION_NOT_QUEUED),
	        "positions follow rank, then age");
	seat->unanswered = false;
	referee->coverage.positions += seat->waiting && position > 1;
}

/* As a client would: whether this Floor Idle or Floor Taken is about its own grant. */
static void note_announcement(struct seat *seat, const struct heard *message)
{
	bool goes_on = message->dual || message->lists_me;

	if (message->type == MCPT_FLOOR_IDLE) {
		goes_on = message->dual != seat->overriding;
		seat->overriding = false;
	}
	if (seat->granted && !goes_on) {
		seat->granted = false;
		seat->unanswered = false;
	}
}

static void note_revoke(struct referee *referee, struct seat *seat)
{
	if (!seat->granted || is_revoked(seat))
		return;
	seat->grace_ends =
		referee->now + (referee->settings.audio_cut_in ? 0 : referee->settings.t3);
	seat->unanswered = false;
	referee->coverage.revokes++;
}

void referee_heard(struct referee *referee, struct seat *seat, const struct heard *message)
{
	require(referee, seat->joined, "nothing is sent to one that has left");
	if (message->type == MCPT_FLOOR_GRANTED) {
		if (!seat->granted)
			note_grant(referee, seat, message->dual);
		stop_waiting(seat);
	} else if (message->type == MCPT_FLOOR_DENY) {
		seat->refused = message->value != MCPT_DENY_RECEIVE_ONLY;
		stop_waiting(seat);
	} else if (message->type == MCPT_FLOOR_QUEUE_POSITION_INFO) {
		note_position(referee, seat, message->value);
	} else if (message->type == MCPT_FLOOR_REVOKE) {
		note_revoke(referee, seat);
	} else if (message->type == MCPT_FLOOR_IDLE || message->type == MCPT_FLOOR_TAKEN) {
		note_announcement(seat, message);
	} else if (message->type == MCPT_QUEUED_FLOOR_REQUESTS &&
	           message->value == MCPT_CANCEL_NOTIFICATION) {
		stop_waiting(seat);
		referee->coverage.cancellations++;
	}
}

void referee_verdict(const struct referee *referee, const struct seat *seat, bool forwarded)
{
	require(referee, !forwarded || seat->granted, "nobody is heard without a grant");
	require(referee, forwarded || !seat->granted, "a talker is heard");
}

/* A request may go without an answer only for the grace time of a talker whose place it gets. */
static void check_answers(const struct referee *referee, const struct census *census)
{
	unsigned unanswered = 0;

	for (const struct seat *seat = referee->seats; seat < referee->seats + SEATS; seat++) {
		unanswered += seat->unanswered;
		require(referee, !seat->unanswered || seat->waiting,
		        "a talker's request is answered");
	}
	if (referee->initialising)
		return;
	require(referee, unanswered <= census->revoked, "no request is left unanswered");
	require(referee, !census->waiting || census->talkers, "nobody waits for an idle floor");
}

static void check_emergencies(const struct referee *referee, const struct census *census)
{
	bool held_up = census->waiting_emergencies > census->revoked;

	for (const struct seat *seat = referee->seats; seat < referee->seats + SEATS; seat++) {
		held_up |= seat->refused && seat->urgency == URGENCY_EMERGENCY;
		require(referee, !seat->granted || referee->now < seat->grace_ends,
		        "a grace time ends with T3");
	}
	require(referee, !held_up || !census->normal_talkers,
	        "an emergency never waits behind a normal talker");
}

void referee_check(struct referee *referee)
{
	const struct census census = take_census(referee);
	unsigned allowed = referee->settings.dual_floor ? 2 : referee->settings.max_talkers;

	require(referee, census.talkers <= allowed, "never more talkers than allowed");
	check_answers(referee, &census);
	check_emergencies(referee, &census);
	for (struct seat *seat = referee->seats; seat < referee->seats + SEATS; seat++) {
		referee_verdict(referee, seat, floor_is_holder(seat->participant));
		seat->refused = false;
	}
	referee->coverage.emergency_waits += census.waiting_emergencies > 0;
	referee->event++;
}
