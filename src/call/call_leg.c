#include "call_leg.h"

#include <stdlib.h>

#include "from_sip.h"
#include "mcptt/base/log.h"
#include "mcptt/base/str.h"
#include "mcptt/call/call_type.h"
#include "mcptt/call/ledger.h"
#include "mcptt/call/route.h"
#include "to_sip.h"

static void release(void *owner)
{
	struct call_leg *self = owner;

	negotiation_free(&self->negotiation);
	message_unref(self->our_offer);
	message_unref(self->their_offer);
	for (size_t i = 0; self->held_info && i < INFO_KIND_COUNT; i++)
		sip_draft_free(&self->held_info[i]);
	free(self->held_info);
	directory_unref(self->borrowed);
	free(self->party);
}

bool call_leg_is_established(const struct call_leg *self)
{
	return self->negotiation.ours != NULL;
}

static void set_our_offer(struct call_leg *self, const struct message *offer)
{
	message_keep(&self->our_offer, offer);
	directory_unref(self->borrowed);
	self->borrowed = offer ? directory_ref(gateway_leg_directory(&self->base)) : NULL;
}

static int status_of(const struct message *message)
{
	return message->names_holder ? message->status : status_to_sip(message->status);
}

static void write_message(const struct call_leg *self, struct sip_draft *draft,
                          const struct message *message, const struct text *sdp)
{
	const char *domain = gateway_leg_directory(&self->base)->domain;

	passed_status_to_sip(draft, message, status_of(message), domain);
	message_to_sip(draft, message, sdp, domain);
}

/* TS 24.379 11.1.1.4.2 and 11.1.6 */
static void explain_release(struct call_leg *self, const struct message *reason)
{
	const struct message content = { .info = reason->info };
	struct sip_draft draft = { 0 };

	body_to_sip(&draft, &content, NULL);
	sip_dialog_add_to_bye(self->dialog, &draft);
	sip_draft_free(&draft);
}

/* A member list that the peer could not take whole is left out, and the refusal stands. */
static void write_refusal(const struct call_leg *self, struct sip_draft *draft,
                          const struct message *reason)
{
	write_message(self, draft, reason, NULL);
	if (!reason->refused_group || (reason->recipients.count <= RESOURCE_LIST_MAX_ENTRIES &&
	                               sip_dialog_refusal_fits(self->dialog, draft)))
		return;

	struct message plain = *reason;
	plain.recipients.count = 0;
	message_add_warning(&plain, "the member list is too large to be sent");
	sip_draft_free(draft);
	write_message(self, draft, &plain, NULL);
}

/* The dialog winds down alone. */
static void end_dialog(void *owner, const struct message *reason)
{
	struct call_leg *self = owner;
	struct sip_draft draft = { 0 };

	if (reason->info.release_reason)
		explain_release(self, reason);
	if (reason->answered_elsewhere)
		sip_dialog_completed_elsewhere(self->dialog);
	if (!call_leg_is_established(self))
		write_refusal(self, &draft, reason);
	sip_dialog_end(self->dialog, status_of(reason), &draft);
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

	if (call_leg_is_established(self) || !self->reply_owed)
		return true;
	self->session = response->session;
	contact_to_sip(&contact, response);
	return sip_dialog_set_contact(self->dialog, &contact.parameters) == 0;
}

bool call_leg_respond(struct call_leg *self, const struct message *content,
                      const struct message *description, const struct message *layout)
{
	struct sip_draft draft = { 0 };
	/* RFC 3261 12.2.1.2: a 408 would make the peer end the call. */
	int status = content->status == 408 ? 504 : status_to_sip(content->status);
	bool sent = adopt_contact(self, content) &&
	            write_draft(self, &draft, content, description, layout) &&
	            sip_dialog_reply(self->dialog, status, &draft) == 0;
	sip_draft_free(&draft);
	if (!sent)
		gateway_leg_break(&self->base, REFUSAL(500, "a response could not be sent"));
	return sent;
}

static void send_progress(void *owner, const struct message *response)
{
	call_leg_respond(owner, response, NULL, NULL);
}

