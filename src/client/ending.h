/* How a request or a dialog ended, in words for the user. */
#pragma once

#include "mcptt/client/command.h"
#include "mcptt/sip/received.h"

struct ending {
	enum outcome outcome;
	char text[512]; /* a longer one is cut */
};

struct ending ending_of(enum outcome outcome, const char *format, ...) PRINTF_LIKE(2, 3);
struct ending ending_of_errno(int err);
/*
 * `outcome`, with the status and the warnings of the response. If there was none, `why` tells what
 * became of the request, and the outcome is that there is no server.
 */
struct ending ending_of_refusal(enum outcome outcome, const struct sip_received *response,
                                const char *why);
/* Whether one of its warnings has that number (TS 24.379 4.4.2). */
bool response_warns(const struct sip_received *response, unsigned number);
