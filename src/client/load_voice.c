#include "load_voice.h"

#include <errno.h>
#include <string.h>

enum {
	HALF_PERIOD = 20, /* samples: 400 Hz */
	AMPLITUDE = 4000,
};

static void keep(void *owner, const uint8_t *payload, size_t length)
{
	struct load_voice *voice = owner;

	memcpy(voice->payload, payload, length);
	voice->length = length;
}

static int code(struct load_voice *voice, const struct speech_format *format)
{
	int16_t frame[SPEECH_FRAME];
	struct encoder *encoder;
	int err = encoder_new(&encoder, format, keep, voice);

	if (err)
		return err;
	for (size_t i = 0; i < SPEECH_FRAME; i++)
		frame[i] = i / HALF_PERIOD % 2 ? AMPLITUDE : -AMPLITUDE;
	voice->format = *format;
	voice->length = 0;
	while (voice->length == 0)
		encoder_write(encoder, frame, SPEECH_FRAME);
	encoder_free(encoder);
	return 0;
}

int load_voice_say(struct load_voice *voice, struct terminal *terminal)
{
	const struct speech_format *format = terminal_format(terminal);

	if (!format)
		return -ENOTCONN;

	bool is_coded = voice->length > 0 && codec_same(&format->codec, &voice->format.codec) &&
	                format->modes == voice->format.modes &&
	                format->packet_time == voice->format.packet_time;
	int err = is_coded ? 0 : code(voice, format);

	return err ? err : terminal_say_coded(terminal, voice->payload, voice->length);
}
