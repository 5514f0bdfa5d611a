/* The requests that we receive in a dialog, and our responses. */
#include <errno.h>
#include <stdio.h>

#include "dialog_private.h"
#include "flow.h"
#include "mcptt/base/random.h"
#include "verbatim.h"

enum {
	LARGEST_UDP_PAYLOAD = 65507, /* over IPv4 */
	OWN_HEADERS_MAX = 1024,      /* the status line, and what the stack adds to a response */
};

static const struct sip_draft empty_draft;

void dialog_close_incoming(struct sip_dialog *dialog, int status, const struct sip_draft *draft)
{
	if (!dialog->incoming)
		return;
	if (!draft)
		draft = &empty_draft;
	if (nta_incoming_status(dialog->incoming) < 200)
		nta_incoming_treply(dialog->incoming, status, sip_status_phrase(status),
		                    DRAFT_TAGS(draft), TAG_END());
	nta_incoming_destroy(dialog->incoming);
	dialog->incoming = NULL;
}

/* The response repeats some of the request's headers, so there must be room for all of them. */
bool sip_dialog_refusal_fits(const struct sip_dialog *dialog, const struct sip_draft *draft)
{
	msg_t *request = dialog->incoming ? nta_incoming_getrequest(dialog->incoming) : NULL;
	size_t size = OWN_HEADERS_MAX + draft->headers.length + draft->body.length;

	if (request) {
		size += msg_size(request);
		msg_destroy(request);
	}
	return size <= LARGEST_UDP_PAYLOAD;
}

/* An ACK cannot be challenged, so the body of a stranger's is not looked at. */
static void take_ack(struct sip_dialog *dialog, const sip_t *sip)
{
	struct sip_received ack = received_wrap(
		dialog->stack, nta_incoming_getrequest_ackcancel(dialog->incoming), sip);

	dialog_close_incoming(dialog, 500, NULL);
	if (dialog->state == DIALOG_ANSWERED)
		dialog->state = DIALOG_ESTABLISHED;
	dialog_advance(dialog);
	if (!sip)
		dialog_abandon(dialog, 408, "no ACK came", NULL); /* RFC 3261 13.3.1.4 */
	else if (dialog->events)
		dialog->events->acknowledged(dialog->owner,
		                             far_end_sent(&dialog->far, &ack) ? &ack : NULL);
	received_release(&ack);
}

static void take_cancel(struct sip_dialog *dialog, const sip_t *sip)
{
	struct sip_received cancel = received_wrap(
		dialog->stack, nta_incoming_getrequest_ackcancel(dialog->incoming), sip);

	dialog_abandon(dialog, 487, "the caller cancelled", &cancel);
	received_release(&cancel);
}

static void take_withdrawal(struct sip_dialog *dialog)
{
	if (!dialog->events || !dialog->events->withdrawn ||
	    nta_incoming_status(dialog->incoming) >= 200)
		return;
	dialog_close_incoming(dialog, 487, NULL);
	dialog_advance(dialog);
	dialog->events->withdrawn(dialog->owner);
}

/* RFC 3262 3. Even a 2xx has to wait for the PRACK of a response with a body. */
static void give_up_on_prack(struct sip_dialog *dialog)
{
	static const char why[] = "no PRACK came";
	struct sip_draft draft = { 0 };

	sip_draft_warning(&draft, dialog->stack->domain, why);
	nta_incoming_treply(dialog->incoming, SIP_504_GATEWAY_TIME_OUT, DRAFT_TAGS(&draft),
	                    TAG_END());
	sip_draft_free(&draft);
	dialog->state = DIALOG_ENDED;
	dialog_abandon(dialog, 504, why, NULL);
}

/* `sip` is NULL when the wait for PRACK or ACK is over. */
static int take_ack_or_cancel(void *owner, nta_incoming_t *transaction, const sip_t *sip)
{
	struct sip_dialog *dialog = owner;

	if (!sip && dialog->progress.unacknowledged && dialog->state != DIALOG_ESTABLISHED &&
	    nta_incoming_status(transaction) < 200)
		give_up_on_prack(dialog);
	else if (!sip || sip->sip_request->rq_method == sip_method_ack)
		take_ack(dialog, sip);
	else if (dialog->state == DIALOG_INVITED)
		take_cancel(dialog, sip);
	else
		take_withdrawal(dialog);
	return 0;
}

struct sip_dialog *dialog_of_incoming(nta_incoming_t *transaction)
{
	return nta_incoming_magic(transaction, take_ack_or_cancel);
}

/* Makes the request the one that waits for the owner's reply. */
static void hold_request(struct sip_dialog *dialog, struct sip_received *request)
{
	dialog->incoming = request->transaction;
	request->transaction = NULL;
	nta_incoming_bind(dialog->incoming, take_ack_or_cancel, dialog);
	if (request->sip->sip_request->rq_method == sip_method_invite)
		nta_incoming_treply(dialog->incoming, SIP_100_TRYING, TAG_END());
}

