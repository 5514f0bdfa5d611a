#include <assert.h>
#include <stdlib.h>

#include "gist.h"
#include "hub.h"
#include "mcptt/base/macros.h"
#include "news.h"
#include "stay.h"

static_assert((int)FLOOR_SEND_MAX <= (int)MESSAGE_MAX, "a floor message must fit where it waits");

enum {
	/* One for each user that another server may speak for, and the state of the floor. */
	PEER_UNSENT_MESSAGES = FLOOR_PEER_USERS_MAX + 4,
};

static const struct address none;

static void take_floor_message(struct recipient *recipient, const struct datagram *message)
{
	struct party *party = CONTAINER_OF(recipient, struct party, recipient);
	struct replay *replay = party->hub->replay;

	if (!replay || !replay_withholds(replay, party, message))
		party_tell(party, message);
}

void party_attach(struct party *party, struct hub *hub)
{
	party->hub = hub;
	party->recipient.take = take_floor_message;
	TAILQ_INSERT_TAIL(&hub->parties, party, link);
	hub->party_count++;
	for (enum stream stream = 0; stream < STREAM_COUNT; stream++) {
		struct port *port = party->ports[stream];

		party->sources[stream] = (struct source){ .party = party, .port = port };
		if (port && !port->shared)
			port->owner = party;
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

/* Our own floor control server can overtake our SDP, and any can overtake a Connect. */
static bool awaits_confirmation(const struct party *party)
{
	return (party->participant || party->docking == DOCKING_CLIENT) && !party->confirmed;
}

bool party_defers(const struct party *party)
{
	return awaits_confirmation(party) || party->hold ||
	       latch_awaits(&party->latches, STREAM_CONTROL);
}

void party_send_message(const struct party *party, const struct datagram *message)
{
	if (party->hold)
		party_send(
			party, STREAM_CONTROL,
			&(struct parcel){ .body = message->bytes, .body_length = message->length });
	else
		port_send_message(party->ports[STREAM_CONTROL], party->hub->worker,
		                  &party->to[STREAM_CONTROL], message);
}

static void send_floor_message_now(const struct party *party, const struct datagram *message)
{
	if (is_set(&party->to[STREAM_CONTROL]))
		party_send_message(party, message);
}

/*
 * While its port is not learned, messages are kept even if they have gone to the one in its SDP:
 * that may turn out to be the wrong one.
 */
static void release_unsent(struct party *party, bool send)
{
	if (awaits_confirmation(party))
		return;
	for (struct backlog_entry *kept = party->unsent.oldest; send && kept; kept = kept->next)
		send_floor_message_now(party, &kept->message);
	if (!party_defers(party))
		backlog_clear(&party->unsent);
}

static void update_addresses(struct party *party)
{
	struct address control = party->to[STREAM_CONTROL];

	for (enum stream stream = 0; stream < STREAM_COUNT; stream++) {
		bool has_port = party->ports[stream] != NULL;

		set_source(party, stream, has_port ? latch_source(&party->latches, stream) : &none);
		party->to[stream] = has_port ? *latch_destination(&party->latches, stream) : none;
	}
	release_unsent(party, !address_equal(&control, &party->to[STREAM_CONTROL]));
}

void party_observe(struct party *party, enum stream stream, const struct datagram *datagram,
                   uint64_t now)
{
	if (latch_observe(&party->latches, stream, datagram, now)) {
		update_addresses(party);
		news_of_party(party);
	}
}

void party_recall(struct party *party, const struct address *learned)
{
	latch_recall(&party->latches, learned);
	update_addresses(party);
	news_of_party(party);
}

void party_readdress(struct party *party)
{
	struct hub *hub = party->hub;

	update_addresses(party);
	/* In a relay, messages for this party wait at the other's port. */
	if (hub->started && hub->mode == BRIDGE_RELAY)
		control_review_all_early(hub, loop_now());
	else if (party->participant && party->ports[STREAM_CONTROL])
		control_review_early(party->ports[STREAM_CONTROL], loop_now());
}

void party_connect(struct party *party, const struct route *route)
{
	struct route before = party->route;

	party->route = *route;
	party->connected = true;
	if (party->stay) {
		stay_direct(party->stay, party);
	} else if (latch_follow_route(&party->latches, &before, loop_now())) {
		update_addresses(party);
		party_confirm(party);
	}
	if (!party->stay)
		news_of_party(party);
	free(before.formats);
	party_readdress(party);
}

void party_borrow_ports(struct party *party, struct port *const *ports)
{
	const struct hold *hold = party->hold;
	enum stream stream;
	struct parcel parcel;

	for (stream = 0; stream < STREAM_COUNT; stream++)
		party->sources[stream].port = party->ports[stream] = ports[stream];
	party->hold = NULL;
	update_addresses(party);
	for (size_t offset = 0; hold && hold_next(hold, &offset, &stream, &parcel);)
		if (is_set(&party->to[stream]))
			party_send(party, stream, &parcel);
}

void party_return_ports(struct party *party)
{
	for (enum stream stream = 0; stream < STREAM_COUNT; stream++)
		party->ports[stream] = NULL;
	party->hold = NULL;
	backlog_clear(&party->unsent);
	update_addresses(party);
}

/* Returns the member as the floor control server is to know it. */
static struct floor_member adopt(struct party *party, const struct floor_member *member)
{
	struct floor_member adopted = *member;

	party->has_floor_ssrc = member->has_floor_ssrc;
	party->floor_ssrc = member->floor_ssrc;
	party->our_floor_ssrc = member->our_floor_ssrc;
	/* Without floor control it only listens: it could neither learn of a grant nor end it. */
	if (!is_set(&party->route.to[STREAM_CONTROL]))
		adopted.implicit = FLOOR_IMPLICIT_NONE;
	return adopted;
}

void party_join(struct party *party, struct floor_participant *participant,
                const struct floor_member *member, struct floor_reported_talker *merged)
{
	struct hub *hub = party->hub;
	struct floor_member joining = adopt(party, member);
	uint64_t now = loop_now();

	party->participant = participant;
	party->superior = member->superior;
	if ((member->constituent || member->superior) && party->unsent.capacity > 0)
		party->unsent.capacity = PEER_UNSENT_MESSAGES;
	hub->participant_count++;
	if (hub->replay)
		replay_enrol(hub->replay, party, now);
	floor_join(hub->floor, participant, &joining, now);
	if (member->superior)
		*merged = floor_merged_talker(hub->floor);
	if (hub->replay)
		replay_greet(hub->replay, party);
	hub_follow_floor(hub, now);
	if (party->ports[STREAM_CONTROL])
		control_review_early(party->ports[STREAM_CONTROL], now);
}

void party_update(struct party *party, const struct floor_member *member)
{
	struct floor_member updated = adopt(party, member);
	uint64_t now = loop_now();

	floor_update(party->participant, &updated, now);
	hub_follow_floor(party->hub, now);
}

void party_confirm(struct party *party)
{
	bool waited = awaits_confirmation(party);

	party->confirmed = true;
	if (waited)
		release_unsent(party, true);
}

void party_detach(struct party *party)
{
	struct hub *hub = party->hub;

	if (party->stay)
		stay_remove(party);
	if (hub->replay)
		replay_dismiss(hub->replay, party);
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

bool party_takes(const struct party *party, enum stream stream, const struct port *port,
                 const struct address *source)
{
	/* Nothing goes back: not to the sender, nor to a party that cannot be told from it. */
	bool echo = party->ports[port->stream] == port &&
	            address_equal(&party->sources[port->stream].address, source);
	const struct address *to = party->hold ? party->route.to : party->to;

	return !echo && is_set(&to[stream]) && hub_admits(party);
}

void party_send(const struct party *party, enum stream stream, const struct parcel *parcel)
{
	struct port *port = party->ports[route_carrier(&party->route, stream)];
	struct worker *worker = party->hub->worker;

	if (!party->hold)
		port_send(port, worker, &party->to[stream], parcel);
	else if (!hold_add(party->hold, stream, parcel))
		worker->tally.dropped++;
}

size_t party_keep(struct party *party, const struct datagram *message)
{
	struct backlog *unsent = &party->unsent;
	size_t offered = unsent->count + 1;
	struct gist newer;
	struct gist older;

	if (message->length > MESSAGE_MAX || !gist_read(&newer, message))
		return 1;
	for (struct backlog_entry **link = &unsent->oldest; *link;) {
		if (gist_read(&older, &(*link)->message) && gist_outdates(&newer, &older))
			backlog_remove(unsent, link);
		else
			link = &(*link)->next;
	}
	backlog_add(unsent, message, FLOOR_NEVER);
	return offered - unsent->count;
}

void party_tell(struct party *party, const struct datagram *message)
{
	if (party->unsent.capacity > 0 && party_defers(party))
		party_keep(party, message);
	if (!awaits_confirmation(party))
		send_floor_message_now(party, message);
}

bool party_is_out_of_reach(const struct party *party)
{
	return is_set(&party->route.to[STREAM_CONTROL]) &&
	       (awaits_confirmation(party) || !is_set(&party->to[STREAM_CONTROL]));
}
