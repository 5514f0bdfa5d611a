#include "desk.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "ending.h"
#include "event.h"
#include "handset.h"
#include "keyboard.h"
#include "live_line.h"
#include "mcptt/base/str.h"
#include "quit_signals.h"
#include "script.h"

/* After --say, in milliseconds. A BYE that overtook the last words would cut them off. */
enum {
	WAIT_FOR_IDLE = 10000, /* a server may still be playing them to a late listener */
	WAIT_WITHOUT_FLOOR = 200,
};

struct desk {
	struct loop *loop;
	struct desk_settings settings;
	struct keyboard *keyboard; /* or else a script */
	struct script *script;
	struct live_line live_line;
	struct handset handset;
	struct quit_signals signals;

	struct sound announcement; /* of --say */
	struct sound remark;       /* of the latest order to say */
	struct timer parting;
	struct timer limit;
	struct timer closing;
	struct task quit;

	bool ready, quitting, interrupted;
	bool unconfirmed; /* nothing shows yet that a server was there for the latest sound */
	uint32_t calls_done;
	enum outcome outcome;
};

static void redraw(const struct desk *desk)
{
	if (desk->keyboard)
		live_line_draw(&desk->live_line, desk->handset.pressed, desk->handset.access_ms);
}

static void show(struct desk *desk, const struct report *report)
{
	if (desk->keyboard)
		live_line_erase();
	if (!desk->keyboard || report->type != REPORT_FAILED)
		event_write(stdout, report, desk->handset.access_ms, desk->settings.options->json);
	fflush(stdout);
	live_line_take(&desk->live_line, report);
	if (desk->script)
		script_note(desk->script, event_name(report));
}

static void order_quit(void *owner)
{
	struct desk *desk = owner;

	desk->settings.order(desk->settings.owner, ORDER_QUIT);
}

static void quit(struct desk *desk)
{
	if (!desk->quitting)
		task_queue(&desk->quit);
	desk->quitting = true;
}

/* The first failure is the outcome of the run. Later ones tend to follow from it. */
static void fail(struct desk *desk, struct ending ending)
{
	if (desk->outcome)
		return;
	show(desk, &(struct report){
			   .type = REPORT_FAILED, .outcome = ending.outcome, .text = ending.text });
	desk->outcome = complain(ending.outcome, "%s", ending.text);
}

static void say_file(struct desk *desk, const char *path)
{
	struct sound sound;
	const char *why;

	if (sound_load(&sound, path, &why) != 0) {
		fail(desk, ending_of(OUTCOME_FAILURE, "cannot say %s: %s", path, why));
		quit(desk);
		return;
	}
	sound_free(&desk->remark);
	desk->remark = sound;
	handset_press(&desk->handset, &desk->remark);
}

static void release(struct desk *desk)
{
	if (desk->handset.sound == &desk->announcement)
		fail(desk,
		     ending_of(OUTCOME_UNFINISHED, "the floor was released before all was said"));
	handset_release(&desk->handset);
}

static void take_order(void *owner, enum order order, const char *argument)
{
	struct desk *desk = owner;
	struct handset *handset = &desk->handset;

	if (desk->quitting)
		return;
	if (order == ORDER_TOGGLE && handset->terminal)
		order = handset->pressed ? ORDER_RELEASE : ORDER_PRESS;
	if (order == ORDER_PRESS)
		handset_press(handset, NULL);
	else if (order == ORDER_RELEASE)
		release(desk);
	else if (order == ORDER_SAY)
		say_file(desk, argument);
	else if (order == ORDER_POSITION && handset->terminal)
		terminal_ask_position(handset->terminal);
	else if (order == ORDER_QUIT)
		quit(desk);
	else if (order >= ORDER_ANSWER)
		desk->settings.order(desk->settings.owner, order);
	redraw(desk);
}

static void take_mistake(void *owner, const char *line, const char *why)
{
	fail(owner, ending_of(OUTCOME_USAGE, "\"%s\" on standard input: %s", line, why));
	quit(owner);
}

/* A second signal does not wait for the server. */
static void take_signal(evutil_socket_t number, short what, void *owner)
{
	struct desk *desk = owner;

	(void)number;
	(void)what;
	if (desk->interrupted || timer_running(&desk->closing))
		loop_stop(desk->loop);
	desk->interrupted = true;
	quit(desk);
}

