/* A radio dials: the IWF places the call as its client would (TS 24.379 10.1.1.2.1, 11.1.1.2.1). */
#include <string.h>

#include "call.h"
#include "mcptt/call/route.h"

static void dial(struct radio_call *call);

static const struct directory *directory_of(const struct radio_call *call)
{
	return call->iwf->node->directory;
}

static void name_callee(struct message *invitation, const struct dialling *dialling)
{
	const char *id = arena_strdup(&invitation->arena, dialling->id);

	invitation->info.session_type = call_type_name(dialling->type);
	if (call_type_is_group(dialling->type)) {
		invitation->info.request_uri = id;
		return;
	}

	const char **list = arena_alloc(&invitation->arena, sizeof(*list));
	if (list)
		*list = id;
	invitation->recipients = (struct resource_list){ 1, list };
}

/* Nothing that the radio wrote goes on but whom it calls, and its wish for privacy. */
static struct message *compose(const struct radio_call *call)
{
	const struct message *received = call->invitation;
	struct message *invitation = message_request(METHOD_INVITE, call_radio(call)->public_id);

	if (!invitation)
		return NULL;

	struct arena *arena = &invitation->arena;
	invitation->call_id = arena_strdup(arena, received->call_id);
	invitation->sip_call_id = arena_strdup(arena, received->sip_call_id);
	invitation->max_forwards = received->max_forwards;
	invitation->privacy = received->privacy;
	invitation->origin.source = received->origin.source;
	invitation->destination.target =
		arena_strdup(arena, directory_of(call)->participating.psis.items[0]);
	name_callee(invitation, &call->dialling);
	invitation->sdp =
		iwf_write_sdp(arena, &call->agreements[SIDE_NETWORK].ours, NULL, call->key_mgmt);
	return invitation;
}

static const struct string_list *preferred_codecs(const struct radio_call *call)
{
	const struct group *group = directory_group(directory_of(call), call->dialling.id);

	return group && group->preferred_codecs.count > 0 && !call->dialling.any_codec
	               ? &group->preferred_codecs
	               : NULL;
}

static struct refusal invite(struct radio_call *call)
{
	struct call_end *network = &call->ends[SIDE_NETWORK];
	struct description *ours = &call->agreements[SIDE_NETWORK].ours;
	const struct network_offer wish = {
		.allowed = &directory_of(call)->media.codecs,
		.preferred = preferred_codecs(call),
		.radio = &call->agreements[SIDE_RADIO].theirs,
		.group_call = call_type_is_group(call->dialling.type),
		.secured = call->key_mgmt != NULL,
	};

	*ours = call_blank_description(call, SIDE_NETWORK);
	if (!iwf_offer_to_network(ours, &wish))
		return REFUSAL(488, "none of the IWF's codecs is allowed");

	struct message *invitation = compose(call);
	message_keep(&call->dialling.sent, invitation);
	network->leg = leg_invite(call->iwf->node, FUNCTION_ORIGINATING, invitation, &call_events,
	                          network);
	return network->leg ? PASSED : REFUSAL_NO_MEMORY;
}

static void take_key(void *owner, const struct key_result *result)
{
	if (call_take_key(owner, result))
		dial(owner);
	else
		call_refuse(owner, REFUSAL(500, "the IWF could not make a key for the call"));
}

static void dial(struct radio_call *call)
{
	bool needs_key =
		call->dialling.type == CALL_PRIVATE && call_radio(call)->secure && !call->key_mgmt;
	struct refusal refusal =
		needs_key ? call_ask_key(call, call->dialling.id, NULL, take_key) : invite(call);

	if (refusal.status)
		call_refuse(call, refusal);
}

/* Keeps the ID in a copy of the invitation. */
static struct refusal find_callee(struct radio_call *call)
{
	struct dialling *dialling = &call->dialling;
	struct message *copy = message_derive(call->invitation);

