/*
 * The user's side of a run, whatever carries its calls: keys, commands and signals in; events and
 * the live line out; the microphone, the speaker, --say, --record and --timeout. It works each
 * call's terminal itself, decides when the run is over, and keeps the exit status.
 */
#pragma once

#include "order.h"
#include "report.h"

struct desk;

struct desk_settings {
	const struct options *options;
	uint32_t calls; /* the run is over after that many; 0: never */
	/*
	 * The orders from ORDER_ANSWER on, always from the loop. ORDER_QUIT comes once: wind down,
	 * and then report SIGNED_OFF, which stops the loop.
	 */
	void (*order)(void *owner, enum order order);
	void *owner;
};

/* It has complained if it fails. */
enum outcome desk_open(struct desk **out, struct loop *loop, const struct desk_settings *settings);
/* Puts the terminal back as it was, and gives the outcome of the run. */
enum outcome desk_close(struct desk *desk);

/* Whether the user wants to talk as soon as there is a call. */
bool desk_wants_to_talk(const struct desk *desk);
/* Shows it, and acts on it. */
void desk_report(struct desk *desk, const struct report *report);
/* What the others say. */
void desk_hear(struct desk *desk, const int16_t *samples, size_t count);