static void time_out(void *owner)
{
	struct desk *desk = owner;

	if (!desk->ready && !desk->quitting)
		fail(desk, ending_of(OUTCOME_NO_SERVER,
		                     "the server did not sign us on within --timeout"));
	quit(desk);
}

static void part(void *owner)
{
	struct desk *desk = owner;

	if (desk->unconfirmed && desk->handset.floor_control)
		fail(desk, ending_of(OUTCOME_UNFINISHED,
		                     "the server did not confirm the end of what was said"));
	desk->settings.order(desk->settings.owner, ORDER_HANG_UP);
}

static void stop(void *owner)
{
	const struct desk *desk = owner;

	loop_stop(desk->loop);
}

static void part_after(struct desk *desk, const struct sound *sound, uint64_t delay)
{
	if (sound == &desk->announcement && !desk->settings.options->stay)
		timer_start(&desk->parting, delay);
}

/* Off the network nobody answers a release, and leaving cuts nothing off. */
static void take_said(struct desk *desk, const struct call_facts *call, const struct sound *sound)
{
	bool served = !call || call->kind != CALL_KIND_OFF_NETWORK;
	uint64_t wait = desk->handset.floor_control ? WAIT_FOR_IDLE : WAIT_WITHOUT_FLOOR;

	desk->unconfirmed = served && sound;
	part_after(desk, sound, served ? wait : 0);
}

/* `sound` is what was being said when the notice came. */
static void take_notice(struct desk *desk, const struct floor_notice *notice,
                        const struct sound *sound)
{
	bool floor_moved = notice->type == FLOOR_NOTICE_IDLE ||
	                   notice->type == FLOOR_NOTICE_TAKEN ||
	                   notice->type == FLOOR_NOTICE_TALKER_DONE;

	desk->unconfirmed &= !floor_moved;
	if (floor_moved && timer_running(&desk->parting))
		timer_start(&desk->parting, 0);
	if (sound && !desk->handset.sound) {
		fail(desk, ending_of(OUTCOME_NO_FLOOR, "the floor was %s: %s",
		                     notice->type == FLOOR_NOTICE_REVOKED ? "revoked" : "denied",
		                     floor_notice_reason(notice)));
		part_after(desk, sound, 0);
	}
}

static void take_start(struct desk *desk, const struct call_facts *call)
{
	if (desk->settings.options->say && !desk->handset.pressed)
		handset_press(&desk->handset, &desk->announcement);
	else if (call->listened_to)
		handset_press(&desk->handset, NULL);
}

static void take_end(struct desk *desk, const struct report *report, const struct sound *sound)
{
	timer_stop(&desk->parting);
	if (report->outcome)
		fail(desk, ending_of(report->outcome, "%s", report->text));
	if (sound)
		fail(desk, ending_of(OUTCOME_UNFINISHED, "the call ended before all was said (%s)",
		                     report->text));
	if (++desk->calls_done == desk->settings.calls)
		quit(desk);
}

static void take_failure(struct desk *desk, const struct report *report)
{
	const char *what =
		report->outcome == OUTCOME_CALL_REFUSED ? "was refused" : "did not start";

	if (report->call)
		fail(desk, ending_of(report->outcome, "the call %s: %s", what, report->text));
	else
		fail(desk, ending_of(report->outcome, "%s", report->text));
	quit(desk);
}

static void take_signing_off(struct desk *desk)
{
	timer_start(&desk->closing, desk->interrupted ? 0 : handset_backlog(&desk->handset));
}

static void check_all_done(struct desk *desk)
{
	const char *awaited = desk->script ? script_awaited(desk->script) : NULL;

	if (desk->calls_done < desk->settings.calls)
		fail(desk, ending_of(OUTCOME_UNFINISHED, "stopped after %u of %u calls",
		                     desk->calls_done, desk->settings.calls));
	if (desk->handset.sound)
		fail(desk, ending_of(OUTCOME_UNFINISHED, "stopped before all was said"));
	if (awaited && !str_equal(awaited, "signed-off"))
		fail(desk, ending_of(OUTCOME_UNFINISHED, "stopped while waiting for %s", awaited));
}

