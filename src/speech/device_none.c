/* A build without ALSA: no device opens, so the other functions are given none. */
#include <errno.h>

#include "mcptt/speech/device.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"

static int refuse(const char **why)
{
	*why = "this build has no ALSA (meson option alsa)";
	return -ENOTSUP;
}

int microphone_open(struct microphone **out, struct loop *loop, const char *name, sound_sink *sink,
                    void *owner, const char **why)
{
	return refuse(why);
}

void microphone_close(struct microphone *microphone)
{
}

void microphone_start(struct microphone *microphone)
{
}

void microphone_stop(struct microphone *microphone)
{
}

int speaker_open(struct speaker **out, struct loop *loop, const char *name, const char **why)
{
	return refuse(why);
}

void speaker_close(struct speaker *speaker)
{
}

void speaker_play(struct speaker *speaker, const int16_t *samples, size_t count)
{
}

unsigned speaker_backlog(const struct speaker *speaker)
{
	return 0;
}
