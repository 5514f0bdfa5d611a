#include "load_team.h"

#include <string.h>
#include <sys/param.h>

enum {
	/* How long speech may still take once the floor is idle, before it counts as lost. */
	DRAIN_MS = 1000
};

static void enter(struct load_team *team, enum load_phase phase, uint32_t limit)
{
	team->phase = phase;
	timer_start(&team->timer, limit);
}

static void await(struct load_team *team, enum load_phase phase)
{
	enter(team, phase, team->field->script.patience);
}

static void note_time(struct load_team *team, enum load_measure measure, uint64_t since)
{
	histogram_add(&team->field->tally.times[measure], load_clock() - since);
}

static bool is_in_call(const struct load_team *team)
{
	return team->phase >= LOAD_ASKING && team->phase <= LOAD_PAUSING;
}

/* Those who enter late are the last of the team, and never talk. Two must stay. */
static size_t talkers_of(const struct load_team *team)
{
	return team->count - MIN(team->field->script.late, team->count - 2);
}

static void hang_up(struct load_user *user)
{
	if (user->presence != LOAD_IN && user->presence != LOAD_ENTERING)
		return;
	user->presence = LOAD_LEAVING;
	user->is_listening = user->enters_late = false;
	agent_hang_up(user->agent);
}

static bool anyone_is_leaving(const struct load_team *team)
{
	for (size_t i = 0; i < team->count; i++)
		if (team->users[i].presence == LOAD_LEAVING)
			return true;
	return false;
}

/* The pause begins when the last who was leaving has gone. */
static void go_on_when_all_have_left(struct load_team *team)
{
	const struct load_script *script = &team->field->script;

	if ((team->phase != LOAD_ENDING && team->phase != LOAD_PAUSING) || anyone_is_leaving(team))
		return;
	if (team->phase == LOAD_PAUSING) {
		enter(team, LOAD_PAUSING, script->pause);
		return;
	}
	team->stopping |= team->calls == script->calls;
	enter(team, LOAD_RESTING, team->stopping ? 0 : script->pause);
}

/* Packets that are still on their way are lost. */
static void settle_burst(struct load_team *team)
{
	team->field->tally.lost += team->burst.owed;
	team->burst.owed = team->burst.sent = 0;
}

static void end_call(struct load_team *team)
{
	settle_burst(team);
	await(team, LOAD_ENDING);
	for (size_t i = 0; i < team->count; i++)
		hang_up(&team->users[i]);
	go_on_when_all_have_left(team);
}

static void give_up(struct load_user *user, enum load_failure kind, const char *why)
{
	if (!is_in_call(user->team))
		return;
	load_user_fail(user, kind, why);
	end_call(user->team);
}

static void place_call(struct load_user *user)
{
	const struct load_team *team = user->team;
	const struct call_request request = {
		.call = { .kind = team->group ? CALL_KIND_PREARRANGED : CALL_KIND_PRIVATE,
		          .group = team->group,
		          .peer = team->group ? NULL : team->users[user == team->users].id,
		          .floor_control = true },
		.commencement = COMMENCEMENT_AUTOMATIC,
		.talk = user == team->talker,
	};

	user->since = load_clock();

	int err = agent_call(user->agent, &request);

	if (err)
		give_up(user, LOAD_CALL_REFUSED, strerror(-err));
	else
		user->presence = LOAD_ENTERING;
}

/* The first burst of a call is asked for with the call. */
static void begin_burst(struct load_team *team)
{
	team->talker = &team->users[team->turn++ % talkers_of(team)];
	team->talker->is_listening = true;
	team->burst.deaf = 0;
	for (size_t i = 0; i < team->count; i++)
		team->burst.deaf += !team->users[i].is_listening;
	await(team, LOAD_ASKING);
	team->burst.pressed = load_clock();
	if (team->bursts == 0)
		place_call(team->talker);
	else
		terminal_press(team->talker->terminal);
}

static void begin_call(struct load_team *team)
{
	for (size_t i = 0; i < team->count; i++)
		team->users[i].is_listening = false;
	team->calls++;
	team->bursts = 0;
	begin_burst(team);
}

