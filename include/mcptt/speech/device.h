/*
 * An ALSA microphone and speaker, which never block the loop. `name` is a PCM's, such as "default".
 * On failure `why` is a constant text; -ENOTSUP in a build without ALSA.
 */
#pragma once

#include "mcptt/base/loop.h"
#include "mcptt/speech/coder.h"

struct microphone;
struct speaker;

/* The sink gets what it picks up between microphone_start() and microphone_stop(). */
int microphone_open(struct microphone **out, struct loop *loop, const char *name, sound_sink *sink,
                    void *owner, const char **why);
void microphone_close(struct microphone *microphone);
void microphone_start(struct microphone *microphone);
void microphone_stop(struct microphone *microphone);

int speaker_open(struct speaker **out, struct loop *loop, const char *name, const char **why);
/* Drops what is still to be played. */
void speaker_close(struct speaker *speaker);
/* Queues it. Beyond a minute's worth the newest is dropped. */
void speaker_play(struct speaker *speaker, const int16_t *samples, size_t count);
/* The milliseconds until all has been played. */
unsigned speaker_backlog(const struct speaker *speaker);
