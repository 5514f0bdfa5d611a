/* Sound to RTP payloads and back. No I/O and no clock. */
#pragma once

#include "mcptt/speech/format.h"

struct encoder;
struct decoder;

typedef void payload_sink(void *owner, const uint8_t *payload, size_t length);
typedef void sound_sink(void *owner, const int16_t *samples, size_t count);

int encoder_new(struct encoder **out, const struct speech_format *format, payload_sink *sink,
                void *owner);
void encoder_free(struct encoder *encoder);
/* Takes any amount, and gives the sink a payload for each packet time. */
void encoder_write(struct encoder *encoder, const int16_t *samples, size_t count);
/* Ends a talk burst: adds silence until all that was written has come out. */
void encoder_flush(struct encoder *encoder);
/* Heeds the codec mode request in a payload from the other end (RFC 4867 4.3.1), if it has one. */
void encoder_heed(struct encoder *encoder, const uint8_t *payload, size_t length);

int decoder_new(struct decoder **out, const struct codec *codec, sound_sink *sink, void *owner);
void decoder_free(struct decoder *decoder);
/* A malformed payload gives no sound. */
void decoder_write(struct decoder *decoder, const uint8_t *payload, size_t length);
/*
 * Makes up about `count` samples for lost packets; or, if none were `lost`, the comfort noise that
 * the last payload asked for, if it did.
 */
void decoder_conceal(struct decoder *decoder, size_t count, bool lost);
