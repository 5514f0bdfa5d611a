#include "load_run.h"

#include "quit_signals.h"
#include <inttypes.h>
#include <stdlib.h>
#include <sys/param.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

enum {
	/* So many sign on or off at a time: enough to keep a server busy, too few to flood it. */
	SIGNING_AT_ONCE = 32,
	PULSE_MS = 10,
	PROGRESS_MS = 1000,
	PROGRESS_LOGGED_MS = 10000,
	SPARE_FILES = 32,
};

enum stage {
	SIGNING_ON,
	CALLING,
	SIGNING_OFF,
};

struct run {
	struct load_field field;
	const struct load_settings *settings;
	struct profile *profile;
	struct service service;
	struct switchboard *switchboard;
	struct load_plan plan;

	enum stage stage;
	size_t begun, done; /* users or teams, in this stage */
	bool interrupted;
	enum outcome outcome; /* of a fault that ends the run */
	uint64_t calling_since;
	clock_t cpu_since;
	bool on_terminal;
	struct task advance;
	struct timer duration, timeout, progress, pulse;
	uint64_t pulse_due;
	struct quit_signals signals;
};

static void show_progress(void *owner)
{
	struct run *run = owner;
	const struct load_tally *tally = &run->field.tally;
	const struct histogram *delays = &tally->times[LOAD_SPEECH_DELAY];

	fputs(run->on_terminal ? "\r\033[K" : "", stderr);
	if (run->stage == CALLING)
		fprintf(stderr,
		        "%" PRIu64 " s: calls %" PRIu64 ", bursts %" PRIu64
		        ", speech delay p95 %.1f ms, loss %.2f%%, failures %" PRIu64,
		        (load_clock() - run->calling_since) / 1000000,
		        tally->group_calls + tally->private_calls, tally->bursts,
		        delays->count ? histogram_percentile(delays, 95) / 1000.0 : 0.0,
		        load_loss_percent(tally), load_failures(tally));
	else
		fprintf(stderr, "signing %s: %zu of %zu", run->stage == SIGNING_ON ? "on" : "off",
		        run->done, run->plan.user_count);
	fputs(run->on_terminal ? "\r" : "\n", stderr);
	timer_start(&run->progress, run->on_terminal ? PROGRESS_MS : PROGRESS_LOGGED_MS);
}

static void start_pulse(struct run *run)
{
	run->pulse_due = load_clock() + PULSE_MS * 1000ULL;
	timer_start(&run->pulse, PULSE_MS);
}

/* How late a timer runs shows how long packets wait for us, whether we are busy or kept waiting. */
static void take_pulse(void *owner)
{
	struct run *run = owner;
	uint64_t now = load_clock();

	if (run->stage != CALLING)
		return;
	histogram_add(&run->field.tally.times[LOAD_OWN_DELAY], now - MIN(now, run->pulse_due));
	start_pulse(run);
}

static void enter(struct run *run, enum stage stage)
{
	run->stage = stage;
	run->begun = run->done = 0;
	task_queue(&run->advance);
}

static bool sign_on(struct run *run, struct load_user *user)
{
	struct account account;

	run->outcome = profile_account(run->profile, user->id, &account);
	if (run->outcome)
		return false;
	if (user->team->group)
		profile_affiliate(run->profile, &account, user->team->group);
	return load_user_sign_on(user, run->switchboard, &account);
}

/* The teams' first calls are spread over the ramp. */
static void start_calling(struct run *run)
{
	enter(run, CALLING);
	run->calling_since = load_clock();
	run->cpu_since = clock();
	start_pulse(run);
	timer_start(&run->duration, run->settings->duration);
	for (size_t i = 0; i < run->plan.team_count; i++)
		load_team_start(&run->plan.teams[i],
		                run->settings->ramp * i / run->plan.team_count);
}

/* A run that lacks some of its users would measure a lighter load than was asked for. */
static void advance_signing_on(struct run *run)
{
	while (!run->interrupted && !run->outcome && load_failures(&run->field.tally) == 0) {
		if (run->done == run->plan.user_count)
			start_calling(run);
		if (run->stage != SIGNING_ON || run->begun == run->plan.user_count ||
		    run->begun - run->done == SIGNING_AT_ONCE)
			return;
		run->done += !sign_on(run, &run->plan.users[run->begun++]);
	}
	enter(run, SIGNING_OFF);
}

static void advance_calling(struct run *run)
{
	struct load_tally *tally = &run->field.tally;

	if (run->done < run->plan.team_count)
		return;
	tally->seconds = (double)(load_clock() - run->calling_since) / 1e6;
	tally->cpu_seconds = (double)(clock() - run->cpu_since) / CLOCKS_PER_SEC;
	enter(run, SIGNING_OFF);
	timer_start(&run->duration, run->settings->script.patience);
}

static void advance_signing_off(struct run *run)
{
	while (run->begun < run->plan.user_count && run->begun - run->done < SIGNING_AT_ONCE)
		run->done += !load_user_sign_off(&run->plan.users[run->begun++]);
	if (run->done == run->plan.user_count)
		loop_stop(run->field.loop);
}

static void advance(void *owner)
{
	static void (*const stages[])(struct run *) = {
		[SIGNING_ON] = advance_signing_on,
		[CALLING] = advance_calling,
		[SIGNING_OFF] = advance_signing_off,
	};
	struct run *run = owner;

	stages[run->stage](run);
}

static void on_step_done(struct load_field *field)
{
	struct run *run = CONTAINER_OF(field, struct run, field);

	run->done++;
	task_queue(&run->advance);
}

