#include "mcptt/speech/coder.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "encoding.h"

enum {
	/* More than a codec and the resamplers at both ends hold back. */
	CODER_DELAY = 10 * SPEECH_SAMPLES_PER_MS,
};

struct encoder {
	const struct encoding *encoding;
	void *state;
	payload_sink *sink;
	void *owner;
	bool flushed;
	size_t packet_samples;
	size_t count;
	int16_t samples[];
};

struct decoder {
	const struct encoding *encoding;
	void *state;
	sound_sink *sink;
	void *owner;
};

void encoder_free(struct encoder *encoder)
{
	if (encoder && encoder->state)
		encoder->encoding->encoder_free(encoder->state);
	free(encoder);
}

int encoder_new(struct encoder **out, const struct speech_format *format, payload_sink *sink,
                void *owner)
{
	if (!speech_format_is_valid(format))
		return -ENOTSUP;

	size_t packet_samples = (size_t)format->packet_time * SPEECH_SAMPLES_PER_MS;
	struct encoder *encoder = malloc(sizeof(*encoder) + packet_samples * sizeof(int16_t));
	if (!encoder)
		return -ENOMEM;
	*encoder = (struct encoder){ .encoding = encoding_of(&format->codec),
		                     .sink = sink,
		                     .owner = owner,
		                     .flushed = true,
		                     .packet_samples = packet_samples };
	encoder->state = encoder->encoding->encoder_new(format);
	if (!encoder->state) {
		encoder_free(encoder);
		return -ENOMEM;
	}
	*out = encoder;
	return 0;
}

static void emit(struct encoder *encoder)
{
	uint8_t payload[SPEECH_PAYLOAD_MAX];
	size_t length = encoder->encoding->encode(encoder->state, encoder->samples, encoder->count,
	                                          payload);

	encoder->count = 0;
	encoder->sink(encoder->owner, payload, length);
}

void encoder_write(struct encoder *encoder, const int16_t *samples, size_t count)
{
	while (count > 0) {
		size_t taken = MIN(count, encoder->packet_samples - encoder->count);

		memcpy(encoder->samples + encoder->count, samples, taken * sizeof(*samples));
		encoder->count += taken;
		encoder->flushed = false;
		samples += taken;
		count -= taken;
		if (encoder->count == encoder->packet_samples)
			emit(encoder);
	}
}

void encoder_flush(struct encoder *encoder)
{
	static const int16_t silence[CODER_DELAY];

	if (encoder->flushed)
		return;
	encoder_write(encoder, silence, CODER_DELAY);
	while (encoder->count > 0)
		encoder_write(encoder, silence,
		              MIN(CODER_DELAY, encoder->packet_samples - encoder->count));
	encoder->flushed = true;
}

void encoder_heed(struct encoder *encoder, const uint8_t *payload, size_t length)
{
	if (encoder->encoding->heed)
		encoder->encoding->heed(encoder->state, payload, length);
}

void decoder_free(struct decoder *decoder)
{
	if (decoder && decoder->state)
		decoder->encoding->decoder_free(decoder->state);
	free(decoder);
}

int decoder_new(struct decoder **out, const struct codec *codec, sound_sink *sink, void *owner)
{
	const struct encoding *encoding = encoding_of(codec);

	if (!encoding)
		return -ENOTSUP;

	struct decoder *decoder = malloc(sizeof(*decoder));
	if (!decoder)
		return -ENOMEM;
	*decoder = (struct decoder){ encoding, encoding->decoder_new(codec), sink, owner };
	if (!decoder->state) {
		decoder_free(decoder);
		return -ENOMEM;
	}
	*out = decoder;
	return 0;
}

void decoder_write(struct decoder *decoder, const uint8_t *payload, size_t length)
{
	int16_t samples[PAYLOAD_SAMPLES_MAX];

	if (length == 0 || length > SPEECH_PAYLOAD_MAX)
		return;

	size_t count = decoder->encoding->decode(decoder->state, payload, length, samples);
	if (count > 0)
		decoder->sink(decoder->owner, samples, count);
}

void decoder_conceal(struct decoder *decoder, size_t count, bool lost)
{
	int16_t samples[PAYLOAD_SAMPLES_MAX];

	for (size_t done = 0, made; done < count; done += made) {
		made = decoder->encoding->conceal(decoder->state, lost, samples);
		if (made == 0)
			return;
		decoder->sink(decoder->owner, samples, made);
	}
}
