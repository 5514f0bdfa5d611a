/* A radio is called: the IWF answers as its client would (TS 24.379 10.1.1.2.1, 11.1.1.2.1). */
#include "call.h"
#include "mcptt/call/route.h"

/* A phone shows this, and calls it back. */
static const char *caller_to_show(const struct message *invitation)
{
	const struct mcptt_info *info = &invitation->info;

	return info->calling_group_id ? info->calling_group_id : info->calling_user_id;
}

/* If a radio answered a first-to-answer call by itself, nobody else could. */
static struct message *compose(const struct radio_call *call)
{
	const struct message *received = call->invitation;
	struct message *invitation = message_request(METHOD_INVITE, caller_to_show(received));

	if (!invitation)
		return NULL;
	invitation->call_id = arena_strdup(&invitation->arena, received->call_id);
	invitation->max_forwards = received->max_forwards;
	/* RFC 4412: all that tells a gateway of an emergency. */
	invitation->resource_priority =
		arena_strdup(&invitation->arena, received->resource_priority);
	invitation->answer_mode = call_type_of(received) == CALL_FIRST_TO_ANSWER
	                                  ? ANSWER_MODE_MANUAL
	                                  : ANSWER_MODE_AUTO;
	invitation->sdp =
		iwf_write_sdp(&invitation->arena, &call->agreements[SIDE_RADIO].ours, NULL, NULL);
	return invitation;
}

static struct refusal invite_radio(struct radio_call *call)
{
	struct node *node = call->iwf->node;
	struct call_end *radio = &call->ends[SIDE_RADIO];
	struct description *ours = &call->agreements[SIDE_RADIO].ours;
	const struct description *offer = &call->agreements[SIDE_NETWORK].theirs;
	struct route route = route_over_sip(&call->invitation->destination);
	int err = patch_open_ports(call->patch, SIDE_NETWORK, description_family(offer));

	if (!err)
		err = patch_open_ports(call->patch, SIDE_RADIO,
		                       media_family(node->media, route.family));
	if (err)
		return refusal_from_errno(err);
	*ours = call_blank_description(call, SIDE_RADIO);
	iwf_offer_to_radio(ours, offer);
	route.destination.plain = true;
	radio->leg = route_open(node, &route, 1, compose(call), &call_events, radio);
	return radio->leg ? PASSED : REFUSAL_NO_MEMORY;
}

static void take_key(void *owner, const struct key_result *result)
{
	struct refusal refusal =
		call_take_key(owner, result) ? invite_radio(owner) : REFUSAL(488, WARNING_136);

	if (refusal.status)
		call_refuse(owner, refusal);
}

/* TS 33.180 7.2 and 7.3: the caller makes the key, but in a first-to-answer call we do. */
static struct refusal proceed(struct radio_call *call)
{
	const struct message *invitation = call->invitation;
	enum call_type type = call_type_of(invitation);
	const char *key_mgmt = call_type_is_group(type) ? NULL : iwf_key_mgmt(invitation->sdp);
	bool srtp = call->agreements[SIDE_NETWORK].theirs.srtp;

	if (type == CALL_AMBIENT_LISTENING)
		return REFUSAL(403, "a radio cannot take part in ambient listening");
	if (key_mgmt || (srtp && type == CALL_FIRST_TO_ANSWER))
		return call_ask_key(call, invitation->info.calling_user_id, key_mgmt, take_key);
	return srtp ? REFUSAL(488, "the offer has SRTP, and no key that the IWF can use")
	            : invite_radio(call);
}

void terminating_take(struct iwf *iwf, const struct user *radio, struct leg *leg,
                      const struct message *invitation)
{
	struct radio_call *call = call_accept(iwf, radio, SIDE_NETWORK, leg, invitation);
	struct refusal refusal = call ? proceed(call) : PASSED;

	if (refusal.status)
		call_refuse(call, refusal);
}

/* In a group the first answer may settle the codec for all, so there we take the offer's first. */
void terminating_answered(struct radio_call *call, const struct message *received)
{
	struct agreement *network = &call->agreements[SIDE_NETWORK];
	struct refusal refusal = call_take_answer(call, SIDE_RADIO, received);

	if (refusal.status) {
		call_refuse(call, refusal);
		return;
	}
	network->ours = call_blank_description(call, SIDE_NETWORK);
	iwf_answer(&network->ours, SIDE_NETWORK, &network->theirs,
	           call_type_is_group(call_type_of(call->invitation))
	                   ? NULL
	                   : agreed_codec(&call->agreements[SIDE_RADIO]));

	struct message *answer = message_new(200);
	if (answer) {
		answer->origin.source = received->origin.source;
		answer->asserted_identity =
			arena_strdup(&answer->arena, call_radio(call)->public_id);
		answer->sdp = iwf_write_sdp(&answer->arena, &network->ours, call->invitation->sdp,
		                            call->pck.initiator ? call->key_mgmt : NULL);
	}
	call_establish(call, SIDE_NETWORK, answer);
}
