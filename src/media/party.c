#include <assert.h>
#include <stdlib.h>

#include "hub.h"

static_assert((int)FLOOR_SEND_MAX <= (int)MESSAGE_MAX, "a floor message must fit where it waits");

static bool is_set(const struct address *address)
{
	return address_family(address) != AF_UNSPEC;
}

void party_attach(struct party *party, struct hub *hub)
{
	party->hub = hub;
	TAILQ_INSERT_TAIL(&hub->parties, party, link);
	hub->party_count++;
	for (enum stream stream = 0; stream < STREAM_COUNT; stream++) {
		struct port *port = party->ports[stream];

		party->sources[stream] = (struct source){ .party = party, .port = port };
		if (port && !port->hub)
			port_watch(port, hub);
	}
}

/* An address that stays the same keeps its place among the parties that share it. */
static void set_source(struct party *party, enum stream stream, const struct address *address)
{
	struct source *source = &party->sources[stream];

	if (address_equal(&source->address, address))
		return;
	if (is_set(&source->address))
		sources_remove(party->hub->sources, source);
	source->address = *address;
	if (is_set(address))
		sources_add(party->hub->sources, source);
}

void party_connect(struct party *party, const struct route *route)
{
	struct hub *hub = party->hub;

	free(party->route.formats);
	party->route = *route;
	party->connected = true;
	for (enum stream stream = 0; stream < STREAM_COUNT; stream++)
		set_source(party, stream, &route->from[stream]);

	/* In a relay, messages for this party wait at the other's port. */
	if (hub->started && hub->mode == BRIDGE_RELAY)
		control_review_all_early(hub, loop_now());
	else if (party->participant && party->ports[STREAM_CONTROL])
		control_review_early(party->ports[STREAM_CONTROL], loop_now());
}

static void note_floor_ssrc(struct party *party, const struct floor_member *member)
{
	party->has_floor_ssrc = member->has_floor_ssrc;
	party->our_floor_ssrc = member->our_floor_ssrc;
}

void party_join(struct party *party, struct floor_participant *participant, struct backlog *unsent,
                const struct floor_member *member)
{
	struct hub *hub = party->hub;
	struct floor_member joining = *member;
	uint64_t now = loop_now();

	/* Without floor control it only listens: it could neither learn of a grant nor end it. */
	if (!is_set(&party->route.to[STREAM_CONTROL]))
		joining.implicit = FLOOR_IMPLICIT_NONE;
	party->participant = participant;
	party->unsent = unsent;
	note_floor_ssrc(party, member);
	hub->participant_count++;
	floor_join(hub->floor, participant, &joining, now);
	hub_follow_floor(hub, now);
	if (party->ports[STREAM_CONTROL])
		control_review_early(party->ports[STREAM_CONTROL], now);
}

void party_update(struct party *party, const struct floor_member *member)
{
	uint64_t now = loop_now();

	note_floor_ssrc(party, member);
	floor_update(party->participant, member, now);
	hub_follow_floor(party->hub, now);
}

void party_confirm(struct party *party)
{
	if (party->confirmed)
		return;
	party->confirmed = true;
	for (size_t i = 0; party->unsent && i < party->unsent->count; i++) {
		struct datagram message = backlog_get(party->unsent, i);

		party_send_floor_message(party, message.bytes, message.length);
	}
}

void party_detach(struct party *party)
{
	static const struct address none;
	struct hub *hub = party->hub;

	if (party->participant) {
		uint64_t now = loop_now();

		floor_leave(party->participant, now);
		hub_follow_floor(hub, now);
		hub->participant_count--;
	}
	for (enum stream stream = 0; stream < STREAM_COUNT; stream++) {
		set_source(party, stream, &none);
		if (party->ports[stream] && !party->ports[stream]->shared)
			port_close(party->ports[stream]);
	}
	TAILQ_REMOVE(&hub->parties, party, link);
	hub->party_count--;
}

static const struct port *sending_port(const struct party *party, enum stream stream)
{
	return party->ports[stream == STREAM_RTCP && party->route.rtcp_mux ? STREAM_RTP : stream];
}

bool party_takes(const struct party *party, enum stream stream, const struct port *port,
                 const struct address *source)
{
	/* Nothing goes back: not to the sender, nor to a party that cannot be told from it. */
	bool echo = party->ports[port->stream] == port &&
	            address_equal(&party->route.from[port->stream], source);

	return !echo && is_set(&party->route.to[stream]) && hub_admits(party);
}

void party_send(const struct party *party, enum stream stream, const struct parcel *parcel)
{
	outbox_add(&party->hub->worker->outbox, sending_port(party, stream)->socket.fd,
	           &party->route.to[stream], parcel);
}

void party_send_floor_message(void *owner, const uint8_t *bytes, size_t length)
{
	struct party *party = owner;

	if (!party->confirmed)
		backlog_add(party->unsent, &(struct datagram){ .bytes = bytes, .length = length },
		            FLOOR_NEVER);
	else if (is_set(&party->route.to[STREAM_CONTROL]))
		party_send(party, STREAM_CONTROL,
		           &(struct parcel){ .head = bytes, .head_length = length });
}
