/* Packets for a docked client, kept in order while the ports are on their way to this worker. */
#pragma once

#include "datagram.h"

enum {
	HOLD_SIZE = 16384 /* about four seconds of AMR-WB, or nearly two of G.711 */
};

struct hold {
	size_t length;
	uint8_t bytes[HOLD_SIZE];
};

/* NULL when memory has run out. Give it to free(). */
struct hold *hold_new(void);
/* False if there is no room. */
bool hold_add(struct hold *hold, enum stream stream, const struct parcel *parcel);
/* Reads the packet at `offset`, which starts at 0, and moves that on. False at the end. */
bool hold_next(const struct hold *hold, size_t *offset, enum stream *stream, struct parcel *parcel);
