/* One packet of a tone, coded once for each format, which every simulated user says over and over.
 */
#pragma once

#include "mcptt/terminal/terminal.h"

/* A zeroed one is ready. */
struct load_voice {
	struct speech_format format;
	size_t length;
	uint8_t payload[SPEECH_PAYLOAD_MAX];
};

int load_voice_say(struct load_voice *voice, struct terminal *terminal);
