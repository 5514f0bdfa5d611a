/* The leg of a call: an INVITE dialog stands for its other end. */
#include "from_sip.h"
#include "gateway_leg.h"
#include "mcptt/base/log.h"
#include "mcptt/sip/dialog.h"
#include "negotiation.h"
#include "to_sip.h"

struct call_leg {
	struct gateway_leg base;
	struct sip_dialog *dialog;
	struct negotiation negotiation;
	bool has_contact;

	/* The function's invitation or offer, until the peer's final response. */
	const struct message *our_offer;
	bool our_offer_sent; /* else the INVITE that is under way only refreshes the session */
	const struct message *early_answer; /* RFC 3262 5: the 2xx need not repeat it */

	/* The peer's, until the function's reply. */
	const struct message *their_offer;
	bool reply_owed; /* else it came as an answer, and nobody waits for the reply */
	bool answer_in_ack;
};

static void release(void *owner)
{
	struct call_leg *self = owner;

	negotiation_free(&self->negotiation);
	message_unref(self->our_offer);
	message_unref(self->early_answer);
	message_unref(self->their_offer);
}

static bool is_established(const struct call_leg *self)
{
	return self->negotiation.ours != NULL;
}

static void write_message(const struct call_leg *self, struct sip_draft *draft,
                          const struct message *message, const struct text *sdp)
{
	status_header_to_sip(draft, status_to_sip(message->status));
	message_to_sip(draft, message, sdp, gateway_leg_directory(&self->base)->domain);
}

/* The dialog winds down alone. */
static void end_dialog(void *owner, const struct message *reason)
{
	struct call_leg *self = owner;
	struct sip_draft draft = { 0 };

	if (!is_established(self))
		write_message(self, &draft, reason, NULL);
	sip_dialog_end(self->dialog, status_to_sip(reason->status), &draft);
	sip_draft_free(&draft);
	gateway_leg_free(&self->base);
}

/* From the function to the peer. */

/* `content` gives the headers and other bodies, `description` the SDP (NULL for none). */
static bool write_draft(struct call_leg *self, struct sip_draft *draft,
                        const struct message *content, const struct message *description,
                        const struct message *layout)
{
	const struct text *sdp = NULL;

	if (description) {
		sdp = negotiation_write(&self->negotiation, description->sdp,
		                        layout ? layout->sdp : NULL);
		if (!sdp)
			return false;
	}
	write_message(self, draft, content, sdp);
	return true;
}

/* False if the leg broke instead, and is gone. */
static bool respond(struct call_leg *self, const struct message *content,
                    const struct message *description, const struct message *layout)
{
	struct sip_draft draft = { 0 };
	struct contact_text contact;

	contact_to_sip(&contact, content);
	self->has_contact =
		self->has_contact || sip_dialog_set_contact(self->dialog, &contact.parameters) == 0;
	bool sent = self->has_contact && write_draft(self, &draft, content, description, layout) &&
	            sip_dialog_reply(self->dialog, status_to_sip(content->status), &draft) == 0;
	sip_draft_free(&draft);
	if (!sent)
		gateway_leg_break(&self->base, REFUSAL(500, "a response could not be sent"));
	return sent;
}

static void send_progress(void *owner, const struct message *response)
{
	respond(owner, response, NULL, NULL);
}

static void send_reply(void *owner, const struct message *reply)
{
	struct call_leg *self = owner;
	const struct message *answer = reply->status < 300 ? reply : NULL;

	if (self->reply_owed && !respond(self, reply, answer, self->their_offer))
		return;
	if (answer)
		negotiation_agree(&self->negotiation,
		                  self->reply_owed ? answer : self->negotiation.ours,
		                  self->their_offer);
	self->reply_owed = false;
	message_keep(&self->their_offer, NULL);
}

static void send_offer(void *owner, const struct message *offer)
{
	struct call_leg *self = owner;

	message_keep(&self->our_offer, offer);
	sip_dialog_modify(self->dialog);
}

static bool compose(void *owner, struct sip_draft *draft)
{
	static const struct message refresh;
	struct call_leg *self = owner;
	const struct message *offer = self->our_offer;

	self->our_offer_sent = offer != NULL;
	if (!offer)
		return write_draft(self, draft, &refresh, self->negotiation.ours,
		                   self->negotiation.theirs);
	if (!is_established(self))
		service_to_sip(draft, offer);
	return write_draft(self, draft, offer, offer, self->negotiation.theirs);
}

/* From the peer to the function. */

static void take_progress(void *owner, const struct sip_received *response)
{
	struct call_leg *self = owner;
	struct refusal fault;
	struct message *progress = message_from_sip(response, &fault);

	if (progress && progress->sdp)
		message_keep(&self->early_answer, progress);
	leg_progress(self->base.leg, progress);
}

/* NULL if the response holds no answer: the leg is then broken and gone. */
static struct message *agree_on_answer(struct call_leg *self, const struct sip_received *response)
{
	struct refusal fault;
	struct message *answer = message_from_sip(response, &fault);

