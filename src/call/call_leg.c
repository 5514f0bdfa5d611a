/* The leg of a call: an INVITE dialog stands for its other end. */
#include "from_sip.h"
#include "gateway_leg.h"
#include "mcptt/base/log.h"
#include "mcptt/call/call_type.h"
#include "mcptt/sip/dialog.h"
#include "negotiation.h"
#include "to_sip.h"

struct call_leg {
	struct gateway_leg base;
	struct sip_dialog *dialog;
	struct negotiation negotiation;

	/* The function's invitation or offer, until the peer's final response. */
	const struct message *our_offer;
	bool our_offer_sent; /* else the INVITE that is under way only refreshes the session */
	const struct message *early_answer; /* RFC 3262 5: the 2xx need not repeat it */

	/* The peer's, until the function's reply. */
	const struct message *their_offer;
	bool reply_owed;        /* else it came as an answer, and nobody waits for the reply */
	bool reply_without_sdp; /* to an UPDATE that had none */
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
	if (content->status < 300)
		sip_draft_header(draft, RECV_INFO_HEADER);
	write_message(self, draft, content, sdp);
	return true;
}

/* The answer settles our Contact: a provisional response may not know the session yet. */
static bool adopt_contact(struct call_leg *self, const struct message *response)
{
	struct contact_text contact;

	if (is_established(self) || !self->reply_owed)
		return true;
	contact_to_sip(&contact, response);
	return sip_dialog_set_contact(self->dialog, &contact.parameters) == 0;
}

/* False if the leg broke instead, and is gone. */
static bool respond(struct call_leg *self, const struct message *content,
                    const struct message *description, const struct message *layout)
{
	struct sip_draft draft = { 0 };
	bool sent = adopt_contact(self, content) &&
	            write_draft(self, &draft, content, description, layout) &&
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

	if (self->reply_owed &&
	    !respond(self, reply, self->reply_without_sdp ? NULL : answer, self->their_offer))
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

/* RFC 6086 4.2.1. The call goes on if it cannot be sent. */
static void send_info(void *owner, const struct message *info)
{
	struct call_leg *self = owner;
	struct sip_draft draft = { 0 };

	sip_draft_header(&draft, "Info-Package: " INFO_PACKAGE);
	sip_draft_header(&draft, "Content-Disposition: Info-Package");
	body_to_sip(&draft, info, NULL);
	if (sip_dialog_inform(self->dialog, &draft) != 0)
		log_info("an INFO could not be sent sip-call-id=%s",
		         sip_dialog_call_id(self->dialog));
	sip_draft_free(&draft);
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
static bool is_refresh(const struct call_leg *self, const struct message *offer)
{
	return !changes_priority(&offer->info) &&
	       (!offer->sdp || negotiation_repeats(&self->negotiation, offer));
}

static void take_offer(void *owner, const struct sip_received *request)
{
	static const struct message ok = { .status = 200 };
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
	self->answer_in_ack = !offer->sdp && sip_received_is(request, "INVITE");
	self->reply_without_sdp = !offer->sdp && !self->answer_in_ack;
	if (is_refresh(self, offer)) {
		message_unref(offer);
		respond(self, &ok, self->reply_without_sdp ? NULL : self->negotiation.ours,
		        self->negotiation.theirs);
		return;
	}
	if (!offer->sdp)
		negotiation_restate(&self->negotiation, offer);
	self->reply_owed = true;
	message_keep(&self->their_offer, offer);
	leg_modify(self->base.leg, offer);
}

/* RFC 6086 4.2.2. An INFO with no package and no body only asks whether we are there. */
static void take_info(void *owner, struct sip_received *request)
{
	static const struct sip_draft empty;
	struct call_leg *self = owner;
	const char *package = sip_received_extension(request, "Info-Package");
	struct refusal fault;

	if (package && !header_is(package, INFO_PACKAGE)) {
		sip_received_refuse(request, 469, "the Info Package is not supported",
		                    RECV_INFO_HEADER);
		return;
	}

	struct message *info = message_from_sip(request, &fault);
	bool has_info = !fault.status && !mcptt_info_is_empty(&info->info);
	if (!fault.status && !has_info && info->other_part_count > 0)
		fault = REFUSAL(415, "the Content-Type is not supported");
	if (fault.status)
		refuse_request(request, fault);
	else
		sip_received_reply(request, 200, &empty);
	if (has_info)
		leg_notify(self->base.leg, message_ref(info));
	message_unref(info);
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
	.informed = take_info,
	.acknowledged = take_ack,
	.ended = dialog_ended,
};

/* A party that vanishes from a group call keeps its place, and nobody else can hang up for it. */
static void watch_if_in_group(struct call_leg *self, const struct message *invitation)
{
	if (call_type_of(invitation) != CALL_PRIVATE || invitation->target_session.text[0])
		sip_dialog_watch(self->dialog);
}

static int accept_invite(void *owner, struct sip_received *invite, const struct message *invitation,
                         enum function function)
{
	/* TS 24.379 6.3.2.2.4.2: towards a controlling function, the terminating side refreshes. */
	enum sip_refresher refresher =
		function == FUNCTION_TERMINATING ? SIP_REFRESHER_UAS : SIP_REFRESHER_UAC;
	struct call_leg *self = owner;

	self->their_offer = message_ref(invitation);
	self->reply_owed = true;

	int err = sip_dialog_accept(&self->dialog, invite, refresher, &dialog_events, self);
	if (!err)
		watch_if_in_group(self, invitation);
	return err;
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
	self->our_offer = message_ref(invitation);

	int err = sip_dialog_invite(&self->dialog, self->base.gateway->stack, &request,
	                            &dialog_events, self);
	if (err)
		return err;
	watch_if_in_group(self, invitation);
	log_debug("call=%s invites %s at %s sip-call-id=%s", invitation->call_id,
	          envelope->destination.target, envelope->destination.next_hop,
	          sip_dialog_call_id(self->dialog));
	return 0;
}

const struct gateway_leg_kind call_leg_kind = {
	.size = sizeof(struct call_leg),
	.events = {
		.progress = send_progress,
		.answered = send_reply,
		.notified = send_info,
		.modify = send_offer,
		.modified = send_reply,
		.closed = gateway_leg_closed,
	},
	.accept = accept_invite,
	.dial = dial,
	.end = end_dialog,
	.release = release,
};
