/* What arrives on a control port: it goes to the floor control server, or through a relay. */
#include "hub.h"
#include "mcpc_filter.h"
#include "mcptt/wire/rtp.h"

enum outcome {
	HANDLED,
	DROPPED,
	TOO_EARLY,
};

/* Keeps the message if the party's control channel is not certain yet. */
static bool keep_for(struct party *party, const struct datagram *message)
{
	if (!is_set(&party->route.to[STREAM_CONTROL]) || !party_defers(party) ||
	    !datagram_has_floor_message(message))
		return false;

	size_t given_up = party_keep(party, message);
	if (party_is_out_of_reach(party))
		party->hub->worker->tally.dropped += given_up;
	return true;
}

/* TS 24.380 6.4: a participating function forwards floor messages as they are. */
static enum outcome relay(const struct party *sender, const struct port *port,
                          const struct datagram *message)
{
	enum outcome outcome = TOO_EARLY;
	struct party *party;

	TAILQ_FOREACH (party, &port->hub->parties, link) {
		if (party->docking == DOCKING_CLIENT && mcpc_is_in(message))
			return DROPPED; /* only we control its session */
		if (party != sender && keep_for(party, message))
			outcome = HANDLED;
		if (party_takes(party, STREAM_CONTROL, port, &message->source) &&
		    !party_is_out_of_reach(party)) {
			party_send_message(party, message);
			outcome = HANDLED;
		} else if (outcome == TOO_EARLY && party != sender && party->connected) {
			outcome = DROPPED;
		}
	}
	return outcome;
}

static enum outcome arbitrate(const struct party *sender, const struct datagram *message,
                              uint64_t now)
{
	bool held = floor_is_holder(sender->participant);

	if (!floor_receive(sender->participant, message->bytes, message->length, now))
		return DROPPED;
	sender->hub->worker->granted = !held && floor_is_holder(sender->participant);
	return HANDLED;
}

static enum outcome handle(const struct port *port, const struct datagram *message, uint64_t now)
{
	struct party *sender = hub_identify(port, message);

	if (!rtcp_recognise(message->bytes, message->length))
		return DROPPED;
	if (!sender || !hub_admits(sender))
		return TOO_EARLY;
	if (port->hub->mode == BRIDGE_RELAY)
		return relay(sender, port, message);
	return sender->participant ? arbitrate(sender, message, now) : DROPPED;
}

/* Control ports are read first, which would cut off the last words of a talker. */
static void hear_out(const struct port *port, const struct datagram *message)
{
	const struct party *sender = hub_identify(port, message);

	if (sender && sender->ports[STREAM_RTP])
		port_catch_up(sender->ports[STREAM_RTP]);
}

/*
 * A control message often overtakes the SIP answer that names its source: a Floor Granted on its
 * way through a participating function, or an invitee's Floor Request. So it waits a little.
 */
bool control_receive(struct port *port, const struct datagram *datagram, uint64_t now)
{
	if (datagram_ends_speech(datagram))
		hear_out(port, datagram);

	enum outcome outcome = handle(port, datagram, now);
	uint64_t expiry = now + port->hub->early_wait;

	if (outcome != TOO_EARLY)
		return outcome == HANDLED;
	hub_wake_by(port->hub, expiry, now);
	return backlog_add(&port->early, datagram, expiry);
}

void control_review_early(struct port *port, uint64_t now)
{
	struct worker *worker = port->hub->worker;

	for (struct backlog_entry **link = &port->early.oldest; *link;) {
		struct backlog_entry *entry = *link;
		enum outcome outcome =
			entry->expiry > now ? handle(port, &entry->message, now) : DROPPED;

		worker->granted = false; /* it has waited for the signalling, and is not timed */
		if (outcome == TOO_EARLY) {
			hub_wake_by(port->hub, entry->expiry, now);
			link = &entry->next;
			continue;
		}
		if (outcome == DROPPED)
			worker->tally.dropped++;
		backlog_remove(&port->early, link);
	}
	hub_follow_floor(port->hub, now);
}

void control_review_all_early(struct hub *hub, uint64_t now)
{
	struct port *port;

	LIST_FOREACH (port, &hub->ports, link)
		if (port->early.count > 0)
			control_review_early(port, now);
}
