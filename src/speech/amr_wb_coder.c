/* AMR-WB, by vo-amrwbenc and opencore-amrwb. We send no comfort noise, but play it. */
#include <opencore-amrwb/dec_if.h>
#include <stdlib.h>
#include <vo-amrwbenc/enc_if.h>

#include "encoding.h"
#include "mcptt/wire/amr_wb.h"

enum {
	ALL_MODES = (1 << AMR_WB_MODES) - 1,
	USUAL_PAYLOAD_TYPE = 97,
};

struct amr_wb_encoder {
	void *library;
	enum amr_packing packing;
	unsigned modes;
	int mode;
};

struct amr_wb_decoder {
	void *library;
	enum amr_packing packing;
	bool pausing; /* since a comfort noise frame there has been no speech */
};

static size_t count_samples(const struct codec *codec, const uint8_t *payload, size_t length)
{
	struct amr_wb_frames frames;

	return amr_wb_read(&frames, payload, length, codec->packing) ? 0
	                                                             : frames.count * SPEECH_FRAME;
}

static int best_mode(unsigned modes)
{
	int mode = AMR_WB_MODES - 1;

	while (!(modes & 1U << mode))
		mode--;
	return mode;
}

static void free_encoder(void *state)
{
	struct amr_wb_encoder *encoder = state;

	E_IF_exit(encoder->library);
	free(encoder);
}

static void *new_encoder(const struct speech_format *format)
{
	struct amr_wb_encoder *encoder = calloc(1, sizeof(*encoder));

	if (!encoder || !(encoder->library = E_IF_init())) {
		free(encoder);
		return NULL;
	}
	encoder->packing = format->codec.packing;
	encoder->modes = format->modes ? format->modes : ALL_MODES;
	encoder->mode = best_mode(encoder->modes);
	return encoder;
}

static size_t encode(void *state, const int16_t *samples, size_t count, uint8_t *payload)
{
	struct amr_wb_encoder *encoder = state;
	struct amr_wb_frames frames = { .mode_request = AMR_WB_NO_REQUEST,
		                        .count = count / SPEECH_FRAME };

	for (size_t i = 0; i < frames.count; i++)
		E_IF_encode(encoder->library, encoder->mode, samples + i * SPEECH_FRAME,
		            frames.frames[i], 0);
	return (size_t)amr_wb_write(payload, SPEECH_PAYLOAD_MAX, &frames, encoder->packing);
}

/* RFC 4867 4.3.1: a request for a mode outside the mode-set is ignored. */
static void heed(void *state, const uint8_t *payload, size_t length)
{
	struct amr_wb_encoder *encoder = state;

	if (length == 0)
		return;

	int request = payload[0] >> 4;
	if (request == AMR_WB_NO_REQUEST)
		encoder->mode = best_mode(encoder->modes);
	else if (encoder->modes & 1U << request)
		encoder->mode = request;
}

static void free_decoder(void *state)
{
	struct amr_wb_decoder *decoder = state;

	D_IF_exit(decoder->library);
	free(decoder);
}

static void *new_decoder(const struct codec *codec)
{
	struct amr_wb_decoder *decoder = calloc(1, sizeof(*decoder));

	if (!decoder || !(decoder->library = D_IF_init())) {
		free(decoder);
		return NULL;
	}
	decoder->packing = codec->packing;
	return decoder;
}

/* The library does not look at the Q bit, so a damaged frame is given to it as a lost one. */
static void decode_frame(struct amr_wb_decoder *decoder, uint8_t *frame, int16_t *samples)
{
	unsigned type = amr_wb_frame_type(frame[0]);

	if (type <= AMR_WB_COMFORT_NOISE) {
		decoder->pausing = type == AMR_WB_COMFORT_NOISE;
		if (frame[0] != amr_wb_frame_header(type))
			frame[0] = amr_wb_frame_header(AMR_WB_SPEECH_LOST);
	}
	D_IF_decode(decoder->library, frame, samples, _good_frame);
}

static size_t decode(void *state, const uint8_t *payload, size_t length, int16_t *samples)
{
	struct amr_wb_decoder *decoder = state;
	struct amr_wb_frames frames;

	if (amr_wb_read(&frames, payload, length, decoder->packing))
		return 0;
	for (size_t i = 0; i < frames.count; i++)
		decode_frame(decoder, frames.frames[i], samples + i * SPEECH_FRAME);
	return frames.count * SPEECH_FRAME;
}

static size_t conceal(void *state, bool lost, int16_t *samples)
{
	struct amr_wb_decoder *decoder = state;
	uint8_t frame[AMR_WB_FRAME_SIZE] = { amr_wb_frame_header(
		decoder->pausing ? AMR_WB_NO_DATA : AMR_WB_SPEECH_LOST) };

	if (!lost && !decoder->pausing)
		return 0;
	decode_frame(decoder, frame, samples);
	return SPEECH_FRAME;
}

const struct encoding amr_wb_encoding = {
	.usual = { .payload_type = USUAL_PAYLOAD_TYPE,
	           .name = "AMR-WB",
	           .clock_rate = SPEECH_RATE,
	           .channels = 1,
	           .packing = AMR_PACKING_BANDWIDTH_EFFICIENT },
	.time_step = SPEECH_FRAME_TIME,
	.samples = count_samples,
	.encoder_new = new_encoder,
	.encoder_free = free_encoder,
	.encode = encode,
	.heed = heed,
	.decoder_new = new_decoder,
	.decoder_free = free_decoder,
	.decode = decode,
	.conceal = conceal,
};
