#include "hub.h"

#include <stdlib.h>

#include "mcptt/wire/rtp.h"
#include "news.h"

void hub_wake_by(struct hub *hub, uint64_t due, uint64_t now)
{
	if (due >= hub->timer_due)
		return;
	hub->timer_due = due;
	timer_start(&hub->timer, due > now ? due - now : 0);
}

void hub_follow_floor(struct hub *hub, uint64_t now)
{
	if (!hub->floor)
		return;
	hub_wake_by(hub, floor_deadline(hub->floor), now);
	atomic_store_explicit(&hub->has_talker, floor_has_talker(hub->floor), memory_order_relaxed);
	news_of_floor(hub, now);
}

static void timer_expired(void *owner)
{
	struct hub *hub = owner;
	uint64_t now = loop_now();

	hub->timer_due = FLOOR_NEVER;
	control_review_all_early(hub, now);
	if (hub->floor)
		floor_expire(hub->floor, now);
	hub_follow_floor(hub, now);
}

void hub_open(struct hub *hub)
{
	TAILQ_INIT(&hub->parties);
	LIST_INIT(&hub->ports);
	timer_init(&hub->timer, hub->worker->loop, timer_expired, hub);
	hub->timer_due = FLOOR_NEVER;
}

void hub_start(struct hub *hub, const struct bridge_settings *settings, struct floor_server *floor)
{
	hub->started = true;
	hub->mode = settings->mode;
	hub->maps_payload_types = settings->mode != BRIDGE_RELAY || settings->maps_payload_types;
	hub->floor = floor;
	control_review_all_early(hub, loop_now());
}

void hub_grow(struct hub *hub, struct sources *sources)
{
	sources_move(sources, hub->sources);
	free(hub->sources);
	hub->sources = sources;
}

void hub_close(struct hub *hub)
{
	if (hub->replay)
		replay_stop(hub->replay);
	timer_stop(&hub->timer);
	while (!LIST_EMPTY(&hub->ports))
		port_close(LIST_FIRST(&hub->ports));
	if (hub->floor)
		floor_server_free(hub->floor);
	free(hub->sources);
}

bool hub_admits(const struct party *party)
{
	const struct hub *hub = party->hub;

	return hub->started && (hub->floor ? party->participant != NULL : party->connected);
}

/* How strong a party's claim is to a datagram from an address that it shares with others. */
enum claim {
	CLAIM_CONNECTED,
	CLAIM_PARTICIPANT,
	CLAIM_HOLDER,
	CLAIM_FLOOR_SSRC,
};

static enum claim claim_of(const struct party *party, const struct port *port,
                           const struct datagram *datagram)
{
	if (!party->participant)
		return CLAIM_CONNECTED;
	if (port->stream == STREAM_CONTROL && party->has_floor_ssrc &&
	    rtcp_recognise(datagram->bytes, datagram->length) &&
	    rtcp_ssrc(datagram->bytes) == party->our_floor_ssrc)
		return CLAIM_FLOOR_SSRC;
	return floor_is_holder(party->participant) ? CLAIM_HOLDER : CLAIM_PARTICIPANT;
}

static struct party *find_among_many(const struct port *port, const struct datagram *datagram)
{
	struct source *source = sources_first(port->hub->sources, port, &datagram->source);

	if (!source)
		return NULL;

	struct party *party = source->party;
	while ((source = sources_next(source)))
		if (claim_of(source->party, port, datagram) > claim_of(party, port, datagram))
			party = source->party;
	return party;
}

struct party *hub_identify(const struct port *port, const struct datagram *datagram)
{
	struct party *party = port->owner ? port->owner : find_among_many(port, datagram);

	if (!party || !address_equal(&party->sources[port->stream].address, &datagram->source))
		return NULL;
	/* Only our SDP can have told it of this port, unless it knows that from earlier calls. */
	if (party->docking != DOCKING_CLIENT)
		party_confirm(party);
	return party;
}
