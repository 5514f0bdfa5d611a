/*
 * Adds up talkers without a clock. Sound goes out as far as every open track has come, so a lone
 * talker is not delayed, and one who follows another begins where that one ended.
 */
#pragma once

#include "mcptt/speech/coder.h"

enum {
	MIXER_TRACKS = 8,
	MIXER_CAPACITY = SPEECH_RATE, /* how far one track may be ahead of another */
};

struct mixer {
	sound_sink *sink;
	void *owner;
	struct mixer_track {
		bool open;
		size_t position;
	} tracks[MIXER_TRACKS];
	size_t length; /* what waits in `samples`; the rest is zero */
	int16_t samples[MIXER_CAPACITY];
};

/* Opens the track. At most MIXER_CAPACITY samples. */
void mixer_write(struct mixer *mixer, size_t track, const int16_t *samples, size_t count);
/* The others no longer wait for it. */
void mixer_close(struct mixer *mixer, size_t track);
