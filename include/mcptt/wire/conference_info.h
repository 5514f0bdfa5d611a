/* The roster of a call (RFC 4575, TS 24.379 6.3.3.4). We only write it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "mcptt/base/text.h"

#define CONFERENCE_INFO_TYPE "application/conference-info+xml"

enum {
	/* What fits in a datagram beside the headers: some 400 users. */
	CONFERENCE_INFO_MAX = 60000
};

/* `user_count` is of all who are in the call, listed or not. */
void conference_info_begin(struct text *out, const char *group_id, uint32_t version,
                           size_t user_count);
/* Adds nothing once the document is full. */
void conference_info_add_user(struct text *out, const char *mcptt_id);
void conference_info_end(struct text *out);
