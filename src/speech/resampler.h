/* speexdsp's resampler, for one channel. */
#pragma once

#include <speex/speex_resampler.h>
#include <stddef.h>
#include <stdint.h>

/* NULL if memory runs out. */
SpeexResamplerState *resampler_new(unsigned from_rate, unsigned to_rate);
/* Accepts NULL. */
void resampler_free(SpeexResamplerState *resampler);
/* Returns how many samples it wrote. What `room` has no place for is lost. NULL is silence. */
size_t resample(SpeexResamplerState *resampler, const int16_t *in, size_t count, int16_t *out,
                size_t room);
