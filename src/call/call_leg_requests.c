/* What the peer asks for within a call: new offers, refreshes and REFER. */
#include "call_leg.h"
#include "from_sip.h"
#include "mcptt/base/log.h"
#include "mcptt/base/str.h"
#include "to_sip.h"

static const struct message ok = { .status = 200 };

/*
 * We repeated our description, and the peer answered. If it has changed its own, the function hears
 * of that as an offer.
 */
void call_leg_take_refresh_answer(struct call_leg *self, const struct sip_received *received)
{
	struct refusal fault;
	struct message *answer = message_from_sip(received, &fault);

	if (fault.status || !answer->sdp || negotiation_repeats(&self->negotiation, answer) ||
	    !leg_can_modify(self->base.leg)) {
		message_unref(answer);
		return;
	}
	answer->status = 0;
	message_keep(&self->their_offer, answer);
	leg_modify(self->base.leg, answer);
}

static bool changes_priority(const struct message *offer, const struct message *before)
{
	return offer->info.emergency_ind || offer->info.imminentperil_ind ||
	       (offer->resource_priority &&
	        !str_equal_nocase(offer->resource_priority, before->resource_priority));
}

static void refuse_offer(struct call_leg *self, struct refusal refusal)
{
	const struct message reply = { .status = refusal.status, .warnings = { refusal.warning } };
	struct sip_draft draft = { 0 };

	log_info("refused an offer with %d \"%s\" sip-call-id=%s", refusal.status, refusal.warning,
	         sip_dialog_call_id(self->dialog));
	status_header_to_sip(&draft, refusal.status);
	message_to_sip(&draft, &reply, NULL, gateway_leg_directory(&self->base)->domain);
	int err = sip_dialog_reply(self->dialog, refusal.status, &draft);
	sip_draft_free(&draft);
	if (err)
		gateway_leg_break(&self->base, REFUSAL(500, "a response could not be sent"));
}

/* A request that changes nothing is a session refresh, and stays on this leg (RFC 4028 7.4). */
static bool is_refresh(const struct call_leg *self, const struct message *offer)
{
	return !changes_priority(offer, self->negotiation.theirs) &&
	       (!offer->sdp || negotiation_stands(&self->negotiation, offer));
}

static void answer_refresh(struct call_leg *self)
{
	if (self->answer_in_ack && !negotiation_reopen(&self->negotiation))
		refuse_offer(self, REFUSAL_NO_MEMORY);
	else
		call_leg_respond(self, &ok, self->reply_without_sdp ? NULL : self->negotiation.ours,
		                 self->negotiation.theirs);
}

/*
 * Before its 2xx a callee may repeat its early answer, as a controlling function does to correct
 * Resource-Priority. No function can take a new offer yet.
 */
static void take_early_offer(struct call_leg *self, const struct message *offer, const char *tag)
{
	const struct message *early = negotiation_early(&self->negotiation, tag);

	if (!offer->sdp) {
		call_leg_respond(self, &ok, NULL, NULL);
		return;
	}
	if (!early || !sdp_speech(offer->sdp) || !negotiation_same(early->sdp, offer->sdp)) {
		refuse_offer(self, REFUSAL(491, "our own offer is still open"));
		return;
	}

	struct message *answer = negotiation_turn_round(self->our_offer, offer->sdp);
	if (answer)
		call_leg_respond(self, answer, answer, offer);
	else
		refuse_offer(self, REFUSAL_NO_MEMORY);
	message_unref(answer);
}

void call_leg_take_offer(void *owner, const struct sip_received *request)
{
	struct call_leg *self = owner;
	struct refusal fault;
	struct message *offer = message_from_sip(request, &fault);

	if (!fault.status && !leg_can_modify(self->base.leg))
		fault = REFUSAL(491, "another offer is still open");
	if (fault.status) {
		message_unref(offer);
		refuse_offer(self, fault);
		return;
	}
	if (!call_leg_is_established(self)) {
		take_early_offer(self, offer, sip_received_remote_tag(request));
		message_unref(offer);
		return;
	}
	self->answer_in_ack = !offer->sdp && sip_received_is(request, "INVITE");
	self->offered_by_update = sip_received_is(request, "UPDATE");
	self->reply_without_sdp = !offer->sdp && !self->answer_in_ack;
	if (is_refresh(self, offer)) {
		message_unref(offer);
		answer_refresh(self);
		return;
	}
	if (!offer->sdp)
		negotiation_restate(&self->negotiation, offer);
	self->reply_owed = true;
	message_keep(&self->their_offer, offer);
	leg_modify(self->base.leg, offer);
}

void call_leg_take_refer(void *owner, struct sip_received *request)
{
	const struct call_leg *self = owner;

	gateway_take(self->base.gateway, request, METHOD_REFER, self);
}

/* RFC 4538 4. Whether the sender may use that session is for the function to say. */
static struct refusal follow_target_dialog(struct message *refer,
                                           const struct sip_received *received)
{
	const char *name = sip_received_extension(received, "Target-Dialog");

	if (!name)
		return PASSED;

	const struct call_leg *target = sip_dialog_owner_named(received, name);
	if (!target)
		return REFUSAL(481, "Target-Dialog names no dialog");
	if (refer->target_session.text[0] &&
	    !str_equal(refer->target_session.text, target->session.text))
		return REFUSAL(481, "Target-Dialog and the Request-URI name different sessions");
	refer->target_session = target->session;
	return PASSED;
}

struct refusal call_leg_address_refer(struct message *refer, const struct sip_received *received,
                                      const struct call_leg *within)
{
	if (!within)
		return follow_target_dialog(refer, received);
	refer->target_session = within->session;
	if (within->party &&
	    !(refer->origin.trusted && sip_received_asserted_identity(received, 0)))
		refer->asserted_identity = arena_strdup(&refer->arena, within->party);
	return PASSED;
}

void call_leg_take_ack(void *owner, const struct sip_received *ack)
{
	struct call_leg *self = owner;

	call_leg_confirmed(self);
	if (ack && self->answer_in_ack)
		call_leg_take_refresh_answer(self, ack);
	self->answer_in_ack = false;
}