static void say_next_packet(struct load_team *team)
{
	int err = load_voice_say(&team->field->voice, team->talker->terminal);

	if (err)
		give_up(team->talker, LOAD_STALLED, strerror(-err));
}

/* Those who left after the first burst come back during the second. */
static void begin_talking(struct load_team *team)
{
	struct load_tally *tally = &team->field->tally;

	note_time(team, team->bursts ? LOAD_ACCESS_TIME : LOAD_END_TO_END_ACCESS_TIME,
	          team->burst.pressed);
	if (team->bursts == 0)
		++*(team->group ? &tally->group_calls : &tally->private_calls);
	enter(team, LOAD_TALKING, team->field->script.talk + team->field->script.patience);
	say_next_packet(team);
	for (size_t i = talkers_of(team); i < team->count && team->bursts == 1 && is_in_call(team);
	     i++) {
		team->users[i].enters_late = true;
		place_call(&team->users[i]);
	}
}

static void end_burst(struct load_team *team)
{
	settle_burst(team);
	team->field->tally.bursts++;
	if (++team->bursts == team->field->script.bursts || team->stopping) {
		end_call(team);
		return;
	}
	await(team, LOAD_PAUSING);
	for (size_t i = talkers_of(team); i < team->count && team->bursts == 1; i++)
		hang_up(&team->users[i]);
	go_on_when_all_have_left(team);
}

static const struct load_user *first_not_listening(const struct load_team *team)
{
	for (size_t i = 0; i < team->count; i++)
		if (!team->users[i].is_listening)
			return &team->users[i];
	return team->talker;
}

static void be_done(struct load_team *team)
{
	team->phase = LOAD_DONE;
	team->field->step_done(team->field);
}

static void on_timer(void *owner)
{
	struct load_team *team = owner;

	if (team->phase == LOAD_RESTING) {
		(team->stopping ? be_done : begin_call)(team);
	} else if (team->phase == LOAD_DRAINING) {
		end_burst(team);
	} else if (anyone_is_leaving(team)) {
		load_user_fail(team->talker, LOAD_STALLED, "its call does not end");
		be_done(team);
	} else if (team->phase == LOAD_PAUSING) {
		begin_burst(team);
	} else if (team->phase == LOAD_TALKING) {
		load_user_fail(first_not_listening(team), LOAD_STALLED,
		               "hears nothing of the call");
		end_call(team);
	} else {
		give_up(team->talker, LOAD_STALLED, "the server does not answer");
	}
}

/* The talker goes on until all have heard something, so that every entry can be timed. */
void load_team_take_sent(void *owner, const struct speech_packet *packet)
{
	struct load_user *user = owner;
	struct load_team *team = user->team;
	struct load_burst *burst = &team->burst;

	if (team->phase != LOAD_TALKING)
		return;
	burst->sent_at[packet->header.sequence % LOAD_PACKETS_REMEMBERED] = load_clock();
	burst->ssrc = packet->header.ssrc;
	burst->last_sequence = packet->header.sequence;
	burst->sent++;
	burst->owed += team->count - 1 - burst->deaf;
	team->field->tally.sent++;
	if (burst->deaf > 0 ||
	    burst->sent * terminal_format(user->terminal)->packet_time < team->field->script.talk)
		say_next_packet(team);
	else
		terminal_finish(user->terminal);
}

/* A listener is owed every packet from the first that it gets in a call. */
static void start_listening(struct load_user *user, uint16_t age)
{
	struct load_team *team = user->team;

	user->is_listening = true;
	team->burst.deaf--;
	team->burst.owed += age + 1U;
	if (user->enters_late)
		note_time(team, LOAD_LATE_ENTRY, user->since);
	user->enters_late = false;
}

