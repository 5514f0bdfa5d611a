/* What a radio's calls have in common, whichever side began them. */
#include "call.h"

#include <stdlib.h>

#include "mcptt/base/log.h"
#include "mcptt/base/str.h"

static enum side side_of(const struct call_end *end)
{
	return (enum side)(end - end->call->ends);
}

static struct leg *other_leg(const struct call_end *end)
{
	return end->call->ends[side_of(end) == SIDE_RADIO ? SIDE_NETWORK : SIDE_RADIO].leg;
}

const struct user *call_radio(const struct radio_call *call)
{
	const struct user *user = directory_user(call->iwf->node->directory, call->radio_id);

	return user && user->radio ? user : NULL;
}

static void forget_set_up(struct radio_call *call)
{
	key_job_cancel(call->key_job);
	affiliating_stop(&call->dialling.affiliating);
	message_keep(&call->dialling.sent, NULL);
	message_keep(&call->invitation, NULL);
}

/* A radio is told why in headers, and gets no MCPTT body. */
static struct message *plain_reason(const struct message *reason)
{
	struct message *plain = reason ? message_derive(reason) : NULL;

	if (plain) {
		plain->info = (struct mcptt_info){ 0 };
		plain->recipients = (struct resource_list){ 0 };
		plain->other_part_count = 0;
		plain->names_holder = false;
	}
	return plain;
}

/* Takes over `reason`. */
static void release(struct radio_call *call, const struct message *reason)
{
	leg_close(call->ends[SIDE_RADIO].leg, plain_reason(reason));
	leg_close(call->ends[SIDE_NETWORK].leg, reason);
	stored_forget(&call->stored);
	forget_set_up(call);
	message_unref(call->farewell);
	patch_close(call->patch);
	cipher_free(call->cipher);
	pck_wipe(&call->pck);
	LIST_REMOVE(call, link);
	free(call->key_mgmt);
	free(call->radio_id);
	free(call->call_id);
	free(call);
}

void call_refuse(struct radio_call *call, struct refusal refusal)
{
	if (call->radio_id && call->call_id)
		log_info("call=%s radio=%s is refused by the IWF with %d \"%s\"", call->call_id,
		         call->radio_id, refusal.status, refusal.warning);
	release(call, refusal_message(refusal));
}

static void take_state(void *owner, const struct path_state *state)
{
	struct radio_call *call = owner;

	call->state = *state;
	stored_touch(&call->stored);
}

static void take_failure(void *call, int err)
{
	call_refuse(call, refusal_from_errno(err));
}

/* The levels are what an operator needs to set the threshold. */
static void take_drained(void *owner, struct vox_levels levels)
{
	struct radio_call *call = owner;

	if (levels.known)
		log_info("call=%s radio=%s sent sound: quietest=-%udB loudest=-%udB "
		         "vox-threshold=-%udB",
		         call->call_id, call->radio_id, levels.quietest, levels.loudest,
		         levels.threshold);
	release(call, message_ref(call->farewell));
}

struct radio_call *call_new(struct iwf *iwf)
{
	static const struct patch_events events = { take_state, take_drained, take_failure };
	struct transcoder *transcoder =
		iwf->transcoders[iwf->next_transcoder++ % iwf->transcoder_count];
	struct radio_call *call = calloc(1, sizeof(*call));

	if (!call || !(call->patch = patch_new(transcoder, iwf->node->media, &events, call))) {
		free(call);
		return NULL;
	}
	call->iwf = iwf;
	call->ends[SIDE_RADIO].call = call->ends[SIDE_NETWORK].call = call;
	LIST_INSERT_HEAD(&iwf->calls, call, link);
	return call;
}

struct radio_call *call_accept(struct iwf *iwf, const struct user *radio, enum side side,
                               struct leg *leg, const struct message *invitation)
{
	struct radio_call *call = call_new(iwf);

