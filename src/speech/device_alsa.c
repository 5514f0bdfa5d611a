/* Both devices are served from a timer, which works with every kind of PCM, unlike polling. */
#include <alsa/asoundlib.h>
#include <event2/buffer.h>
#include <sys/param.h>

#include "mcptt/speech/device.h"

/* In milliseconds. */
enum {
	TICK = 10,
	CAPTURE_BUFFER = 500,
	PLAYBACK_BUFFER = 100, /* playing starts when it is full, which evens out jitter */
	BACKLOG_MAX = 60000,
};

struct microphone {
	snd_pcm_t *pcm;
	struct timer timer;
	sound_sink *sink;
	void *owner;
	uint64_t started;
	uint64_t taken; /* samples, since then */
};

struct speaker {
	snd_pcm_t *pcm;
	struct timer timer;
	struct evbuffer *queue;
	uint64_t last_written;
};

/* The library would print its own version of each failure, over the user's status line. */
static void say_nothing(const char *file, int line, const char *function, int err,
                        const char *format, ...)
{
	(void)file;
	(void)line;
	(void)function;
	(void)err;
	(void)format;
}

static int open_pcm(snd_pcm_t **pcm, const char *name, snd_pcm_stream_t stream, unsigned buffer)
{
	snd_lib_error_set_handler(say_nothing);

	int err = snd_pcm_open(pcm, name, stream, SND_PCM_NONBLOCK);
	if (err < 0) {
		*pcm = NULL;
		return err;
	}
	return snd_pcm_set_params(*pcm, SND_PCM_FORMAT_S16, SND_PCM_ACCESS_RW_INTERLEAVED, 1,
	                          SPEECH_RATE, 1, buffer * 1000);
}

static void close_pcm(snd_pcm_t *pcm)
{
	if (pcm)
		snd_pcm_close(pcm);
	snd_config_update_free_global();
}

/* A PCM that reads a file has all its sound at once, so no more is taken than time has passed. */
static void capture(void *owner)
{
	struct microphone *microphone = owner;
	uint64_t due = (loop_now() - microphone->started) * SPEECH_SAMPLES_PER_MS;
	int16_t samples[CAPTURE_BUFFER * SPEECH_SAMPLES_PER_MS] = { 0 };
	snd_pcm_sframes_t count = snd_pcm_readi(microphone->pcm, samples,
	                                        MIN(due - microphone->taken, COUNT_OF(samples)));

	timer_start(&microphone->timer, TICK);
	if (count > 0) {
		microphone->taken += (uint64_t)count;
		microphone->sink(microphone->owner, samples, (size_t)count);
	} else if (count < 0 && count != -EAGAIN) {
		microphone_start(microphone);
	}
}

void microphone_close(struct microphone *microphone)
{
	if (!microphone)
		return;
	timer_stop(&microphone->timer);
	close_pcm(microphone->pcm);
	free(microphone);
}

int microphone_open(struct microphone **out, struct loop *loop, const char *name, sound_sink *sink,
                    void *owner, const char **why)
{
	struct microphone *microphone = calloc(1, sizeof(*microphone));
	int err = microphone
	                  ? open_pcm(&microphone->pcm, name, SND_PCM_STREAM_CAPTURE, CAPTURE_BUFFER)
	                  : -ENOMEM;

	if (err) {
		microphone_close(microphone);
		*why = snd_strerror(err);
		return err;
	}
	microphone->sink = sink;
	microphone->owner = owner;
	timer_init(&microphone->timer, loop, capture, microphone);
	*out = microphone;
	return 0;
}

void microphone_start(struct microphone *microphone)
{
	snd_pcm_drop(microphone->pcm);
	snd_pcm_prepare(microphone->pcm);
	snd_pcm_start(microphone->pcm);
	microphone->started = loop_now();
	microphone->taken = 0;
	timer_start(&microphone->timer, TICK);
}

void microphone_stop(struct microphone *microphone)
{
	timer_stop(&microphone->timer);
	snd_pcm_drop(microphone->pcm);
}

static size_t queued_samples(const struct speaker *speaker)
{
	return evbuffer_get_length(speaker->queue) / sizeof(int16_t);
}

/* False when the device takes no more for now. It runs dry after each talk burst. */
static bool write_some(struct speaker *speaker)
{
	int16_t samples[SPEECH_FRAME];
	size_t count = MIN(queued_samples(speaker), COUNT_OF(samples));

	evbuffer_copyout(speaker->queue, samples, count * sizeof(*samples));

	snd_pcm_sframes_t written = snd_pcm_writei(speaker->pcm, samples, count);
	if (written < 0 && written != -EAGAIN && snd_pcm_prepare(speaker->pcm) == 0)
		written = snd_pcm_writei(speaker->pcm, samples, count);
	if (written == 0 || written == -EAGAIN)
		return false;
	/* What a broken device refuses is dropped. */
	evbuffer_drain(speaker->queue, (written < 0 ? count : (size_t)written) * sizeof(*samples));
	speaker->last_written = loop_now();
	return true;
}

static void play(void *owner)
{
	struct speaker *speaker = owner;

	while (queued_samples(speaker) > 0 && write_some(speaker))
		continue;

	bool filling = snd_pcm_state(speaker->pcm) == SND_PCM_STATE_PREPARED;
	if (filling && loop_now() >= speaker->last_written + PLAYBACK_BUFFER)
		snd_pcm_start(speaker->pcm); /* a sound too short to fill the buffer */
	else if (filling || queued_samples(speaker) > 0)
		timer_start(&speaker->timer, TICK);
}

void speaker_close(struct speaker *speaker)
{
	if (!speaker)
		return;
	timer_stop(&speaker->timer);
	close_pcm(speaker->pcm);
	if (speaker->queue)
		evbuffer_free(speaker->queue);
	free(speaker);
}

int speaker_open(struct speaker **out, struct loop *loop, const char *name, const char **why)
{
	struct speaker *speaker = calloc(1, sizeof(*speaker));
	int err = speaker && (speaker->queue = evbuffer_new())
	                  ? open_pcm(&speaker->pcm, name, SND_PCM_STREAM_PLAYBACK, PLAYBACK_BUFFER)
	                  : -ENOMEM;

	if (err) {
		speaker_close(speaker);
		*why = snd_strerror(err);
		return err;
	}
	timer_init(&speaker->timer, loop, play, speaker);
	*out = speaker;
	return 0;
}

void speaker_play(struct speaker *speaker, const int16_t *samples, size_t count)
{
	if (queued_samples(speaker) < (size_t)BACKLOG_MAX * SPEECH_SAMPLES_PER_MS)
		evbuffer_add(speaker->queue, samples, count * sizeof(*samples));
	play(speaker);
}

unsigned speaker_backlog(const struct speaker *speaker)
{
	snd_pcm_sframes_t in_device;

	if (snd_pcm_delay(speaker->pcm, &in_device) < 0 || in_device < 0)
		in_device = 0;
	return (unsigned)((queued_samples(speaker) + (size_t)in_device) / SPEECH_SAMPLES_PER_MS);
}
