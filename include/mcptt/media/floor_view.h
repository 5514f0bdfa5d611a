/* What the signalling thread knows of the floor: the workers tell it a moment after each change. */
#pragma once

#include "mcptt/floor/memo.h"
#include "mcptt/media/media.h"

/* All zero for NULL, and for an endpoint that is no floor participant. */
struct floor_standing endpoint_floor_standing(const struct endpoint *endpoint);
/* How many times the floor has been granted. Accepts NULL. */
uint32_t bridge_talk_bursts(const struct bridge *bridge);

enum {
	GRANT_TIME_BUCKETS = 12
};

/* The upper bound of each bucket but the last, in microseconds. */
extern const uint32_t grant_time_bounds[GRANT_TIME_BUCKETS - 1];

/* From the arrival of a Floor Request at our socket to the Floor Granted that it got at once. */
struct grant_times {
	uint64_t counts[GRANT_TIME_BUCKETS]; /* not cumulative */
	uint64_t sum;                        /* microseconds */
};

struct grant_times media_grant_times(const struct media *media);
