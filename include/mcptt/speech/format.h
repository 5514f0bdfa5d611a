/*
 * The codecs that we can speak: AMR-WB in both packings, PCMU and PCMA. Whatever the codec, sound
 * is 16-bit mono at SPEECH_RATE everywhere in this module.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "mcptt/wire/codec.h"

enum {
	SPEECH_RATE = 16000,
	SPEECH_SAMPLES_PER_MS = SPEECH_RATE / 1000,
	SPEECH_FRAME_TIME = 20, /* ms */
	SPEECH_FRAME = SPEECH_FRAME_TIME * SPEECH_SAMPLES_PER_MS,
	SPEECH_PACKET_TIME_MAX = 160, /* the most that we send in a packet */
	SPEECH_PAYLOAD_MAX = 1920,    /* 240 ms of G.711: the most that we take */
};

/* A plain value. */
struct speech_format {
	struct codec codec;
	uint16_t modes;       /* AMR-WB's mode-set, a bit for each; 0: all */
	uint16_t packet_time; /* a=ptime, in ms */
};

/*
 * By encoding name, in any case, with its usual payload type and 20 ms packets. AMR-WB is
 * bandwidth-efficient. False if we lack the codec.
 */
bool speech_format_named(struct speech_format *out, const char *name);
/* One of the section's formats. False if we lack the codec. */
bool speech_format_read(struct speech_format *out, const struct sdp_media *speech,
                        const struct codec *codec);
/* Adds its a=rtpmap and a=fmtp. */
void speech_format_write(struct sdp *sdp, struct sdp_media *speech,
                         const struct speech_format *format);
/* Whether it is one that the functions above could have given. */
bool speech_format_is_valid(const struct speech_format *format);
/* How many samples a payload stands for, without decoding it; 0 if it is malformed. */
size_t speech_payload_samples(const struct codec *codec, const uint8_t *payload, size_t length);