	if (!call) {
		leg_close(leg, NULL);
		return NULL;
	}
	call->ends[side].leg = leg;
	leg_accept(leg, &call_events, &call->ends[side]);
	call->invitation = message_ref(invitation);

	struct refusal refusal =
		str_replace(&call->radio_id, radio->id) &&
				str_replace(&call->call_id, invitation->call_id)
			? iwf_read_sdp(&call->agreements[side].theirs, iwf->node, side,
	                               invitation->sdp, &invitation->learn_media_from)
			: REFUSAL_NO_MEMORY;
	if (!refusal.status)
		return call;
	call_refuse(call, refusal);
	return NULL;
}

struct description call_blank_description(const struct radio_call *call, enum side side)
{
	const struct address *addresses = patch_addresses(call->patch, side);

	return (struct description){
		.addresses = { addresses[CHANNEL_SPEECH], addresses[CHANNEL_RTCP],
		               addresses[CHANNEL_CONTROL] },
		.direction = SDP_SENDRECV,
	};
}

/* A later description from that side. */
static struct refusal read_sdp(struct description *out, const struct radio_call *call,
                               enum side side, const struct message *message)
{
	const struct description *ours = &call->agreements[side].ours;
	struct refusal refusal =
		iwf_read_sdp(out, call->iwf->node, side, message->sdp, &message->learn_media_from);

	if (refusal.status)
		return refusal;
	if (out->srtp != ours->srtp)
		return REFUSAL(488, "the SDP changes between RTP and SRTP");
	return description_family(out) == description_family(ours)
	               ? PASSED
	               : REFUSAL(488, "the SDP changes between IPv4 and IPv6");
}

struct refusal call_take_answer(struct radio_call *call, enum side side,
                                const struct message *answer)
{
	struct agreement *agreement = &call->agreements[side];
	struct refusal refusal = read_sdp(&agreement->theirs, call, side, answer);

	if (!refusal.status && !description_shared_format(&agreement->ours, &agreement->theirs))
		return REFUSAL(488, "the answer has no codec that was offered");
	return refusal;
}

struct refusal call_ask_key(struct radio_call *call, const char *peer, const char *key_mgmt,
                            key_receiver *receive)
{
	const struct key_request request = { .folder = call->iwf->node->directory->iwf.keys,
		                             .radio = call->radio_id,
		                             .peer = peer,
		                             .key_mgmt = key_mgmt };

	if (!request.folder || !peer)
		return REFUSAL(488, WARNING_136);
	call->key_job = keying_ask(call->iwf->keying, &request, receive, call);
	return call->key_job ? PASSED : REFUSAL_NO_MEMORY;
}

bool call_take_key(struct radio_call *call, const struct key_result *result)
{
	call->key_job = NULL;
	if (result->err) {
		log_warning("call=%s radio=%s has no key: %s", call->call_id, call->radio_id,
		            result->why);
		return false;
	}
	call->cipher = result->cipher;
	call->pck = result->pck;
	return str_replace(&call->key_mgmt, result->key_mgmt);
}

int call_start_media(struct radio_call *call, bool resumed)
{
	const struct path_settings settings = {
		.cipher = call->cipher,
		.push_to_talk = call_radio(call)->push_to_talk,
		.dscp = (uint8_t)call->iwf->node->directory->media.dscp,
		.resumed = resumed,
		.state = call->state,
	};

	call->cipher = NULL;
	patch_prepare(call->patch, &settings);
	return patch_connect(call->patch, call->agreements);
}

static void log_patched(const struct radio_call *call)
{
	const struct agreement *radio = &call->agreements[SIDE_RADIO];

	log_info("call=%s radio=%s is patched in: radio-codec=%s network-codec=%s%s", call->call_id,
	         call->radio_id, agreed_codec(radio)->name,
	         agreed_codec(&call->agreements[SIDE_NETWORK])->name,
	         call->key_mgmt ? " secured" : "");
	if (call_radio(call)->push_to_talk.mode == PTT_DTMF && !radio->theirs.dtmf.name[0])
		log_warning("call=%s radio=%s cannot talk: ptt is dtmf, and its SDP has no "
		            "telephone-event",
		            call->call_id, call->radio_id);
}

