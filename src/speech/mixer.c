#include "mixer.h"

#include <string.h>
#include <sys/param.h>

static void emit(struct mixer *mixer, size_t count)
{
	if (count == 0)
		return;
	mixer->sink(mixer->owner, mixer->samples, count);
	mixer->length -= count;
	memmove(mixer->samples, mixer->samples + count, mixer->length * sizeof(int16_t));
	memset(mixer->samples + mixer->length, 0, count * sizeof(int16_t));
	for (size_t i = 0; i < MIXER_TRACKS; i++)
		mixer->tracks[i].position -= MIN(count, mixer->tracks[i].position);
}

static void emit_complete(struct mixer *mixer)
{
	size_t complete = mixer->length;

	for (size_t i = 0; i < MIXER_TRACKS; i++) {
		if (mixer->tracks[i].open)
			complete = MIN(complete, mixer->tracks[i].position);
	}
	emit(mixer, complete);
}

void mixer_write(struct mixer *mixer, size_t track, const int16_t *samples, size_t count)
{
	struct mixer_track *writer = &mixer->tracks[track];

	if (writer->position + count > MIXER_CAPACITY)
		emit(mixer, writer->position + count - MIXER_CAPACITY);
	for (size_t i = 0; i < count; i++) {
		int16_t *sample = &mixer->samples[writer->position++];
		int sum = *sample + samples[i];

		*sample = (int16_t)MAX(INT16_MIN, MIN(INT16_MAX, sum));
	}
	writer->open = true;
	mixer->length = MAX(mixer->length, writer->position);
	emit_complete(mixer);
}

void mixer_close(struct mixer *mixer, size_t track)
{
	mixer->tracks[track].open = false;
	emit_complete(mixer);
}
