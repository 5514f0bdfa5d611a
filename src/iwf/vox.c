#include "vox.h"

#include <math.h>
#include <sys/param.h>

#include "mcptt/speech/format.h"

enum {
	BLOCK = 10 * SPEECH_SAMPLES_PER_MS,
	ATTACK = 3 * BLOCK,
};

void vox_init(struct vox *vox, uint32_t threshold)
{
	double full_scale = (double)INT16_MIN * INT16_MIN;

	*vox = (struct vox){ .power = full_scale / pow(10, threshold / 10.0) };
}

/* The variance, so that a gateway's DC offset does not count. */
static double power_of(const int16_t *samples, size_t count)
{
	double sum = 0;
	double squares = 0;

	for (size_t i = 0; i < count; i++) {
		sum += samples[i];
		squares += (double)samples[i] * samples[i];
	}
	return (squares - sum * sum / (double)count) / (double)count;
}

bool vox_hear(struct vox *vox, const int16_t *samples, size_t count)
{
	bool speech = false;

	for (size_t start = 0; start < count; start += BLOCK) {
		size_t length = MIN(BLOCK, count - start);

		vox->loud =
			power_of(samples + start, length) >= vox->power ? vox->loud + length : 0;
		speech |= vox->loud >= ATTACK;
	}
	return speech;
}