/* A server leaves sequence numbers alone, so they say when each packet was sent. */
void load_team_take_received(void *owner, const struct speech_packet *packet)
{
	struct load_user *user = owner;
	struct load_team *team = user->team;
	struct load_burst *burst = &team->burst;
	uint16_t age = burst->last_sequence - packet->header.sequence;

	if (user->presence != LOAD_IN || packet->header.ssrc != burst->ssrc ||
	    age >= MIN(burst->sent, LOAD_PACKETS_REMEMBERED))
		return;
	if (!user->is_listening)
		start_listening(user, age);
	if (burst->owed == 0)
		return;
	note_time(team, LOAD_SPEECH_DELAY,
	          burst->sent_at[packet->header.sequence % LOAD_PACKETS_REMEMBERED]);
	team->field->tally.received++;
	if (--burst->owed == 0 && team->phase == LOAD_DRAINING)
		timer_start(&team->timer, 0);
}

static void on_floor(struct load_user *user, const struct report *report)
{
	static const char *const refusals[] = {
		[FLOOR_NOTICE_DENIED] = "the floor was denied",
		[FLOOR_NOTICE_FAILED] = "a floor request got no answer",
		[FLOOR_NOTICE_REVOKED] = "the floor was revoked",
	};
	struct load_team *team = user->team;
	enum floor_notice_type type = report->notice->type;

	if (user != team->talker)
		return;
	if (type == FLOOR_NOTICE_GRANTED && team->phase == LOAD_ASKING)
		begin_talking(team);
	else if (type == FLOOR_NOTICE_IDLE && team->phase == LOAD_RELEASING)
		enter(team, LOAD_DRAINING, team->burst.owed > 0 ? DRAIN_MS : 0);
	else if (type < COUNT_OF(refusals) && refusals[type])
		give_up(user, LOAD_NO_FLOOR, refusals[type]);
}

static void on_said(struct load_user *user, const struct report *report)
{
	(void)report;
	if (user->team->phase == LOAD_TALKING)
		await(user->team, LOAD_RELEASING);
}

static void on_incoming(struct load_user *user, const struct report *report)
{
	(void)report;
	agent_answer(user->agent);
}

/* An invitation may come when the team has given the call up, or be from another group. */
static void on_started(struct load_user *user, const struct report *report)
{
	struct load_team *team = user->team;
	const char *group = report->call->group;

	if (user->presence == LOAD_LEAVING)
		return;
	user->presence = LOAD_IN;
	user->terminal = report->terminal;
	if (!is_in_call(team) || (group != team->group && !uri_equal(group, team->group)))
		hang_up(user);
	else if (user == team->talker)
		terminal_press(user->terminal);
}

/* For a call that has ended, or never started. */
static void on_over(struct load_user *user, const struct report *report)
{
	enum load_presence was = user->presence;

	user->terminal = NULL;
	user->presence = LOAD_OUT;
	if (was == LOAD_LEAVING)
		go_on_when_all_have_left(user->team);
	else if (was != LOAD_OUT)
		give_up(user, was == LOAD_IN ? LOAD_CALL_DROPPED : LOAD_CALL_REFUSED, report->text);
}

void load_team_take_report(struct load_user *user, const struct report *report)
{
	static void (*const handlers[])(struct load_user *, const struct report *) = {
		[REPORT_INCOMING] = on_incoming, [REPORT_STARTED] = on_started,
		[REPORT_FLOOR] = on_floor,       [REPORT_SAID] = on_said,
		[REPORT_ENDED] = on_over,        [REPORT_FAILED] = on_over,
	};

	if (report->type < COUNT_OF(handlers) && handlers[report->type])
		handlers[report->type](user, report);
}

void load_team_start(struct load_team *team, uint32_t delay)
{
	timer_init(&team->timer, team->field->loop, on_timer, team);
	enter(team, LOAD_RESTING, delay);
}

void load_team_stop(struct load_team *team)
{
	team->stopping = true;
	if (team->phase == LOAD_RESTING)
		timer_start(&team->timer, 0);
	else if (team->phase == LOAD_PAUSING)
		end_call(team);
}

void load_team_close(struct load_team *team)
{
	timer_stop(&team->timer);
	for (size_t i = 0; i < team->count; i++)
		agent_free(team->users[i].agent);
}
