/* The sound of a run: what the user says, from a file or the microphone, and what the user hears.
 */
#pragma once

#include "mcptt/speech/device.h"
#include "mcptt/speech/sound_file.h"
#include "report.h"

/* A zeroed one may be closed. */
struct handset {
	struct microphone *microphone; /* these three may be NULL */
	struct speaker *speaker;
	struct recorder *recorder;
	const char *recording;

	struct terminal *terminal; /* during a call */
	bool calling;              /* the call is one that we placed */
	bool floor_control;
	bool pressed;
	bool has_floor; /* also while the last words of a burst go out */
	bool talking;
	const struct sound *sound; /* that is being said; NULL: the microphone is */
	uint64_t pressed_at;       /* in microseconds */
	double access_ms;          /* from the latest press to its grant; negative before any */
};

/* `attended`: there is a person, who gets the default device if it works. It complains. */
enum outcome handset_open(struct handset *handset, struct loop *loop, const struct options *options,
                          bool attended);
enum outcome handset_close(struct handset *handset);

/* Before a call, it waits for one. `sound` is said to its end, and must last until then. */
void handset_press(struct handset *handset, const struct sound *sound);
void handset_release(struct handset *handset);
/* Follows the call and the floor. */
void handset_take(struct handset *handset, const struct report *report);
void handset_hear(struct handset *handset, const int16_t *samples, size_t count);
/* The milliseconds until all that was heard has been played. */
unsigned handset_backlog(const struct handset *handset);
