#include "tones.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void tape_add(void *tape, const int16_t *samples, size_t count)
{
	struct tape *self = tape;

	assert_true(self->count + count <= COUNT_OF(self->samples));
	memcpy(self->samples + self->count, samples, count * sizeof(*samples));
	self->count += count;
}

static double phase(unsigned hertz, size_t sample)
{
	return 2 * M_PI * hertz * (double)sample / SPEECH_RATE;
}

void tape_add_tone(struct tape *tape, unsigned hertz, unsigned time, int amplitude)
{
	for (size_t i = 0; i < (size_t)time * MS; i++)
		tape_add(tape, &(int16_t){ (int16_t)(amplitude * sin(phase(hertz, i))) }, 1);
}

int tape_amplitude(const struct tape *tape, unsigned hertz, size_t start, size_t end)
{
	double real = 0;
	double imaginary = 0;

	assert_true(end * MS <= tape->count);
	for (size_t i = start * MS; i < end * MS; i++) {
		real += tape->samples[i] * cos(phase(hertz, i));
		imaginary += tape->samples[i] * sin(phase(hertz, i));
	}
	return (int)(2 * hypot(real, imaginary) / (double)((end - start) * MS));
}

void assert_tone(const struct tape *tape, unsigned hertz, unsigned time)
{
	size_t first = 0;
	size_t end = tape->count;

	while (first < end && abs(tape->samples[first]) < AMPLITUDE / 3)
		first++;
	while (first < end && abs(tape->samples[end - 1]) < AMPLITUDE / 3)
		end--;
	assert_in_range((end - first) / MS, time - 12, time + 12);
	assert_in_range(tape_amplitude(tape, hertz, first / MS, end / MS), AMPLITUDE * 3 / 4,
	                AMPLITUDE * 5 / 4);
}