	if (!fault.status && !answer->sdp && self->early_answer) {
		answer->sdp = self->early_answer->sdp;
		answer->learn_media_from = self->early_answer->learn_media_from;
		message_borrow(answer, self->early_answer);
	}
	if (!fault.status && !answer->sdp)
		fault = REFUSAL(488, "the answer has no SDP");
	if (fault.status) {
		message_unref(answer);
		gateway_leg_break(&self->base,
		                  REFUSAL(fault.status == 500 ? 500 : 488, fault.warning));
		return NULL;
	}
	answer->status = 200;
	negotiation_agree(&self->negotiation, self->our_offer, answer);
	message_keep(&self->our_offer, NULL);
	message_keep(&self->early_answer, NULL);
	return answer;
}

static void take_answer(void *owner, const struct sip_received *response)
{
	struct call_leg *self = owner;
	struct message *answer = agree_on_answer(self, response);

	if (answer)
		leg_answer(self->base.leg, answer);
}

/*
 * We repeated our description, and the peer answered. If it has changed its own, the function hears
 * of that as an offer.
 */
static void take_refresh_answer(struct call_leg *self, const struct sip_received *received)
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

static void take_outcome(void *owner, const struct sip_received *response)
{
	struct call_leg *self = owner;
	bool success = sip_received_status(response) < 300;
	struct refusal fault;

	if (!self->our_offer_sent) {
		if (success)
			take_refresh_answer(self, response);
		return;
	}
	if (success) {
		struct message *answer = agree_on_answer(self, response);

		if (answer)
			leg_reply(self->base.leg, answer);
		return;
	}
	message_keep(&self->our_offer, NULL);
	leg_reply(self->base.leg, message_from_sip(response, &fault));
}

static bool changes_priority(const struct mcptt_info *info)
{
	return info->emergency_ind != INDICATION_ABSENT ||
	       info->imminentperil_ind != INDICATION_ABSENT;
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
static void take_offer(void *owner, const struct sip_received *request)
{
	static const struct message ok = { .status = 200 };
	struct call_leg *self = owner;
	struct refusal fault;
	struct message *offer = message_from_sip(request, &fault);

	if (fault.status) {
		refuse_offer(self, fault);
	} else if (!leg_can_modify(self->base.leg)) {
		refuse_offer(self, REFUSAL(491, "another offer is still open"));
	} else if (!offer->sdp || (negotiation_repeats(&self->negotiation, offer) &&
	                           !changes_priority(&offer->info))) {
		self->answer_in_ack = !offer->sdp && sip_received_is(request, "INVITE");
		respond(self, &ok,
		        offer->sdp || self->answer_in_ack ? self->negotiation.ours : NULL,
		        self->negotiation.theirs);
	} else {
		self->reply_owed = true;
		message_keep(&self->their_offer, offer);
		leg_modify(self->base.leg, message_ref(offer));
	}
	message_unref(offer);
}

static void take_ack(void *owner, const struct sip_received *ack)
{
	struct call_leg *self = owner;

	leg_confirm(self->base.leg);
	if (ack && self->answer_in_ack)
		take_refresh_answer(self, ack);
	self->answer_in_ack = false;
}

static void dialog_ended(void *owner, int status, const char *why,
                         const struct sip_received *refusal)
{
	struct call_leg *self = owner;
	struct refusal fault;
	struct message *reason =
		refusal ? message_from_sip(refusal, &fault) : message_refusal(status, NULL, why);

	if (reason) {
		reason->cause = why;
		/* The caller is told why we, not the callee, gave up. */
		if (!refusal && status != 487)
			message_add_warning(reason, why);
	}
	gateway_leg_close(&self->base, reason);
	gateway_leg_free(&self->base);
}

static const struct sip_dialog_events dialog_events = {
	.compose = compose,
	.progress = take_progress,
	.answered = take_answer,
	.modified = take_outcome,
	.modify = take_offer,
	.acknowledged = take_ack,
	.ended = dialog_ended,
};

static int accept_invite(void *owner, struct sip_received *invite, const struct message *invitation,
                         enum function function)
{
	/* TS 24.379 6.3.2.2.4.2: towards a controlling function, the terminating side refreshes. */
	enum sip_refresher refresher =
		function == FUNCTION_TERMINATING ? SIP_REFRESHER_UAS : SIP_REFRESHER_UAC;
	struct call_leg *self = owner;

	self->their_offer = message_ref(invitation);
	self->reply_owed = true;
	return sip_dialog_accept(&self->dialog, invite, refresher, &dialog_events, self);
}

static int dial(void *owner, const struct sip_envelope *envelope, const struct message *invitation)
{
	struct call_leg *self = owner;
	struct contact_text contact;

	contact_to_sip(&contact, invitation);
	const struct sip_invitation request = {
		.destination = envelope->destination,
		.from = envelope->from,
		.max_forwards = envelope->max_forwards,
		.contact = contact.parameters,
	};
	self->has_contact = true;
	self->our_offer = message_ref(invitation);

	int err = sip_dialog_invite(&self->dialog, self->base.gateway->stack, &request,
	                            &dialog_events, self);
	if (!err)
		log_debug("call=%s invites %s at %s sip-call-id=%s", invitation->call_id,
		          envelope->destination.target, envelope->destination.next_hop,
		          sip_dialog_call_id(self->dialog));
	return err;
}

const struct gateway_leg_kind call_leg_kind = {
	.size = sizeof(struct call_leg),
	.events = {
		.progress = send_progress,
		.answered = send_reply,
		.modify = send_offer,
		.modified = send_reply,
		.closed = gateway_leg_closed,
	},
	.accept = accept_invite,
	.dial = dial,
	.end = end_dialog,
	.release = release,
};
