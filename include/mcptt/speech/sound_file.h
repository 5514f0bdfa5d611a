/* Sound files. On failure `why` is a text for the user, good until the next call. */
#pragma once

#include "mcptt/speech/format.h"

enum {
	SOUND_SECONDS_MAX = 3600
};

struct sound {
	int16_t *samples;
	size_t count;
};

/* Any format, rate and channel count that libsndfile reads. */
int sound_load(struct sound *out, const char *path, const char **why);
void sound_free(struct sound *sound);

/* A 16-bit mono WAV file, which is complete from the start, and after each write. */
struct recorder;

int recorder_open(struct recorder **out, const char *path, const char **why);
void recorder_write(struct recorder *recorder, const int16_t *samples, size_t count);
/* -EIO if anything could not be written. Accepts NULL. */
int recorder_close(struct recorder *recorder);
