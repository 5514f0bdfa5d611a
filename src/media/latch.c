/*
 * Where a party behind NAT really is. Each of its ports is learned once, and only from the host
 * that its signalling came from (restricted latching, RFC 7362 5).
 */
#include "hub.h"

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

bool latch_awaits(const struct party *party, enum stream stream)
{
	return is_to_be_learned(&party->route, stream) && !is_set(&party->latches[stream].learned);
}

const struct address *latch_source(const struct party *party, enum stream stream)
{
	return is_learning(&party->route) ? &party->latches[stream].learned
	                                  : &party->route.from[stream];
}

const struct address *latch_destination(const struct party *party, enum stream stream)
{
	const struct route *route = &party->route;
	const struct address *named = &route->to[stream];
	const struct address *learned = &party->latches[route_carrier(route, stream)].learned;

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

static bool may_be_the_party(const struct party *party, enum stream stream,
                             const struct address *source)
{
	return (address_same_host(source, &party->route.learn_from) ||
	        address_equal(source, &party->route.from[stream])) &&
	       address_port(source) != 0 && !address_is_unspecified(source) &&
	       !media_refuses_address(party->hub->media, source);
}

/*
 * When a party moves, its last packets from the old port come after the SDP that names the new one.
 * They must not use up the one chance to learn.
 */
static bool is_open(const struct party *party, enum stream stream, uint64_t now)
{
	const struct latch *latch = &party->latches[stream];

	return latch_awaits(party, stream) ||
	       (now < latch->moving_until && address_equal(&latch->learned, &latch->former));
}

static bool learn(struct party *party, enum stream stream, const struct sighting *sighting,
                  uint64_t now)
{
	if (!is_open(party, stream, now) || !is_plausible(&party->route, stream, sighting) ||
	    !may_be_the_party(party, stream, &sighting->source))
		return false;
	party->latches[stream].learned = sighting->source;
	return true;
}

bool latch_observe(struct party *party, enum stream stream, const struct datagram *datagram,
                   uint64_t now)
{
	struct sighting sighting;

	if (address_equal(&datagram->source, latch_source(party, stream)) ||
	    !sighting_read(&sighting, datagram))
		return false;
	if (learn(party, stream, &sighting, now))
		return true;
	sighting.expiry = now + (party->connected ? party->hub->early_wait : FIRST_SDP_WAIT);
	sightings_add(&party->ports[stream]->sightings, &sighting, now);
	return false;
}

static void forget(struct party *party, enum stream stream, uint64_t now)
{
	struct latch *latch = &party->latches[stream];
	bool may_move = is_set(&latch->learned) && is_to_be_learned(&party->route, stream);

	*latch = (struct latch){
		.former = latch->learned,
		.moving_until = may_move ? now + party->hub->early_wait : 0,
	};
}

static bool learn_from_sightings(struct party *party, enum stream stream, uint64_t now)
{
	struct sightings *sightings = &party->ports[stream]->sightings;
	bool learned = false;

	sightings_expire(sightings, now);
	for (size_t i = 0; i < sightings->count; i++)
		learned |= learn(party, stream, &sightings->entries[i], now);
	sightings->count = 0;
	return learned;
}

bool latch_follow_route(struct party *party, const struct route *before, uint64_t now)
{
	const struct route *route = &party->route;
	bool same_nat = address_equal(&route->learn_from, &before->learn_from);
	bool learned = false;

	for (enum stream stream = 0; stream < STREAM_COUNT; stream++) {
		if (!same_nat || !address_equal(&route->from[stream], &before->from[stream]))
			forget(party, stream, now);
		if (party->ports[stream] && !party->ports[stream]->shared)
			learned |= learn_from_sightings(party, stream, now);
	}
	return learned;
}
