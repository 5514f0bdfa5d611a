/*
 * Where a party behind NAT really is. Each of its ports is learned once, and only from the host
 * that its signalling came from (restricted latching, RFC 7362 5).
 */
#pragma once

#include "route.h"

/* What is known about one of its ports. */
struct latch {
	struct address learned;
	struct address former; /* what had been learned before the SDP changed */
	uint64_t moving_until; /* till then, another address may replace `former` */
};

/* Lies beside the route and the ports that it is about, in a party or a berth. */
struct latches {
	const struct media *media; /* only for media_refuses_address(), which reads constants */
	uint32_t early_wait;
	const struct route *route;
	struct port *const *ports;
	bool has_route;
	struct latch of[STREAM_COUNT];
};

bool latch_awaits(const struct latches *latches, enum stream stream);
/* These two are the route's own addresses for a party that is not behind NAT. */
const struct address *latch_source(const struct latches *latches, enum stream stream);
const struct address *latch_destination(const struct latches *latches, enum stream stream);
/* These two say whether an address was learned. */
bool latch_observe(struct latches *latches, enum stream stream, const struct datagram *datagram,
                   uint64_t now);
bool latch_follow_route(struct latches *latches, const struct route *before, uint64_t now);
/* Takes what `other` has learned, for the streams that its own route has. */
void latch_copy(struct latches *latches, const struct latches *other);
/* Takes an address, or "none", for each stream. */
void latch_recall(struct latches *latches, const struct address *learned);
