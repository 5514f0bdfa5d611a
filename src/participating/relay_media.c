/* The relay's place in the media path. */
#include <errno.h>

#include "mcptt/call/anchor.h"
#include "mcptt/media/dock.h"
#include "relay_private.h"
#include "sdp.h"

/*
 * Rule P8: both sides are on the session's ports. The client's payload types were fixed before the
 * call.
 */
static int open_docked_media(struct relay *relay)
{
	static const struct bridge_settings mapping = { .mode = BRIDGE_RELAY,
		                                        .maps_payload_types = true };
	struct side *client = client_side(relay);
	int err = bridge_open(&relay->bridge, relay->role->node->media, BRIDGE_PORTS_PER_ENDPOINT);

	if (!err)
		err = endpoint_open_docked(&client->endpoint, relay->bridge, relay->dock);
	if (!err)
		err = endpoint_open_beside(&opposite(client)->endpoint, relay->bridge, relay->dock);
	return err ? err : bridge_start(relay->bridge, &mapping);
}

int relay_open_media(struct relay *relay, const struct route *route)
{
	static const struct bridge_settings transparent = { .mode = BRIDGE_RELAY };
	struct media *media = relay->role->node->media;
	const struct sdp *offer = relay->invitation->sdp;
	unsigned streams = participating_streams(relay->role) &
	                   (anchor_floor_control(offer) ? ~0U : ENDPOINT_SPEECH);

	if (relay->remote_controller && relay->dock)
		return open_docked_media(relay);
	if (!relay->remote_controller || !streams)
		return 0;
	int family = anchor_family(relay->invitation, streams);
	int err = bridge_open(&relay->bridge, media, BRIDGE_PORTS_PER_ENDPOINT);
	if (!err)
		err = endpoint_open(&relay->caller.endpoint, relay->bridge, family, streams);
	if (!err)
		err = endpoint_open(&relay->callee.endpoint, relay->bridge,
		                    media_family(media, route->family ? route->family : family),
		                    streams);
	return err ? err : bridge_start(relay->bridge, &transparent);
}

void relay_close_media(struct relay *relay)
{
	bridge_close(relay->bridge);
	relay->bridge = NULL;
	relay->caller.endpoint = NULL;
	relay->callee.endpoint = NULL;
}

/* What goes into the SDP towards that side. */
static const struct endpoint_local *local_media(const struct side *side)
{
	static const struct endpoint_local nothing_anchored;

	if (side->endpoint)
		return endpoint_local(side->endpoint);
	return side->relay->remote_controller ? &nothing_anchored : NULL;
}

const struct sdp *relay_rewrite_offer(struct arena *arena, const struct side *to,
                                      const struct sdp *received)
{
	const struct endpoint_local *ours = local_media(to);

	if (!ours && participating_passes_as_is(received, received))
		return received;
	return participating_offer(arena, received, ours);
}

int relay_connect_media(const struct side *answerer, const struct message *answer_received,
                        const struct sdp *answer_sent)
{
	const struct relay *relay = answerer->relay;

	if (!answer_sent)
		return -ENOMEM;
	if (!relay->bridge)
		return 0;
	int err = anchor_connect(answerer->endpoint, answer_received, relay->offer_sent->sdp);
	return err ? err
	           : anchor_connect(opposite(answerer)->endpoint, relay->offer_received,
	                            answer_sent);
}

const struct sdp *relay_rewrite_answer(struct arena *arena, const struct side *answerer,
                                       const struct sdp *received)
{
	const struct relay *relay = answerer->relay;
	const struct sdp *offer = relay->offer_received->sdp;
	const struct endpoint_local *ours = local_media(opposite(answerer));

	if (!ours && participating_passes_as_is(received, offer))
		return received;

	struct sdp *answer = participating_answer(arena, received, offer, ours);
	if (answer && relay->dock && relay->bridge && is_client(answerer))
		participating_renumber(answer, offer);
	return arena->failed ? NULL : answer;
}