static void send_reply(void *owner, const struct message *reply)
{
	struct call_leg *self = owner;
	const struct message *answer = reply->status < 300 ? reply : NULL;

	if (self->reply_owed &&
	    !call_leg_respond(self, reply, self->reply_without_sdp ? NULL : answer,
	                      self->their_offer))
		return;
	if (answer)
		negotiation_agree(&self->negotiation,
		                  self->reply_owed ? answer : self->negotiation.ours,
		                  self->their_offer);
	self->awaits_ack = answer && self->reply_owed && !self->offered_by_update;
	if (answer && self->reply_owed && self->offered_by_update)
		leg_confirm(self->base.leg);
	if (answer)
		gateway_leg_keep(&self->base);
	self->reply_owed = false;
	message_keep(&self->their_offer, NULL);
}

static void send_offer(void *owner, const struct message *offer)
{
	struct call_leg *self = owner;

	set_our_offer(self, offer);
	self->our_offer_withdrawn = false;
	sip_dialog_modify(self->dialog, offer->rings);
}

static void withdraw_offer(void *owner)
{
	struct call_leg *self = owner;

	self->our_offer_withdrawn = true;
	if (!sip_dialog_withdraw(self->dialog))
		return;
	set_our_offer(self, NULL);
	leg_reply(self->base.leg, message_refusal(487, NULL, "the offer was withdrawn"));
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
	if (!call_leg_is_established(self))
		invitation_to_sip(draft, offer);
	return write_draft(self, draft, offer, offer, self->negotiation.theirs);
}

/* From the peer to the function. */

static void take_progress(void *owner, const struct sip_received *response)
{
	struct call_leg *self = owner;
	struct refusal fault;
	struct message *progress = message_from_sip(response, &fault);

	if (progress && progress->sdp)
		negotiation_keep_early(&self->negotiation, sip_received_remote_tag(response),
		                       progress);
	leg_progress(self->base.leg, progress);
}

/* NULL if the response holds no answer: the leg is then broken and gone. */
static struct message *agree_on_answer(struct call_leg *self, const struct sip_received *response)
{
	struct refusal fault;
	struct message *answer = message_from_sip(response, &fault);
	const struct message *early =
		negotiation_early(&self->negotiation, sip_received_remote_tag(response));

	if (!fault.status && !answer->sdp && early) {
		answer->sdp = early->sdp;
		answer->learn_media_from = early->learn_media_from;
		message_borrow(answer, early);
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
	gateway_leg_keep(&self->base);
	set_our_offer(self, NULL);
	return answer;
}

static void take_answer(void *owner, const struct sip_received *response)
{
	struct call_leg *self = owner;
	struct message *answer = agree_on_answer(self, response);

	if (answer)
		leg_answer(self->base.leg, answer);
}

static void take_outcome(void *owner, const struct sip_received *response)
{
	struct call_leg *self = owner;
	bool success = sip_received_status(response) < 300;
	struct refusal fault;

	if (!self->our_offer_sent) {
		if (success)
			call_leg_take_refresh_answer(self, response);
		return;
	}
	if (success) {
		struct message *answer = agree_on_answer(self, response);

		if (answer)
			leg_reply(self->base.leg, answer);
		return;
	}
	set_our_offer(self, NULL);
	leg_reply(self->base.leg,
	          sip_received_status(response) == 487 && !self->our_offer_withdrawn
	                  ? refusal_message(REFUSAL(408, "the offer was not answered in time"))
	                  : message_from_sip(response, &fault));
}

/* The mcptt-info of a server's BYE may say why. One that cannot be read is no reason to stay. */
static struct message *reason_of_bye(const struct sip_received *bye, int status)
{
	struct message *reason = message_new(status);
	struct refusal fault;
	struct message *content =
		reason && sip_received_is_trusted(bye) && sip_received_body(bye).length
			? message_from_sip(bye, &fault)
			: NULL;

	if (content) {
		reason->info = content->info;
		message_borrow(reason, content);
	}
	message_unref(content);
	return reason;
}

/*
 * The client's 200 may cross our own CANCEL, and then the BYE must say why (TS 24.379 11.1.1.4.2).
 */
static struct message *reason_of_cancel(const struct sip_received *cancel, int status)
{
	struct message *reason = message_new(status);

