/* Puts coded speech into the packing and the packet time of another format, without decoding it. */
#pragma once

#include "mcptt/speech/coder.h"
#include "mcptt/wire/amr_wb.h"

/* Set the first three, and zero the rest. */
struct repacker {
	struct speech_format format;
	payload_sink *sink;
	void *owner;

	struct amr_wb_frames frames;
	size_t length;
	uint8_t octets[SPEECH_PAYLOAD_MAX];
};

/* Whether the payload is sound, of the format's codec, and within its mode-set. */
bool repacker_takes(const struct repacker *repacker, const struct codec *codec,
                    const uint8_t *payload, size_t length);
/* Only what it takes. */
void repacker_write(struct repacker *repacker, const struct codec *codec, const uint8_t *payload,
                    size_t length);
/* Gives out what is left, as a shorter packet. */
void repacker_flush(struct repacker *repacker);