void call_establish(struct radio_call *call, enum side side, struct message *answer)
{
	if (!answer || !answer->sdp || call_start_media(call, false) != 0) {
		message_unref(answer);
		call_refuse(call, REFUSAL_NO_MEMORY);
		return;
	}
	message_borrow(answer, call->invitation);
	log_patched(call);
	forget_set_up(call);
	stored_keep(&call->stored, call->iwf->node->store, &radio_call_kind);
	leg_answer(call->ends[side].leg, answer);
}

/* Early media would need an answer that only the other side's answer can settle. */
static void progress(void *owner, const struct message *response)
{
	if (response->status == 180)
		leg_progress(other_leg(owner), message_new(180));
}

static void answered(void *owner, const struct message *answer)
{
	struct call_end *end = owner;

	if (side_of(end) == SIDE_NETWORK)
		originating_answered(end->call, answer);
	else
		terminating_answered(end->call, answer);
}

static void confirmed(void *owner)
{
	if (other_leg(owner))
		leg_confirm(other_leg(owner));
}

static struct refusal read_offer(struct description *out, const struct radio_call *call,
                                 enum side side, const struct message *offer)
{
	if (call->invitation || call->farewell)
		return REFUSAL(491, "the call is being set up or released");

	struct refusal refusal = read_sdp(out, call, side, offer);
	if (refusal.status || side == SIDE_RADIO || !call->key_mgmt)
		return refusal;

	const char *key_mgmt = iwf_key_mgmt(offer->sdp);
	return !key_mgmt || str_equal(key_mgmt, call->key_mgmt)
	               ? PASSED
	               : REFUSAL(488, "the IWF does not change a call's key");
}

/* RFC 3264 8.4. One that has never listened is a receiver that feeds the call, and is not on hold.
 */
static bool is_hold(const struct agreement *before, const struct description *offer)
{
	return !description_receives(offer) &&
	       (before->held || description_receives(&before->theirs));
}

/* A new offer is settled on its own side: the other notices nothing. */
static void modify(void *owner, const struct message *offer)
{
	const struct call_end *end = owner;
	struct radio_call *call = end->call;
	enum side side = side_of(end);
	struct agreement next = { .ours = call_blank_description(call, side) };
	struct refusal refusal = read_offer(&next.theirs, call, side, offer);

	if (refusal.status) {
		leg_reply(end->leg, refusal_message(refusal));
		return;
	}
	iwf_answer(&next.ours, side, &next.theirs, agreed_codec(&call->agreements[side]));
	next.held = side == SIDE_RADIO && is_hold(&call->agreements[side], &next.theirs);
	call->agreements[side] = next;
	stored_touch(&call->stored);

	struct message *answer = message_new(200);
	if (answer) {
		message_borrow(answer, offer);
		answer->sdp = iwf_write_sdp(&answer->arena, &next.ours, offer->sdp, NULL);
		answer->arena.failed |= patch_connect(call->patch, call->agreements) != 0;
	}
	leg_reply(end->leg, answer);
}

/* What a side said before it left may still be on its way through the patch. */
static void closed(void *owner, const struct message *reason)
{
	struct call_end *end = owner;
	struct radio_call *call = end->call;

	end->leg = NULL;
	if (!call->invitation && !call->farewell) {
		call->farewell = message_ref(reason);
		stored_forget(&call->stored);
		patch_drain(call->patch, side_of(end));
	} else if (side_of(end) == SIDE_RADIO || !originating_retry(call, reason)) {
		release(call, message_ref(reason));
	}
}

const struct leg_events call_events = {
	.progress = progress,
	.answered = answered,
	.confirmed = confirmed,
	.modify = modify,
	.closed = closed,
};