void desk_report(struct desk *desk, const struct report *report)
{
	const struct sound *sound = desk->handset.sound;

	handset_take(&desk->handset, report);
	if (report->type == REPORT_SIGNED_OFF && report->outcome && desk->unconfirmed)
		fail(desk, ending_of(report->outcome,
		                     "the server has gone, perhaps before all was said"));
	if (report->type == REPORT_SIGNED_OFF)
		check_all_done(desk);
	if (report->type == REPORT_FAILED)
		take_failure(desk, report);
	else
		show(desk, report);

	if (report->type == REPORT_READY)
		desk->ready = true;
	else if (report->type == REPORT_STARTED)
		take_start(desk, report->call);
	else if (report->type == REPORT_FLOOR)
		take_notice(desk, report->notice, sound);
	else if (report->type == REPORT_SAID)
		take_said(desk, report->call, sound);
	else if (report->type == REPORT_ENDED)
		take_end(desk, report, sound);
	else if (report->type == REPORT_SIGNED_OFF)
		take_signing_off(desk);
	if (ferror(stdout)) { /* a full disk, or whoever read the events has gone */
		if (!desk->keyboard)
			fail(desk, ending_of(OUTCOME_FAILURE, "cannot write to standard output"));
		quit(desk);
	}
	redraw(desk);
}

bool desk_wants_to_talk(const struct desk *desk)
{
	return desk->handset.pressed;
}

void desk_hear(struct desk *desk, const int16_t *samples, size_t count)
{
	handset_hear(&desk->handset, samples, count);
}

static int open_input(struct desk *desk, bool attended)
{
	static const struct script_events events = { take_order, take_mistake };

	if (quit_signals_open(&desk->signals, desk->loop, take_signal, desk) != 0)
		return -ENOMEM;
	if (!attended)
		return script_open(&desk->script, desk->loop, &events, desk);
	fputs(KEYBOARD_HELP, stdout);
	return keyboard_open(&desk->keyboard, desk->loop, take_order, desk);
}

static enum outcome furnish(struct desk *desk)
{
	const struct options *options = desk->settings.options;
	bool attended = !options->json && keyboard_is_present();
	const char *why;

	if (options->say && sound_load(&desk->announcement, options->say, &why) != 0)
		return complain(OUTCOME_FAILURE, "cannot say %s: %s", options->say, why);

	enum outcome outcome = handset_open(&desk->handset, desk->loop, options, attended);
	if (outcome)
		return outcome;
	if (options->say)
		handset_press(&desk->handset, &desk->announcement);
	if (options->timeout)
		timer_start(&desk->limit, options->timeout);

	int err = open_input(desk, attended);
	return err ? complain(OUTCOME_FAILURE, "cannot read the input: %s", strerror(-err))
	           : OUTCOME_SUCCESS;
}

enum outcome desk_open(struct desk **out, struct loop *loop, const struct desk_settings *settings)
{
	struct desk *desk = calloc(1, sizeof(*desk));

	if (!desk)
		return complain(OUTCOME_FAILURE, "out of memory");
	desk->loop = loop;
	desk->settings = *settings;
	timer_init(&desk->parting, loop, part, desk);
	timer_init(&desk->limit, loop, time_out, desk);
	timer_init(&desk->closing, loop, stop, desk);
	task_init(&desk->quit, loop, order_quit, desk);
	desk->outcome = furnish(desk);
	if (desk->outcome)
		return desk_close(desk);
	redraw(desk);
	*out = desk;
	return OUTCOME_SUCCESS;
}

enum outcome desk_close(struct desk *desk)
{
	if (desk->quitting)
		check_all_done(desk);
	if (desk->keyboard)
		live_line_erase();
	quit_signals_close(&desk->signals);
	keyboard_close(desk->keyboard);
	script_close(desk->script);
	timer_stop(&desk->parting);
	timer_stop(&desk->limit);
	timer_stop(&desk->closing);
	task_cancel(&desk->quit);
	sound_free(&desk->announcement);
	sound_free(&desk->remark);

	enum outcome closing = handset_close(&desk->handset);
	enum outcome outcome = desk->outcome ? desk->outcome : closing;

	free(desk);
	return outcome;
}
