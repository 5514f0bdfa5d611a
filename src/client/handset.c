#include "handset.h"

#include <time.h>

#include "mcptt/base/str.h"

static uint64_t microseconds(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (uint64_t)now.tv_sec * 1000000 + (uint64_t)now.tv_nsec / 1000;
}

static void pick_up(void *owner, const int16_t *samples, size_t count)
{
	const struct handset *handset = owner;

	terminal_say(handset->terminal, samples, count);
}

static enum outcome open_device(struct handset *handset, struct loop *loop, const char *name)
{
	const char *why;

	if (speaker_open(&handset->speaker, loop, name, &why) != 0)
		return complain(OUTCOME_FAILURE, "no sound from the device \"%s\": %s", name, why);
	if (microphone_open(&handset->microphone, loop, name, pick_up, handset, &why) != 0)
		return complain(OUTCOME_FAILURE, "no microphone on the device \"%s\": %s", name,
		                why);
	return OUTCOME_SUCCESS;
}

enum outcome handset_open(struct handset *handset, struct loop *loop, const struct options *options,
                          bool attended)
{
	const char *why;

	*handset = (struct handset){ .recording = options->record, .access_ms = -1 };
	if (options->record && recorder_open(&handset->recorder, options->record, &why) != 0)
		return complain(OUTCOME_FAILURE, "cannot record to %s: %s", options->record, why);
	if (options->device && !str_equal(options->device, "none"))
		return open_device(handset, loop, options->device);
	if (!options->device && attended && open_device(handset, loop, "default"))
		complain(OUTCOME_SUCCESS, "going on without; --say and --record need no device");
	return OUTCOME_SUCCESS;
}

enum outcome handset_close(struct handset *handset)
{
	microphone_close(handset->microphone);
	speaker_close(handset->speaker);
	if (recorder_close(handset->recorder) != 0)
		return complain(OUTCOME_FAILURE, "%s could not be written in full",
		                handset->recording);
	return OUTCOME_SUCCESS;
}

/* The microphone opens only with the floor, so that nothing said in the queue comes out late. */
static void set_talking(struct handset *handset, bool talking)
{
	if (handset->microphone && !handset->sound && talking && !handset->talking)
		microphone_start(handset->microphone);
	if (handset->microphone && !handset->sound && !talking && handset->talking)
		microphone_stop(handset->microphone);
	handset->talking = talking;
}

static void let_go(struct handset *handset)
{
	set_talking(handset, false);
	handset->pressed = false;
	handset->sound = NULL;
}

static void begin_burst(struct handset *handset)
{
	const struct sound *sound = handset->sound;

	terminal_press(handset->terminal);
	/* Without memory nothing is said, and the run ends as one that left its sound unsaid. */
	if (sound && terminal_say(handset->terminal, sound->samples, sound->count) == 0)
		terminal_finish(handset->terminal);
	set_talking(handset, handset->has_floor || !handset->floor_control);
}

void handset_press(struct handset *handset, const struct sound *sound)
{
	if (handset->pressed && !sound)
		return;
	if (!handset->pressed)
		handset->pressed_at = microseconds();
	let_go(handset);
	handset->pressed = true;
	handset->sound = sound;
	if (handset->terminal)
		begin_burst(handset);
}

void handset_release(struct handset *handset)
{
	bool has_spoken = handset->talking && !handset->sound;

	if (!handset->pressed)
		return;
	let_go(handset);
	if (has_spoken) {
		terminal_finish(handset->terminal);
	} else if (handset->terminal) {
		terminal_release(handset->terminal);
		handset->has_floor = false;
	}
}

static void take_notice(struct handset *handset, const struct floor_notice *notice)
{
	enum floor_notice_type type = notice->type;

	if (type == FLOOR_NOTICE_GRANTED && handset->pressed) {
		handset->access_ms = (double)(microseconds() - handset->pressed_at) / 1000;
		handset->has_floor = true;
		set_talking(handset, true);
	} else if (type == FLOOR_NOTICE_DENIED || type == FLOOR_NOTICE_FAILED ||
	           type == FLOOR_NOTICE_REVOKED) {
		handset->has_floor = false;
		let_go(handset);
	}
}

void handset_take(struct handset *handset, const struct report *report)
{
	if (report->type == REPORT_CALLING) {
		/* The access time of a first burst includes setting up the call. */
		handset->pressed_at = microseconds();
		handset->calling = true;
	} else if (report->type == REPORT_STARTED) {
		handset->terminal = report->terminal;
		handset->floor_control = report->call->floor_control;
		if (!handset->calling)
			handset->pressed_at = microseconds();
		if (handset->pressed)
			begin_burst(handset);
	} else if (report->type == REPORT_FLOOR) {
		take_notice(handset, report->notice);
	} else if (report->type == REPORT_SAID) {
		handset->has_floor = false;
		if (handset->sound)
			let_go(handset);
	} else if (report->type == REPORT_ENDED) {
		let_go(handset);
		handset->terminal = NULL;
		handset->calling = handset->has_floor = false;
	}
}

void handset_hear(struct handset *handset, const int16_t *samples, size_t count)
{
	if (handset->recorder)
		recorder_write(handset->recorder, samples, count);
	if (handset->speaker)
		speaker_play(handset->speaker, samples, count);
}

unsigned handset_backlog(const struct handset *handset)
{
	return handset->speaker ? speaker_backlog(handset->speaker) : 0;
}
