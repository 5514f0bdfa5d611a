#include "vox.h"

#include <math.h>
#include <sys/param.h>

#include "mcptt/speech/format.h"

enum {
	BLOCK = 10 * SPEECH_SAMPLES_PER_MS,
	ATTACK = 3 * BLOCK,
	READING = 10 * BLOCK,
};

static const double full_scale = (double)INT16_MIN * INT16_MIN;

void vox_init(struct vox *vox, uint32_t threshold)
{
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

static void meter(struct vox *vox, double power, size_t count)
{
	vox->energy += power * (double)count;
	vox->metered += count;
	if (vox->metered < READING)
		return;

	double mean = vox->energy / (double)vox->metered;
	vox->least = vox->has_reading ? fmin(vox->least, mean) : mean;
	vox->most = fmax(vox->most, mean);
	vox->has_reading = true;
	vox->energy = 0;
	vox->metered = 0;
}

bool vox_hear(struct vox *vox, const int16_t *samples, size_t count)
{
	bool speech = false;

	for (size_t start = 0; start < count; start += BLOCK) {
		size_t length = MIN(BLOCK, count - start);
		double power = power_of(samples + start, length);

		meter(vox, power, length);
		vox->loud = power >= vox->power ? vox->loud + length : 0;
		speech |= vox->loud >= ATTACK;
	}
	return speech;
}

/* Silence counts as the least that 16 bits can say: 90 dB. */
static unsigned decibels_down(double power)
{
	return (unsigned)lround(10 * log10(full_scale / fmax(power, 1)));
}

struct vox_levels vox_levels(const struct vox *vox)
{
	return (struct vox_levels){ .known = vox->has_reading,
		                    .quietest = decibels_down(vox->least),
		                    .loudest = decibels_down(vox->most),
		                    .threshold = decibels_down(vox->power) };
}
