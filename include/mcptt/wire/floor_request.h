/* Who was talking in a call that became part of a temporary group's (TS 24.379 F.5). */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "mcptt/base/arena.h"
#include "mcptt/base/text.h"

#define FLOOR_REQUEST_TYPE "application/vnd.3gpp.mcptt-floor-request+xml"

struct floor_request {
	bool dual; /* floor-type: of the overriding talker */
	uint32_t ssrc;
	uint8_t priority;
	const char *user_id; /* has passed uri_parse(); never NULL */
	/* These three are the Track Info. */
	bool queueing;
	const char *participant_type; /* may be NULL */
	uint32_t reference;
	uint16_t indicator;
};

/* Fails as mcptt_info_parse() does. */
int floor_request_parse(struct floor_request *out, struct arena *arena, const char *bytes,
                        size_t length, const char **why);
void floor_request_print(struct text *out, const struct floor_request *request);
