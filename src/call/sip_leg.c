#include "sip_leg.h"

#include <errno.h>
#include <stdlib.h>

#include "from_sip.h"
#include "mcptt/base/log.h"
#include "mcptt/sip/dialog.h"
#include "negotiation.h"
#include "to_sip.h"

#define ANONYMOUS "sip:anonymous@anonymous.invalid"

struct sip_leg {
	LIST_ENTRY(sip_leg) link;
	struct node *node;
	struct leg *leg;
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

static const struct leg_events leg_events;
static const struct sip_dialog_events dialog_events;

static void destroy(struct sip_leg *self)
{
	LIST_REMOVE(self, link);
	negotiation_free(&self->negotiation);
	message_unref(self->our_offer);
	message_unref(self->early_answer);
	message_unref(self->their_offer);
	free(self);
}

static struct sip_leg *create(struct sip_legs *legs, struct node *node)
{
	struct sip_leg *self = calloc(1, sizeof(*self));

	if (!self)
		return NULL;
	self->node = node;
	LIST_INSERT_HEAD(legs, self, link);
	return self;
}

static bool is_established(const struct sip_leg *self)
{
	return self->negotiation.ours != NULL;
}

static void end_dialog(struct sip_leg *self, const struct message *reason)
{
	struct sip_draft draft = { 0 };

	if (!is_established(self))
		message_to_sip(&draft, reason, NULL, self->node->directory->domain);
	sip_dialog_end(self->dialog, status_to_sip(reason->status), &draft);
	sip_draft_free(&draft);
}

void sip_leg_break(struct sip_leg *sip_leg, struct refusal why)
{
	const struct message reason = { .status = why.status, .warnings = { why.warning } };

	end_dialog(sip_leg, &reason);
	leg_close(sip_leg->leg, refusal_message(why));
	destroy(sip_leg);
}

void refuse_request(struct sip_received *request, struct refusal fault)
{
	sip_received_refuse(request, fault.status, fault.warning,
	                    fault.status == 415 ? ACCEPT_HEADER : NULL);
}

/* From the function to the peer. */

/* `content` gives the headers and other bodies, `description` the SDP (NULL for none). */
static bool write_draft(struct sip_leg *self, struct sip_draft *draft,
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
	message_to_sip(draft, content, sdp, self->node->directory->domain);
	return true;
}

/* False if the leg broke instead, and is gone. */
static bool respond(struct sip_leg *self, const struct message *content,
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
		sip_leg_break(self, REFUSAL(500, "a response could not be sent"));
	return sent;
}

static void send_progress(void *owner, const struct message *response)
{
	respond(owner, response, NULL, NULL);
}

static void send_reply(void *owner, const struct message *reply)
{
	struct sip_leg *self = owner;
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
	struct sip_leg *self = owner;

	message_keep(&self->our_offer, offer);
	sip_dialog_modify(self->dialog);
}

static bool compose(void *owner, struct sip_draft *draft)
{
	static const struct message refresh;
	struct sip_leg *self = owner;
	const struct message *offer = self->our_offer;

	self->our_offer_sent = offer != NULL;
	if (!offer)
		return write_draft(self, draft, &refresh, self->negotiation.ours,
		                   self->negotiation.theirs);
	if (!is_established(self))
		invitation_to_sip(draft, offer);
	return write_draft(self, draft, offer, offer, self->negotiation.theirs);
}

static void leg_closed(void *owner, const struct message *reason)
{
	end_dialog(owner, reason);
	destroy(owner);
}

/* From the peer to the function. */

static void take_progress(void *owner, const struct sip_received *response)
{
	struct sip_leg *self = owner;
	struct refusal fault;
	struct message *progress = message_from_sip(response, &fault);

	if (progress && progress->sdp)
		message_keep(&self->early_answer, progress);
	leg_progress(self->leg, progress);
}

/* NULL if the response holds no answer: the leg is then broken and gone. */
static struct message *agree_on_answer(struct sip_leg *self, const struct sip_received *response)
{
	struct refusal fault;
	struct message *answer = message_from_sip(response, &fault);

