/* An endpoint_remote, checked and cut down to what the packet path needs. */
#pragma once

#include "formats.h"
#include "mcptt/media/media.h"
#include "port.h"

struct route {
	struct address from[STREAM_COUNT]; /* "none": nothing is taken on that port */
	struct address to[STREAM_COUNT];   /* "none": nothing of that stream is sent */
	struct address learn_from; /* with port 0. Unless "none", latches replace those two */
	bool has_ssrc;
	uint32_t ssrc;
	bool rtcp_mux;

	/* The terms of the call. A dock's own route has none. */
	bool sends;
	bool receives;
	bool has_control;
	bool srtp;
	struct formats *formats;
};

/* Our side of a route. */
struct route_origin {
	const struct media *media;
	int family;
	const struct endpoint_local *local;
	bool may_learn;
};

static inline bool is_set(const struct address *address)
{
	return address_family(address) != AF_UNSPEC;
}

/* The stream whose port carries `stream`. */
static inline enum stream route_carrier(const struct route *route, enum stream stream)
{
	return stream == STREAM_RTCP && route->rtcp_mux ? STREAM_RTP : stream;
}

/* A route with addresses and no terms. -EINVAL as for endpoint_connect(). */
int route_find(struct route *out, const struct route_origin *origin,
               const struct endpoint_remote *remote);
/* Adds the terms, and turns off the streams that they leave out. Only -ENOMEM is possible. */
int route_agree(struct route *route, const struct endpoint_remote *remote);
/* Keeps its terms, and takes the addresses of `other` as far as those allow. */
void route_follow(struct route *route, const struct route *other);
