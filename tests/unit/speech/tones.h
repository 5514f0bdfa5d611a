/* Making and measuring tones. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "mcptt/speech/coder.h"

enum {
	AMPLITUDE = 10000,
	MS = SPEECH_SAMPLES_PER_MS,
};

struct tape {
	size_t count;
	int16_t samples[4 * SPEECH_RATE];
};

/* A sound_sink. */
void tape_add(void *tape, const int16_t *samples, size_t count);
void tape_add_tone(struct tape *tape, unsigned hertz, unsigned time, int amplitude);
/* How strong that pitch is, in the part from `start` up to `end` milliseconds. */
int tape_amplitude(const struct tape *tape, unsigned hertz, size_t start, size_t end);
/* It holds that tone for `time` milliseconds, give or take a codec's rise and fall, and no more. */
void assert_tone(const struct tape *tape, unsigned hertz, unsigned time);
