/*
 * A jitter buffer: RTP packets in, as they arrive; speech out, in order and once. It does not pace.
 * What is in order passes at once, so a server's replay at twice real time comes out whole, and
 * whoever plays it queues it. Talkers are told apart by SSRC, and mixed if they talk together.
 * It has no clock: times are the caller's, in milliseconds.
 */
#pragma once

#include "mcptt/speech/coder.h"
#include "mcptt/wire/rtp.h"

enum {
	JITTER_WAIT = 80, /* how long a missing packet is waited for */
};

struct speech_packet {
	struct rtp_header header;
	const struct codec *codec;
	const uint8_t *payload; /* of header.payload_length */
};

/* Either may be NULL. Neither may free the buffer. A packet comes before its sound. */
struct jitter_sinks {
	void (*packet)(void *owner, const struct speech_packet *packet);
	sound_sink *sound; /* with losses concealed; without it nothing is decoded */
	void *owner;
};

struct jitter;

int jitter_new(struct jitter **out, const struct jitter_sinks *sinks);
void jitter_free(struct jitter *jitter);
void jitter_put(struct jitter *jitter, const struct speech_packet *packet, uint64_t now);
/* Whether the sink for sound is served, as it is at first. */
void jitter_set_decoding(struct jitter *jitter, bool decoding);
/* When to call jitter_expire(); 0 while nothing is held back. */
uint64_t jitter_deadline(const struct jitter *jitter);
void jitter_expire(struct jitter *jitter, uint64_t now);
/* Gives out all that is held back. */
void jitter_flush(struct jitter *jitter);
/* How many packets never came. */
uint64_t jitter_lost(const struct jitter *jitter);
