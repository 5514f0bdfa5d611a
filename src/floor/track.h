/*
 * The Track Info field (TS 24.380 8.2.3), by which a non-controlling function tells the users of
 * its leg apart. It is kept so that replies can echo it.
 */
#pragma once

#include "mcptt/wire/floor_message.h"

enum {
	TRACK_MESSAGE_MAX = 12 + 260 /* a header and the longest field */
};

struct track {
	uint16_t length; /* 0: there was no Track Info */
	bool queueing;
	uint32_t reference; /* the last one, which the sender of the message added */
	uint8_t message[TRACK_MESSAGE_MAX]; /* one that has just this field */
};

/* Leaves it empty if the message has none that can be sent back. */
void track_read(struct track *track, const struct floor_message *message);
void track_from_reference(struct track *track, uint32_t reference, bool queueing);
/* Appends a reference (6.5.4). Starts afresh if `track` is empty, or has no room for it. */
void track_extend(struct track *longer, const struct track *track, uint32_t reference,
                  bool queueing);
/* Writes nothing for NULL or an empty one. */
void track_write(struct floor_writer *writer, const struct track *track);
/* Whether they name different users. NULL for `a`, or an empty one, stands for the whole leg. */
bool track_differs(const struct track *a, const struct track *b);