/* RFC 3261 12.2.2 and RFC 4028 9: a re-INVITE or UPDATE refreshes the target and the session. */
static void read_refresh(struct sip_dialog *dialog, const struct sip_received *request)
{
	const sip_t *sip = request->sip;

	if (received_target(request))
		nta_leg_server_route(dialog->leg, sip->sip_to->a_tag ? NULL : sip->sip_record_route,
		                     sip->sip_contact);
	session_timer_read_request(&dialog->session, sip,
	                           dialog->stack->config.session_expires / 1000);
	dialog_learn_allowed(dialog, sip);
}

static int create_leg(struct sip_dialog *dialog, struct sip_received *invite)
{
	dialog->call_id = su_strdup(dialog->home, sip_received_call_id(invite));
	dialog->leg = far_end_accept_leg(invite, dialog_take_request, dialog);
	return dialog->call_id && dialog->leg ? far_end_of(&dialog->far, invite) : -ENOMEM;
}

int sip_dialog_accept(struct sip_dialog **out, struct sip_received *invite,
                      enum sip_refresher refresher, const struct sip_dialog_events *events,
                      void *owner)
{
	struct sip_stack *stack = invite->stack;
	struct sip_dialog *dialog = dialog_new(stack, events, owner);
	int err = dialog ? create_leg(dialog, invite) : -ENOMEM;

	if (err) {
		if (dialog)
			dialog_free(dialog);
		sip_received_refuse(invite, 500, "out of memory", NULL);
		return err;
	}

	dialog->state = DIALOG_INVITED;
	dialog->session.we_refresh = refresher == SIP_REFRESHER_UAS;
	dialog->progress.required = sip_has_feature(invite->sip->sip_require, "100rel");
	read_refresh(dialog, invite);
	hold_request(dialog, invite);
	*out = dialog;
	return 0;
}

/* A client, or a party behind NAT, can be answered only over the connection that it opened. */
static bool is_cut_off(const struct sip_dialog *dialog)
{
	tport_t *tport = nta_incoming_transport(dialog->stack->agent, dialog->incoming, NULL);
	bool closed = tport_is_secondary(tport) && !flow_is_open(tport);

	tport_unref(tport);
	return closed && dialog->far.on_flow;
}

static int send_once(struct sip_dialog *dialog, int status, struct sip_draft *draft)
{
	struct verbatim headers;
	int err = -ENOMEM;

	verbatim_take(&headers, draft);
	if (!sip_draft_failed(draft))
		err = nta_incoming_treply(dialog->incoming, status, sip_status_phrase(status),
		                          VERBATIM_TAG(&headers), DRAFT_TAGS(draft), TAG_END()) == 0
		              ? 0
		              : -EIO;
	verbatim_free(&headers);
	return err;
}

static int send_response(struct sip_dialog *dialog, int status, struct sip_draft *draft)
{
	if (sip_draft_failed(draft))
		return -ENOMEM;
	if (dialog->state == DIALOG_INVITED && is_cut_off(dialog))
		return -ENOTCONN;
	if (status < 200 && dialog->progress.required)
		return dialog_send_reliably(dialog, status, draft);
	return send_once(dialog, status, draft);
}

int sip_dialog_reply(struct sip_dialog *dialog, int status, const struct sip_draft *draft)
{
	bool success = status >= 200 && status < 300;
	bool refreshes = success && dialog->state != DIALOG_PROCEEDING;
	struct sip_draft whole = { 0 };

	if (status < 300)
		dialog_describe(dialog, &whole);
	if (refreshes)
		session_timer_write_response(&dialog->session, &whole);
	sip_draft_add(&whole, draft);
	int err = send_response(dialog, status, &whole);
	sip_draft_free(&whole);
	dialog_advance(dialog);
	if (err || status < 200)
		return err;

	if (dialog->state == DIALOG_INVITED)
		dialog->state = DIALOG_ANSWERED;
	if (success && draft->body.length)
		dialog->unsettled = false;
	if (refreshes)
		dialog_restart_session_timer(dialog);
	if (!success || nta_incoming_method(dialog->incoming) != sip_method_invite)
		dialog_close_incoming(dialog, status, NULL);
	return 0;
}

static bool is_early(const struct sip_dialog *dialog)
{
	return dialog->state != DIALOG_ANSWERED && dialog->state != DIALOG_ESTABLISHED &&
	       dialog->state != DIALOG_ENDED;
}