	if (reason && sip_received_is_trusted(cancel) && sip_received_completed_elsewhere(cancel)) {
		reason->answered_elsewhere = true;
		reason->info.release_reason = RELEASE_REASON_NOT_SELECTED;
	}
	return reason;
}

static struct message *reason_of_end(const struct sip_received *last, int status)
{
	struct refusal fault;

	if (!last)
		return message_new(status);
	if (sip_received_status(last))
		return message_from_sip(last, &fault);
	return sip_received_is(last, "BYE") ? reason_of_bye(last, status)
	                                    : reason_of_cancel(last, status);
}

static void dialog_ended(void *owner, int status, const char *why, const struct sip_received *last)
{
	struct call_leg *self = owner;
	struct message *reason = reason_of_end(last, status);

	if (reason) {
		reason->cause = why;
		/* The caller is told why we, not the callee, gave up. */
		if (!last && status != 487)
			message_add_warning(reason, why);
	}
	gateway_leg_close(&self->base, reason);
	gateway_leg_free(&self->base);
}

const struct sip_dialog_events call_leg_dialog_events = {
	.compose = compose,
	.progress = take_progress,
	.answered = take_answer,
	.modified = take_outcome,
	.modify = call_leg_take_offer,
	.informed = call_leg_take_info,
	.referred = call_leg_take_refer,
	.acknowledged = call_leg_take_ack,
	.ended = dialog_ended,
};

/* A party that vanishes from a group call keeps its place, and nobody else can hang up for it. */
static void watch_if_in_group(struct call_leg *self, const struct message *invitation)
{
	if (call_type_is_group(call_type_of(invitation)) || invitation->target_session.text[0] ||
	    invitation->destination.plain)
		sip_dialog_watch(self->dialog);
}

static int accept_invite(void *owner, struct sip_received *invite, struct message *invitation,
                         enum function function)
{
	/* TS 24.379 6.3.2.2.4.2: towards a controlling function, the terminating side refreshes. */
	enum sip_refresher refresher =
		function == FUNCTION_TERMINATING ? SIP_REFRESHER_UAS : SIP_REFRESHER_UAC;
	struct call_leg *self = owner;

	self->their_offer = message_ref(invitation);
	self->reply_owed = true;

	int err =
		sip_dialog_accept(&self->dialog, invite, refresher, &call_leg_dialog_events, self);
	if (err)
		return err;
	sip_dialog_keep_in(self->dialog, &self->base.stored);
	invitation->dialog_id = sip_dialog_replaces(self->dialog, &invitation->arena);
	invitation->our_contact = sip_dialog_contact_uri(self->dialog, &invitation->arena);
	invitation->arena.failed |= !str_replace(&self->party, invitation->asserted_identity);
	if (function ==
	    FUNCTION_IWF) /* nothing in a radio's INVITE tells what kind of call it is */
		sip_dialog_watch(self->dialog);
	else if (!route_is_pre_establishing(self->base.gateway->node, invitation))
		watch_if_in_group(self, invitation);
	return 0;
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
	self->session = invitation->session;
	set_our_offer(self, invitation);

	int err = sip_dialog_invite(&self->dialog, self->base.gateway->stack, &request,
	                            &call_leg_dialog_events, self);
	if (err)
		return err;
	sip_dialog_keep_in(self->dialog, &self->base.stored);
	watch_if_in_group(self, invitation);
	ledger_note_dialog(self->base.gateway->node->ledger, invitation,
	                   sip_dialog_call_id(self->dialog));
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
		.notified = call_leg_send_info,
		.modify = send_offer,
		.modified = send_reply,
		.withdrawn = withdraw_offer,
		.closed = gateway_leg_closed,
	},
	.accept = accept_invite,
	.dial = dial,
	.end = end_dialog,
	.release = release,
	.stored = GATEWAY_LEG_STORED_AS("sip-call"),
	.record = call_leg_record,
};
