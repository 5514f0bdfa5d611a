/* What each codec provides. A state is made by its `new` function, and NULL if memory runs out. */
#pragma once

#include "mcptt/speech/coder.h"

enum {
	/* The most sound in one payload: 240 ms. */
	PAYLOAD_SAMPLES_MAX = 2 * SPEECH_PAYLOAD_MAX,
};

struct encoding {
	struct codec usual;
	unsigned time_step; /* a packet time is a multiple of this */
	/* 0 if the payload is malformed. */
	size_t (*samples)(const struct codec *codec, const uint8_t *payload, size_t length);

	void *(*encoder_new)(const struct speech_format *format);
	void (*encoder_free)(void *state);
	/* One packet's samples. Returns the length, at most SPEECH_PAYLOAD_MAX. */
	size_t (*encode)(void *state, const int16_t *samples, size_t count, uint8_t *payload);
	void (*heed)(void *state, const uint8_t *payload, size_t length); /* may be NULL */

	void *(*decoder_new)(const struct codec *codec);
	void (*decoder_free)(void *state);
	/* These two return the number of samples. `conceal` makes up one time step, or nothing. */
	size_t (*decode)(void *state, const uint8_t *payload, size_t length, int16_t *samples);
	size_t (*conceal)(void *state, bool lost, int16_t *samples);
};

extern const struct encoding amr_wb_encoding, pcmu_encoding, pcma_encoding;

/* NULL if we lack the codec. */
const struct encoding *encoding_of(const struct codec *codec);