	if (!copy)
		return REFUSAL_NO_MEMORY;
	message_unref(call->invitation);
	call->invitation = copy;
	dialling->id = route_dialled_id(call->iwf->node, &copy->arena, copy->destination.target);
	if (!dialling->id)
		return REFUSAL(404, "a radio must dial the ID of a group or a user");

	const struct group *group = directory_group(directory_of(call), dialling->id);
	const struct user *user = directory_user(directory_of(call), dialling->id);
	if (user == call_radio(call))
		return REFUSAL(403, "a radio cannot call itself");
	dialling->guessed = !group && !user;
	dialling->type = user                                 ? CALL_PRIVATE
	                 : group && group->type == GROUP_CHAT ? CALL_CHAT
	                                                      : CALL_PREARRANGED;
	return PASSED;
}

static int open_ports(struct radio_call *call)
{
	int family = description_family(&call->agreements[SIDE_RADIO].theirs);
	int err = patch_open_ports(call->patch, SIDE_RADIO, family);

	return err ? err : patch_open_ports(call->patch, SIDE_NETWORK, family);
}

void originating_take(struct iwf *iwf, const struct user *radio, struct leg *leg,
                      const struct message *invitation)
{
	struct radio_call *call = call_accept(iwf, radio, SIDE_RADIO, leg, invitation);

	if (!call)
		return;

	struct refusal refusal = find_callee(call);
	if (!refusal.status)
		refusal = refusal_from_errno(open_ports(call));
	if (refusal.status)
		call_refuse(call, refusal);
	else
		dial(call);
}

void originating_answered(struct radio_call *call, const struct message *received)
{
	struct agreement *radio = &call->agreements[SIDE_RADIO];
	struct refusal refusal = call_take_answer(call, SIDE_NETWORK, received);

	if (refusal.status) {
		call_refuse(call, refusal);
		return;
	}
	radio->ours = call_blank_description(call, SIDE_RADIO);
	iwf_answer(&radio->ours, SIDE_RADIO, &radio->theirs,
	           agreed_codec(&call->agreements[SIDE_NETWORK]));

	struct message *answer = message_new(200);
	if (answer)
		answer->sdp =
			iwf_write_sdp(&answer->arena, &radio->ours, call->invitation->sdp, NULL);
	call_establish(call, SIDE_RADIO, answer);
}

/* By its number (TS 24.379 4.4.2): another server may word it otherwise. */
static bool warns(const struct message *refusal, const char *warning)
{
	for (size_t i = 0; i < MESSAGE_MAX_WARNINGS && refusal->warnings[i]; i++) {
		if (strncmp(refusal->warnings[i], warning, strlen("100 ")) == 0)
			return true;
	}
	return false;
}

static void take_affiliation(void *owner, bool affiliated)
{
	struct radio_call *call = owner;

	if (affiliated)
		dial(call);
	else
		call_refuse(call, REFUSAL(403, WARNING_120));
}

/* Each way is tried once. Only its owner knows what an ID from another system stands for. */
bool originating_retry(struct radio_call *call, const struct message *refusal)
{
	struct dialling *dialling = &call->dialling;

	if (dialling->sent && refusal->status == 404 && warns(refusal, WARNING_141) &&
	    !refusal->origin.flow) {
		call_refuse(call,
		            REFUSAL(404, WARNING_141 ": a radio must register, or have a contact"));
		return true;
	}
	if (!dialling->sent || !call_type_is_group(dialling->type))
		return false;
	if (refusal->status == 403 && warns(refusal, WARNING_120) && !dialling->affiliated) {
		dialling->affiliated = true;
		return affiliating_start(&dialling->affiliating, call->iwf->node, dialling->sent,
		                         take_affiliation, call);
	}
	if (refusal->status == 488 && preferred_codecs(call)) {
		dialling->any_codec = true;
	} else if (refusal->status == 404 && dialling->guessed && !warns(refusal, WARNING_141)) {
		dialling->guessed = false;
		dialling->type = warns(refusal, WARNING_118) ? CALL_CHAT : CALL_PRIVATE;
	} else {
		return false;
	}
	dial(call);
	return true;
}