	if (!fault.status && !answer->sdp && self->early_answer) {
		answer->sdp = self->early_answer->sdp;
		message_borrow(answer, self->early_answer);
	}
	if (!fault.status && !answer->sdp)
		fault = REFUSAL(488, "the answer has no SDP");
	if (fault.status) {
		message_unref(answer);
		sip_leg_break(self, REFUSAL(fault.status == 500 ? 500 : 488, fault.warning));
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
	struct sip_leg *self = owner;
	struct message *answer = agree_on_answer(self, response);

	if (answer)
		leg_answer(self->leg, answer);
}

/*
 * We repeated our description, and the peer answered. If it has changed its own, the function hears
 * of that as an offer.
 */
static void take_refresh_answer(struct sip_leg *self, const struct sip_received *received)
{
	struct refusal fault;
	struct message *answer = message_from_sip(received, &fault);

	if (fault.status || !answer->sdp || negotiation_repeats(&self->negotiation, answer->sdp) ||
	    !leg_can_modify(self->leg)) {
		message_unref(answer);
		return;
	}
	answer->status = 0;
	message_keep(&self->their_offer, answer);
	leg_modify(self->leg, answer);
}

static void take_outcome(void *owner, const struct sip_received *response)
{
	struct sip_leg *self = owner;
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
			leg_reply(self->leg, answer);
		return;
	}
	message_keep(&self->our_offer, NULL);
	leg_reply(self->leg, message_from_sip(response, &fault));
}

static bool changes_priority(const struct mcptt_info *info)
{
	return info->emergency_ind != INDICATION_ABSENT ||
	       info->imminentperil_ind != INDICATION_ABSENT;
}

static void refuse_offer(struct sip_leg *self, struct refusal refusal)
{
	const struct message reply = { .status = refusal.status, .warnings = { refusal.warning } };
	struct sip_draft draft = { 0 };

	log_info("refused an offer with %d \"%s\" sip-call-id=%s", refusal.status, refusal.warning,
	         sip_dialog_call_id(self->dialog));
	message_to_sip(&draft, &reply, NULL, self->node->directory->domain);
	if (refusal.status == 415)
		sip_draft_header(&draft, ACCEPT_HEADER);
	int err = sip_dialog_reply(self->dialog, refusal.status, &draft);
	sip_draft_free(&draft);
	if (err)
		sip_leg_break(self, REFUSAL(500, "a response could not be sent"));
}

/* A request that changes nothing is a session refresh, and stays on this leg (RFC 4028 7.4). */
static void take_offer(void *owner, const struct sip_received *request)
{
	static const struct message ok = { .status = 200 };
	struct sip_leg *self = owner;
	struct refusal fault;
	struct message *offer = message_from_sip(request, &fault);

	if (fault.status) {
		refuse_offer(self, fault);
	} else if (!leg_can_modify(self->leg)) {
		refuse_offer(self, REFUSAL(491, "another offer is still open"));
	} else if (!offer->sdp || (negotiation_repeats(&self->negotiation, offer->sdp) &&
	                           !changes_priority(&offer->info))) {
		self->answer_in_ack = !offer->sdp && sip_received_is(request, "INVITE");
		respond(self, &ok,
		        offer->sdp || self->answer_in_ack ? self->negotiation.ours : NULL,
		        self->negotiation.theirs);
	} else {
		self->reply_owed = true;
		message_keep(&self->their_offer, offer);
		leg_modify(self->leg, message_ref(offer));
	}
	message_unref(offer);
}

static void take_ack(void *owner, const struct sip_received *ack)
{
	struct sip_leg *self = owner;

	leg_confirm(self->leg);
	if (ack && self->answer_in_ack)
		take_refresh_answer(self, ack);
	self->answer_in_ack = false;
}

static void dialog_ended(void *owner, int status, const char *why,
                         const struct sip_received *refusal)
{
	struct sip_leg *self = owner;
	struct refusal fault;
	struct message *reason =
		refusal ? message_from_sip(refusal, &fault) : message_refusal(status, NULL, why);

	if (reason) {
		reason->cause = why;
		/* The caller is told why we, not the callee, gave up. */
		if (!refusal && status != 487)
			message_add_warning(reason, why);
	}
	leg_close(self->leg, reason);
	destroy(self);
}

static const struct leg_events leg_events = {
	.progress = send_progress,
	.answered = send_reply,
	.modify = send_offer,
	.modified = send_reply,
	.closed = leg_closed,
};

static const struct sip_dialog_events dialog_events = {
	.compose = compose,
	.progress = take_progress,
	.answered = take_answer,
	.modified = take_outcome,
	.modify = take_offer,
	.acknowledged = take_ack,
	.ended = dialog_ended,
};

void sip_leg_accept(struct sip_legs *legs, struct node *node, struct sip_received *invite,
                    struct message *invitation, enum function function)
{
	/* TS 24.379 6.3.2.2.4.2: towards a controlling function, the terminating side refreshes. */
	enum sip_refresher refresher =
		function == FUNCTION_TERMINATING ? SIP_REFRESHER_UAS : SIP_REFRESHER_UAC;
	struct sip_leg *self = create(legs, node);

	if (!self) {
		message_unref(invitation);
		refuse_request(invite, REFUSAL_NO_MEMORY);
		return;
	}
	self->their_offer = invitation;
	self->reply_owed = true;
	if (sip_dialog_accept(&self->dialog, invite, refresher, &dialog_events, self) != 0) {
		destroy(self);
		return;
	}
	self->leg = leg_invite(node, function, message_ref(invitation), &leg_events, self);
	if (!self->leg)
		sip_leg_break(self, REFUSAL_NO_MEMORY);
}

void sip_leg_dial(struct sip_legs *legs, struct node *node, struct sip_stack *stack,
                  struct leg *leg, const struct message *invitation)
{
	struct sip_leg *self = create(legs, node);
	struct contact_text contact;

	if (!self) {
		leg_close(leg, NULL);
		return;
	}
	contact_to_sip(&contact, invitation);
	const struct sip_invitation request = {
		.target = invitation->target,
		.next_hop = invitation->next_hop,
		.from = invitation->asserted_identity ? invitation->asserted_identity : ANONYMOUS,
		.max_forwards = invitation->max_forwards - 1,
		.contact = contact.parameters,
	};
	self->leg = leg;
	self->has_contact = true;
	self->our_offer = message_ref(invitation);

	int err = sip_dialog_invite(&self->dialog, stack, &request, &dialog_events, self);
	if (err) {
		leg_close(leg,
		          refusal_message(
				  err == -ENOMEM ? REFUSAL_NO_MEMORY
						 : REFUSAL(480, "the next hop cannot be reached")));
		destroy(self);
		return;
	}
	leg_accept(leg, &leg_events, self);
	log_debug("call=%s invites %s at %s sip-call-id=%s", invitation->call_id,
	          invitation->target, invitation->next_hop, sip_dialog_call_id(self->dialog));
}