/* Signing off has a limit too, or a server that has gone would hold up each user in turn. */
static void on_time_up(void *owner)
{
	struct run *run = owner;

	if (run->stage == SIGNING_OFF)
		loop_stop(run->field.loop);
	for (size_t i = 0; run->stage == CALLING && i < run->plan.team_count; i++)
		load_team_stop(&run->plan.teams[i]);
}

/* The first winds the run down, and the second ends it at once. */
static void interrupt(void *owner)
{
	struct run *run = owner;

	if (run->interrupted)
		loop_stop(run->field.loop);
	run->interrupted = true;
	on_time_up(run);
	task_queue(&run->advance);
}

static void on_signal(evutil_socket_t number, short what, void *owner)
{
	(void)number;
	(void)what;
	interrupt(owner);
}

static void run_loop(struct run *run)
{
	struct loop *loop = run->field.loop;

	task_init(&run->advance, loop, advance, run);
	timer_init(&run->duration, loop, on_time_up, run);
	timer_init(&run->timeout, loop, interrupt, run);
	timer_init(&run->pulse, loop, take_pulse, run);
	timer_init(&run->progress, loop, show_progress, run);
	if (quit_signals_open(&run->signals, loop, on_signal, run) != 0)
		complain(OUTCOME_SUCCESS,
		         "out of memory: a signal will end the run without a result");
	if (run->profile->options->timeout)
		timer_start(&run->timeout, run->profile->options->timeout);
	enter(run, SIGNING_ON);
	show_progress(run);
	loop_run(loop);
	fputs(run->on_terminal ? "\r\033[K" : "", stderr);
	quit_signals_close(&run->signals);
	timer_stop(&run->duration);
	timer_stop(&run->timeout);
	timer_stop(&run->progress);
	timer_stop(&run->pulse);
	task_cancel(&run->advance);
}

static enum outcome judge(const struct run *run)
{
	static const enum outcome outcomes[LOAD_FAILURE_COUNT] = {
		[LOAD_NOT_SIGNED_ON] = OUTCOME_NOT_SIGNED_ON,
		[LOAD_CALL_REFUSED] = OUTCOME_CALL_REFUSED,
		[LOAD_CALL_DROPPED] = OUTCOME_UNFINISHED,
		[LOAD_NO_FLOOR] = OUTCOME_NO_FLOOR,
		[LOAD_STALLED] = OUTCOME_UNFINISHED,
	};
	const struct load_tally *tally = &run->field.tally;

	if (run->field.no_server)
		return OUTCOME_NO_SERVER;
	for (size_t i = 0; i < LOAD_FAILURE_COUNT; i++)
		if (tally->failures[i] > 0)
			return outcomes[i];
	if (run->interrupted)
		return complain(OUTCOME_UNFINISHED, "the run was cut short");
	if (tally->bursts == 0)
		return complain(OUTCOME_UNFINISHED, "nobody talked: give a longer --duration");
	if (tally->lost * 1000000 > (tally->received + tally->lost) * run->settings->max_loss)
		return complain(OUTCOME_UNFINISHED, "more speech was lost than --max-loss allows");
	return OUTCOME_SUCCESS;
}

static enum outcome claim_files(size_t users)
{
	rlim_t needed = users * CHANNEL_COUNT + SPARE_FILES;
	struct rlimit limit = { 0 };

	getrlimit(RLIMIT_NOFILE, &limit);
	limit.rlim_cur = limit.rlim_max;
	if (limit.rlim_max < needed || setrlimit(RLIMIT_NOFILE, &limit) != 0)
		return complain(OUTCOME_FAILURE,
		                "%zu users need %ju open files: raise ulimit -n, or use --parts",
		                users, (uintmax_t)needed);
	return OUTCOME_SUCCESS;
}

static enum outcome prepare(struct run *run)
{
	const struct load_settings *settings = run->settings;

	if (loop_new(&run->field.loop) != 0 ||
	    load_plan_read(&run->plan, run->profile->directory, &run->field, settings->part,
	                   settings->parts) != 0)
		return complain(OUTCOME_FAILURE, "out of memory");
	if (run->plan.team_count == 0)
		return complain(OUTCOME_USAGE,
		                "the file has too few users without a fixed contact: "
		                "--write-config makes one that has enough");

	enum outcome outcome = claim_files(run->plan.user_count);

	if (!outcome)
		outcome = profile_service(run->profile, NULL, &run->service);
	return outcome ? outcome
	               : switchboard_open(&run->switchboard, run->field.loop, run->profile,
	                                  &run->service);
}

static enum outcome conclude(const struct run *run)
{
	if (run->outcome)
		return run->outcome;
	(run->profile->options->json ? load_print_json : load_print_text)(stdout,
	                                                                  &run->field.tally);
	if (fflush(stdout) != 0)
		return complain(OUTCOME_FAILURE, "cannot write the result");
	return judge(run);
}

enum outcome load_run(struct profile *profile, const struct load_settings *settings)
{
	struct run *run = calloc(1, sizeof(*run));

	if (!run)
		return complain(OUTCOME_FAILURE, "out of memory");
	run->field.script = settings->script;
	run->field.step_done = on_step_done;
	run->settings = settings;
	run->profile = profile;
	run->on_terminal = isatty(STDERR_FILENO);

	enum outcome outcome = prepare(run);

	if (!outcome) {
		run_loop(run);
		outcome = conclude(run);
	}
	load_plan_free(&run->plan);
	switchboard_close(run->switchboard);
	loop_free(run->field.loop);
	free(run);
	return outcome;
}
