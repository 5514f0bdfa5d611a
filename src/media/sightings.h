/*
 * Packets that could teach us where a party is, noted at a port until the SDP arrives that says
 * whether they do.
 */
#pragma once

#include <stdbool.h>

#include "datagram.h"

enum {
	SIGHTINGS_MAX = 8,
	SIGHTINGS_PER_HOST = 3, /* so that a busy stranger leaves room for the party */
};

enum sighting_kind {
	SIGHTING_KEEP_ALIVE, /* of no length, or STUN */
	SIGHTING_EMPTY_RTP,
	SIGHTING_SPEECH,
	SIGHTING_RTCP,
	SIGHTING_RTCP_APP, /* which a floor message is */
};

struct sighting {
	struct address source;
	enum sighting_kind kind;
	uint32_t ssrc; /* of speech; else 0 */
	uint64_t expiry;
};

struct sightings {
	size_t count;
	struct sighting *entries; /* in the order in which they first came; NULL until one does */
};

/* False if the datagram is of none of the kinds. Leaves `expiry` 0. */
bool sighting_read(struct sighting *out, const struct datagram *datagram);
/* One that is there already only lasts longer. The first ones stay when there is no room. */
void sightings_add(struct sightings *sightings, const struct sighting *sighting, uint64_t now);
void sightings_expire(struct sightings *sightings, uint64_t now);
void sightings_clear(struct sightings *sightings);
