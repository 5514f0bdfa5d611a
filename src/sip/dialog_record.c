/* An answered INVITE dialog in its owner's record. */
#include <string.h>

#include "dialog_private.h"

static void record_session(struct record *record, struct sip_dialog *dialog)
{
	struct session_timer *session = &dialog->session;

	record_u32(record, "session-expires", &session->interval);
	record_u32(record, "min-se", &session->min_se);
	record_bool(record, "we-refresh", &session->we_refresh);
	record_bool(record, "peer-has-timer", &session->peer_supports);
	record_timer(record, "session-due", &dialog->session_due);
	if (!session->interval || !session->min_se)
		record_fail(record, "it has no session interval");
}

static void record_contact(struct record *record, struct sip_dialog *dialog)
{
	struct sip_contact_parameters contact = dialog->contact;

	record_text(record, "contact-uri", &contact.uri);
	record_text(record, "contact-header", &contact.header);
	if (!record_is_reading(record))
		return;
	contact.uri = contact.uri ? contact.uri : "";
	contact.header = contact.header ? contact.header : "";
	if (sip_dialog_set_contact(dialog, &contact) != 0)
		record_fail(record, "out of memory");
}

/* The 2xx that waits for its ACK, or the refusal of a request that would be left waiting. */
static msg_t *response_owed(const struct sip_dialog *dialog)
{
	if (!dialog->incoming)
		return dialog->resumption ? msg_ref(dialog->resumption->response) : NULL;
	if (nta_incoming_status(dialog->incoming) >= 200)
		return nta_incoming_getresponse(dialog->incoming);

	msg_t *refusal =
		nta_incoming_create_response(dialog->incoming, SIP_500_INTERNAL_SERVER_ERROR);
	struct sip_draft draft = { 0 };
	sip_draft_header(&draft, "Retry-After: 1");
	sip_draft_warning(&draft, dialog->stack->domain, "the server has restarted");
	if (refusal &&
	    (sip_add_tl(refusal, sip_object(refusal), DRAFT_TAGS(&draft), TAG_END()) < 0 ||
	     sip_complete_message(refusal) < 0)) {
		msg_destroy(refusal);
		refusal = NULL;
	}
	sip_draft_free(&draft);
	return refusal;
}

static void save_response(struct record *record, const struct sip_dialog *dialog)
{
	msg_t *response = response_owed(dialog);
	size_t length = 0;

	if (!response)
		return;

	char *bytes = msg_serialize(response, NULL) == 0
	                      ? msg_as_string(dialog->home, response, NULL, 0, &length)
	                      : NULL;
	if (bytes)
		record_bytes(record, "response", &(const char *){ bytes }, &length);
	su_free(dialog->home, bytes);
	msg_destroy(response);
}

static void restore_response(struct record *record, struct sip_dialog *dialog)
{
	const char *bytes = NULL;
	size_t length = 0;

	record_bytes(record, "response", &bytes, &length);
	if (!length)
		return;
	dialog->resumption->response =
		msg_make(dialog->stack->parser, MSG_DO_EXTRACT_COPY, bytes, (ssize_t)length);

	const sip_t *sip = sip_object(dialog->resumption->response);
	if (!sip || !sip->sip_status || !sip->sip_via || !sip->sip_cseq)
		record_fail(record, "its response is malformed");
}

static void record_open_invite(struct record *record, struct sip_dialog *dialog)
{
	bool inviting =
		dialog->outgoing && nta_outgoing_method(dialog->outgoing) == sip_method_invite;
	bool unsettled = dialog->unsettled || inviting ||
	                 (dialog->incoming && nta_incoming_status(dialog->incoming) < 200);
	struct open_invite invite = { 0 };

	if (inviting)
		invite = (struct open_invite){ nta_outgoing_branch(dialog->outgoing),
			                       nta_outgoing_cseq(dialog->outgoing) };
	record_bool(record, "unsettled", &unsettled);
	record_text(record, "open-branch", &invite.branch);
	record_u32(record, "open-cseq", &invite.cseq);
	if (!record_is_reading(record))
		return;
	dialog->unsettled = unsettled;
	invite.branch = su_strdup(dialog->home, invite.branch);
	dialog->resumption->invite = invite;
}

static void describe(struct sip_dialog *dialog, struct record *record)
{
	record_far_end(record, dialog->stack, &dialog->far);
	record_nta_leg(record, dialog->stack, &dialog->leg, dialog_take_request, dialog);
	record_bool(record, "we-invited", &dialog->we_invited);
	record_bool(record, "peer-allows-update", &dialog->peer_allows_update);
	record_bool(record, "watched", &dialog->probe.regular);
	record_contact(record, dialog);
	record_session(record, dialog);
	record_open_invite(record, dialog);
	if (record_is_reading(record))
		restore_response(record, dialog);
	else
		save_response(record, dialog);
}

static struct sip_dialog *restore(struct record *record, struct sip_stack *stack,
                                  const struct sip_dialog_events *events, void *owner)
{
	struct sip_dialog *dialog = dialog_new(stack, events, owner);
	const char *call_id = NULL;

	if (dialog && dialog_prepare_resumption(dialog)) {
		describe(dialog, record);
		record_text(record, "call-id", &call_id);
		dialog->call_id = su_strdup(dialog->home, call_id);
	}
	if (!dialog || !dialog->call_id)
		record_fail(record, "out of memory");
	if (!dialog || record_failed(record)) {
		if (dialog)
			dialog_free(dialog);
		return NULL;
	}
	dialog->state = DIALOG_ESTABLISHED;
	dialog->far.resume = &dialog->advance;
	if (!timer_running(&dialog->session_due)) /* our refresh was due, or under way */
		timer_start(&dialog->session_due, survival_next_turn(stack));
	dialog_check_once(dialog);
	task_queue(&dialog->advance);
	return dialog;
}

void record_sip_dialog(struct record *record, const char *name, struct sip_stack *stack,
                       struct sip_dialog **dialog, const struct sip_dialog_events *events,
                       void *owner)
{
	if (!record_enter(record, name, *dialog != NULL))
		return;
	if (record_is_reading(record))
		*dialog = restore(record, stack, events, owner);
	else if (*dialog)
		describe(*dialog, record);
	record_leave(record);
}

void sip_dialog_keep_in(struct sip_dialog *dialog, struct stored *stored)
{
	dialog->far.stored = stored;
	dialog->far.resume = &dialog->advance;
}
