#include "latch.h"

enum {
	/*
	 * Milliseconds that a packet can teach while the call rings. A NAT may forget a port that
	 * has missed a keep-alive, which is due every 15 seconds (RFC 6263 7).
	 */
	FIRST_SDP_WAIT = 30000,
};

static bool is_learning(const struct route *route)
{
	return is_set(&route->learn_from);
}

static bool is_to_be_learned(const struct route *route, enum stream stream)
{
	return is_learning(route) && is_set(&route->from[stream]);
}

bool latch_awaits(const struct latches *latches, enum stream stream)
{
	return is_to_be_learned(latches->route, stream) && !is_set(&latches->of[stream].learned);
}

const struct address *latch_source(const struct latches *latches, enum stream stream)
{
	return is_learning(latches->route) ? &latches->of[stream].learned
	                                   : &latches->route->from[stream];
}

const struct address *latch_destination(const struct latches *latches, enum stream stream)
{
	const struct route *route = latches->route;
	const struct address *named = &route->to[stream];
	const struct address *learned = &latches->of[route_carrier(route, stream)].learned;

	if (!is_learning(route) || !is_set(named))
		return named;
	/* Any other host in its SDP is private to its network, and may be somebody else in ours. */
	return !is_set(learned) && address_same_host(named, &route->learn_from) ? named : learned;
}

static bool is_plausible(const struct route *route, enum stream stream,
                         const struct sighting *sighting)
{
	bool carries_rtcp = stream == route_carrier(route, STREAM_RTCP);

	switch (sighting->kind) {
	case SIGHTING_KEEP_ALIVE:
		return true;
	case SIGHTING_EMPTY_RTP:
		return stream == STREAM_RTP;
	case SIGHTING_SPEECH:
		return stream == STREAM_RTP && (!route->has_ssrc || sighting->ssrc == route->ssrc);
	case SIGHTING_RTCP:
		return carries_rtcp;
	case SIGHTING_RTCP_APP:
		return carries_rtcp || stream == STREAM_CONTROL;
	}
	return false;
}

static bool may_be_the_party(const struct latches *latches, enum stream stream,
                             const struct address *source)
{
	return (address_same_host(source, &latches->route->learn_from) ||
	        address_equal(source, &latches->route->from[stream])) &&
	       address_port(source) != 0 && !address_is_unspecified(source) &&
	       !media_refuses_address(latches->media, source);
}

/*
 * When a party moves, its last packets from the old port come after the SDP that names the new one.
 * They must not use up the one chance to learn.
 */
static bool is_open(const struct latches *latches, enum stream stream, uint64_t now)
{
	const struct latch *latch = &latches->of[stream];

	return latch_awaits(latches, stream) ||
	       (now < latch->moving_until && address_equal(&latch->learned, &latch->former));
}

static bool learn(struct latches *latches, enum stream stream, const struct sighting *sighting,
                  uint64_t now)
{
	if (!is_open(latches, stream, now) || !is_plausible(latches->route, stream, sighting) ||
	    !may_be_the_party(latches, stream, &sighting->source))
		return false;
	latches->of[stream].learned = sighting->source;
	return true;
}

bool latch_observe(struct latches *latches, enum stream stream, const struct datagram *datagram,
                   uint64_t now)
{
	struct sighting sighting;

	if (address_equal(&datagram->source, latch_source(latches, stream)) ||
	    !sighting_read(&sighting, datagram))
		return false;
	if (learn(latches, stream, &sighting, now))
		return true;
	sighting.expiry = now + (latches->has_route ? latches->early_wait : FIRST_SDP_WAIT);
	sightings_add(&latches->ports[stream]->sightings, &sighting, now);
	return false;
}

static void forget(struct latches *latches, enum stream stream, uint64_t now)
{
	struct latch *latch = &latches->of[stream];
	bool may_move = is_set(&latch->learned) && is_to_be_learned(latches->route, stream);

	*latch = (struct latch){
		.former = latch->learned,
		.moving_until = may_move ? now + latches->early_wait : 0,
	};
}

static bool learn_from_sightings(struct latches *latches, enum stream stream, uint64_t now)
{
	struct sightings *sightings = &latches->ports[stream]->sightings;
	bool learned = false;

	sightings_expire(sightings, now);
	for (size_t i = 0; i < sightings->count; i++)
		learned |= learn(latches, stream, &sightings->entries[i], now);
	sightings_clear(sightings);
	return learned;
}

bool latch_follow_route(struct latches *latches, const struct route *before, uint64_t now)
{
	const struct route *route = latches->route;
	bool same_nat = address_equal(&route->learn_from, &before->learn_from);
	bool learned = false;

	latches->has_route = true;
	for (enum stream stream = 0; stream < STREAM_COUNT; stream++) {
		if (!same_nat || !address_equal(&route->from[stream], &before->from[stream]))
			forget(latches, stream, now);
		if (latches->ports[stream] && !latches->ports[stream]->shared)
			learned |= learn_from_sightings(latches, stream, now);
	}
	return learned;
}

void latch_copy(struct latches *latches, const struct latches *other)
{
	for (enum stream stream = 0; stream < STREAM_COUNT; stream++)
		latches->of[stream] = is_set(&latches->route->from[stream]) ? other->of[stream]
		                                                            : (struct latch){ 0 };
}

void latch_recall(struct latches *latches, const struct address *learned)
{
	for (enum stream stream = 0; stream < STREAM_COUNT; stream++)
		if (is_set(&learned[stream]) && latch_awaits(latches, stream) &&
		    may_be_the_party(latches, stream, &learned[stream]))
			latches->of[stream].learned = learned[stream];
}
