#include "mcptt/speech/sound_file.h"

#include <errno.h>
#include <math.h>
#include <sndfile.h>
#include <stdlib.h>
#include <string.h>

#include "resampler.h"

enum {
	BLOCK = 4096, /* values read at a time; libsndfile allows 1,024 channels */
	RATE_MIN = 1000,
	RATE_MAX = 768000,
};

struct recorder {
	SNDFILE *file;
	bool failed;
};

/* A file on its way into memory. The length in its header is not relied on: a pipe has none. */
struct loading {
	SNDFILE *file;
	SF_INFO info;
	SpeexResamplerState *resampler; /* NULL at SPEECH_RATE */
	struct sound sound;
	size_t capacity;
};

static int16_t mean_of_channels(const float *frame, int channels)
{
	float sum = 0;

	for (int i = 0; i < channels; i++)
		sum += frame[i];

	float value = sum / (float)channels * -(float)INT16_MIN;
	return (int16_t)(isnan(value) ? 0 : lrintf(fmaxf(INT16_MIN, fminf(INT16_MAX, value))));
}

static size_t read_block(const struct loading *loading, int16_t mono[BLOCK])
{
	float values[BLOCK];
	int channels = loading->info.channels;
	sf_count_t frames = sf_readf_float(loading->file, values, BLOCK / channels);

	for (sf_count_t i = 0; i < frames; i++)
		mono[i] = mean_of_channels(values + i * channels, channels);
	return frames > 0 ? (size_t)frames : 0;
}

static int append(struct loading *loading, const int16_t *mono, size_t count)
{
	struct sound *sound = &loading->sound;
	size_t room = count * SPEECH_RATE / (size_t)loading->info.samplerate + 2;

	if (sound->count > (size_t)SOUND_SECONDS_MAX * SPEECH_RATE)
		return -EFBIG;
	if (sound->count + room > loading->capacity) {
		size_t capacity = 2 * (sound->count + room);
		int16_t *samples = reallocarray(sound->samples, capacity, sizeof(*samples));

		if (!samples)
			return -ENOMEM;
		sound->samples = samples;
		loading->capacity = capacity;
	}
	if (loading->resampler)
		count = resample(loading->resampler, mono, count, sound->samples + sound->count,
		                 room);
	else
		memcpy(sound->samples + sound->count, mono, count * sizeof(*mono));
	sound->count += count;
	return 0;
}

static int read_all(struct loading *loading)
{
	int16_t mono[BLOCK];
	size_t count;
	int err = 0;

	if (loading->info.samplerate < RATE_MIN || loading->info.samplerate > RATE_MAX)
		return -ERANGE;
	if (loading->info.seekable && loading->info.frames != SF_COUNT_MAX &&
	    loading->info.frames / loading->info.samplerate > SOUND_SECONDS_MAX)
		return -EFBIG;
	if (loading->info.samplerate != SPEECH_RATE) {
		loading->resampler = resampler_new((unsigned)loading->info.samplerate, SPEECH_RATE);
		if (!loading->resampler)
			return -ENOMEM;
		speex_resampler_skip_zeros(loading->resampler);
	}
	while (!err && (count = read_block(loading, mono)) > 0)
		err = append(loading, mono, count);
	if (!err && loading->resampler) /* silence pushes the end out */
		err = append(loading, NULL,
		             (size_t)speex_resampler_get_input_latency(loading->resampler));
	return err ? err : loading->sound.count == 0 ? -ENODATA : 0;
}

static const char *explain(int err)
{
	switch (err) {
	case -ERANGE:
		return "its sample rate is not between 1 and 768 kHz";
	case -EFBIG:
		return "it is longer than an hour";
	case -ENODATA:
		return "it holds no sound";
	default:
		return strerror(-err);
	}
}

static const char *why_not_opened(void)
{
	return sf_error(NULL) == SF_ERR_SYSTEM ? strerror(errno) : sf_strerror(NULL);
}

int sound_load(struct sound *out, const char *path, const char **why)
{
	struct loading loading = { 0 };

	loading.file = sf_open(path, SFM_READ, &loading.info);
	if (!loading.file) {
		*why = why_not_opened();
		return -EIO;
	}

	int err = read_all(&loading);
	resampler_free(loading.resampler);
	sf_close(loading.file);
	if (err) {
		sound_free(&loading.sound);
		*why = explain(err);
		return err;
	}
	*out = loading.sound;
	return 0;
}

void sound_free(struct sound *sound)
{
	free(sound->samples);
	*sound = (struct sound){ 0 };
}

int recorder_open(struct recorder **out, const char *path, const char **why)
{
	SF_INFO info = { .samplerate = SPEECH_RATE,
		         .channels = 1,
		         .format = SF_FORMAT_WAV | SF_FORMAT_PCM_16 };
	struct recorder *recorder = calloc(1, sizeof(*recorder));

	if (!recorder) {
		*why = strerror(ENOMEM);
		return -ENOMEM;
	}
	recorder->file = sf_open(path, SFM_WRITE, &info);
	if (!recorder->file) {
		*why = why_not_opened();
		free(recorder);
		return -EIO;
	}
	sf_command(recorder->file, SFC_SET_UPDATE_HEADER_AUTO, NULL, SF_TRUE);
	sf_command(recorder->file, SFC_UPDATE_HEADER_NOW, NULL, 0);
	*out = recorder;
	return 0;
}

void recorder_write(struct recorder *recorder, const int16_t *samples, size_t count)
{
	recorder->failed |=
		sf_write_short(recorder->file, samples, (sf_count_t)count) != (sf_count_t)count;
}

int recorder_close(struct recorder *recorder)
{
	if (!recorder)
		return 0;

	bool failed = sf_close(recorder->file) != 0 || recorder->failed;
	free(recorder);
	return failed ? -EIO : 0;
}
