#include "resampler.h"

SpeexResamplerState *resampler_new(unsigned from_rate, unsigned to_rate)
{
	return speex_resampler_init(1, from_rate, to_rate, SPEEX_RESAMPLER_QUALITY_DEFAULT, NULL);
}

void resampler_free(SpeexResamplerState *resampler)
{
	if (resampler)
		speex_resampler_destroy(resampler);
}

size_t resample(SpeexResamplerState *resampler, const int16_t *in, size_t count, int16_t *out,
                size_t room)
{
	spx_uint32_t taken = (spx_uint32_t)count;
	spx_uint32_t given = (spx_uint32_t)room;

	speex_resampler_process_int(resampler, 0, in, &taken, out, &given);
	return given;
}
