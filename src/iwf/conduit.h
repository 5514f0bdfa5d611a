/* Speech into a terminal: as it was coded if that will do, else as sound. */
#pragma once

#include "mcptt/speech/repacker.h"
#include "mcptt/terminal/terminal.h"

struct conduit {
	struct terminal *to;
	struct repacker repacker;
};

/* At first, and whenever the terminal has been connected anew. */
void conduit_aim(struct conduit *conduit, struct terminal *to);
/* Whether the packet can go without being transcoded. */
bool conduit_takes(const struct conduit *conduit, const struct speech_packet *packet);
void conduit_pass(struct conduit *conduit, const struct codec *codec, const uint8_t *payload,
                  size_t length);
/* What has been passed goes on, though it does not fill a packet. */
void conduit_flush(struct conduit *conduit);
void conduit_say(struct conduit *conduit, const int16_t *samples, size_t count);
/* These two are terminal_finish() and terminal_release(). */
void conduit_finish(struct conduit *conduit);
void conduit_release(struct conduit *conduit);