static void take_bye(struct sip_dialog *dialog, struct sip_received *request)
{
	sip_received_reply(request, 200, &empty_draft);
	/*
	 * A callee may not end an early dialog so (RFC 3261 15), and our INVITE is still to cancel.
	 */
	if (!is_early(dialog) || dialog->state == DIALOG_INVITED) {
		dialog_close_incoming(dialog, 487, NULL);
		dialog->state = DIALOG_ENDED;
	}
	dialog_abandon(dialog, 487, "BYE", request);
}

/* An UPDATE without a body has nothing for the owner, and cannot collide with an offer. */
static void take_bare_update(struct sip_dialog *dialog, struct sip_received *request)
{
	struct sip_draft draft = { 0 };

	if (dialog->contact.header)
		dialog_describe(dialog, &draft);
	if (!is_early(dialog)) {
		read_refresh(dialog, request);
		session_timer_write_response(&dialog->session, &draft);
		dialog_restart_session_timer(dialog);
	}
	sip_received_reply(request, 200, &draft);
	sip_draft_free(&draft);
}

/* RFC 3261 14.2 and RFC 3311 5.2 */
static void take_modification(struct sip_dialog *dialog, struct sip_received *request)
{
	bool we_are_inviting =
		dialog->outgoing && nta_outgoing_method(dialog->outgoing) == sip_method_invite;
	char retry_after[32];

	if (we_are_inviting) {
		sip_received_refuse(request, 491, "our own offer is still open", NULL);
		return;
	}
	if (dialog->incoming && nta_incoming_status(dialog->incoming) < 200) {
		snprintf(retry_after, sizeof(retry_after), "Retry-After: %u", random_u32() % 11);
		sip_received_refuse(request, 500, "an earlier offer has not been answered yet",
		                    retry_after);
		return;
	}
	/* The request shows that our 2xx arrived, though its ACK was lost or overtaken. */
	if (dialog->incoming) {
		dialog_close_incoming(dialog, 0, NULL);
		dialog->state = DIALOG_ESTABLISHED;
		dialog->events->acknowledged(dialog->owner, NULL);
	}
	dialog_finish_response(dialog, NULL);
	read_refresh(dialog, request);
	hold_request(dialog, request);
	if (dialog->events)
		dialog->events->modify(dialog->owner, request);
}

/* RFC 3311 5.1: a callee that has answered in a provisional response may offer again. */
static void take_early_update(struct sip_dialog *dialog, struct sip_received *request)
{
	hold_request(dialog, request);
	dialog->events->modify(dialog->owner, request);
}

static void take_options(struct sip_received *request)
{
	struct sip_draft draft = { 0 };

	stack_describe(request->stack, &draft);
	sip_received_reply(request, 200, &draft);
	sip_draft_free(&draft);
}

static void take_info_or_refer(struct sip_dialog *dialog, struct sip_received *request)
{
	if (!dialog_is_answered(dialog))
		sip_received_refuse(request, 403, "the call has not been answered yet", NULL);
	else if (request->sip->sip_request->rq_method == sip_method_info)
		dialog->events->informed(dialog->owner, request);
	else
		dialog->events->referred(dialog->owner, request);
}

static void dispatch(struct sip_dialog *dialog, struct sip_received *request)
{
	const sip_t *sip = request->sip;
	sip_method_t method = sip->sip_request->rq_method;

	dialog_note_life(dialog);
	if (method == sip_method_bye)
		take_bye(dialog, request);
	else if (method == sip_method_register || method == sip_method_publish ||
	         method == sip_method_message)
		sip_received_refuse(
			request, 405, "the method is not supported in a call",
			"Allow: INVITE, ACK, CANCEL, BYE, UPDATE, PRACK, OPTIONS, INFO, REFER");
	else if (!dialog->events || method == sip_method_cancel || method == sip_method_prack ||
	         method == sip_method_subscribe || method == sip_method_notify)
		sip_received_refuse(request, 481, "no such dialog or transaction", NULL);
	else if (method == sip_method_options)
		take_options(request);
	else if (method == sip_method_info || method == sip_method_refer)
		take_info_or_refer(dialog, request);
	else if (method == sip_method_update && !sip->sip_payload)
		take_bare_update(dialog, request);
	else if (method == sip_method_update && dialog->state == DIALOG_PROCEEDING)
		take_early_update(dialog, request);
	else
		take_modification(dialog, request);
}

int dialog_take_request(void *owner, nta_leg_t *leg, nta_incoming_t *transaction, const sip_t *sip)
{
	struct sip_dialog *dialog = owner;
	struct sip_received request = received_in_dialog(dialog->stack, transaction, sip);

	if (sip->sip_request->rq_method == sip_method_ack) { /* one that no transaction waits for */
		dialog_take_late_ack(dialog, &request);
		nta_incoming_destroy(transaction);
	} else if (far_end_admits(&dialog->far, leg, &request) && screen_request(&request)) {
		dispatch(dialog, &request);
	}
	received_release(&request);
	return 0;
}
