/* PCMU and PCMA, with spandsp's companding and its concealment of loss. */
#include <spandsp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "encoding.h"
#include "mcptt/base/str.h"
#include "resampler.h"

enum {
	G711_RATE = 8000,
	RATIO = SPEECH_RATE / G711_RATE,
	TIME_STEP = 10,
};

/* For either direction. */
struct g711_coder {
	bool a_law;
	SpeexResamplerState *resampler;
	plc_state_t *concealer;
	bool concealing;
	int16_t history[PLC_HISTORY_LEN];
};

static size_t count_samples(const struct codec *codec, const uint8_t *payload, size_t length)
{
	(void)codec;
	(void)payload;
	return length * RATIO;
}

static void free_coder(void *state)
{
	struct g711_coder *coder = state;

	resampler_free(coder->resampler);
	if (coder->concealer)
		plc_free(coder->concealer);
	free(coder);
}

static void *new_coder(const struct codec *codec, bool decodes)
{
	struct g711_coder *coder = calloc(1, sizeof(*coder));

	if (!coder)
		return NULL;
	coder->a_law = str_equal(codec->name, "PCMA");
	coder->resampler = decodes ? resampler_new(G711_RATE, SPEECH_RATE)
	                           : resampler_new(SPEECH_RATE, G711_RATE);
	coder->concealer = decodes ? plc_init(NULL) : NULL;
	if (!coder->resampler || (decodes && !coder->concealer)) {
		free_coder(coder);
		return NULL;
	}
	return coder;
}

static void *new_encoder(const struct speech_format *format)
{
	return new_coder(&format->codec, false);
}

static void *new_decoder(const struct codec *codec)
{
	return new_coder(codec, true);
}

static size_t encode(void *state, const int16_t *samples, size_t count, uint8_t *payload)
{
	struct g711_coder *coder = state;
	int16_t narrow[SPEECH_PAYLOAD_MAX];
	size_t length = resample(coder->resampler, samples, count, narrow, COUNT_OF(narrow));

	for (size_t i = 0; i < length; i++)
		payload[i] = coder->a_law ? linear_to_alaw(narrow[i]) : linear_to_ulaw(narrow[i]);
	return length;
}

static void remember(struct g711_coder *coder, const int16_t *samples, size_t count)
{
	size_t taken = MIN(count, PLC_HISTORY_LEN);
	size_t kept = PLC_HISTORY_LEN - taken;

	memmove(coder->history, coder->history + taken, kept * sizeof(*samples));
	memcpy(coder->history + kept, samples + count - taken, taken * sizeof(*samples));
}

static size_t decode(void *state, const uint8_t *payload, size_t length, int16_t *samples)
{
	struct g711_coder *coder = state;
	int16_t narrow[SPEECH_PAYLOAD_MAX];

	for (size_t i = 0; i < length; i++)
		narrow[i] = (int16_t)(coder->a_law ? alaw_to_linear(payload[i])
		                                   : ulaw_to_linear(payload[i]));
	if (coder->concealing)
		plc_rx(coder->concealer, narrow, (int)length); /* it smooths the join */
	coder->concealing = false;
	remember(coder, narrow, length);
	return resample(coder->resampler, narrow, length, samples, PAYLOAD_SAMPLES_MAX);
}

/*
 * spandsp 0.0.6 unrolls its own ring of history with an overlapping memcpy(), unless it has been
 * given the whole at once.
 */
static size_t conceal(void *state, bool lost, int16_t *samples)
{
	struct g711_coder *coder = state;
	int16_t narrow[TIME_STEP * G711_RATE / 1000];

	if (!lost)
		return 0;
	if (!coder->concealing)
		plc_rx(coder->concealer, coder->history, PLC_HISTORY_LEN);
	coder->concealing = true;
	plc_fillin(coder->concealer, narrow, COUNT_OF(narrow));
	remember(coder, narrow, COUNT_OF(narrow));
	return resample(coder->resampler, narrow, COUNT_OF(narrow), samples, PAYLOAD_SAMPLES_MAX);
}

#define G711_ENCODING(type, encoding_name)                                                         \
	{                                                                                          \
		.usual = { .payload_type = (type),                                                 \
			   .name = #encoding_name,                                                 \
			   .clock_rate = G711_RATE,                                                \
			   .channels = 1 },                                                        \
		.time_step = TIME_STEP, .samples = count_samples, .encoder_new = new_encoder,      \
		.encoder_free = free_coder, .encode = encode, .decoder_new = new_decoder,          \
		.decoder_free = free_coder, .decode = decode, .conceal = conceal,                  \
	}

const struct encoding pcmu_encoding = G711_ENCODING(0, PCMU);
const struct encoding pcma_encoding = G711_ENCODING(8, PCMA);
