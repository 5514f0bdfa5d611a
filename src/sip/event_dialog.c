#include "event_dialog.h"

#include <errno.h>

#include "mcptt/base/str.h"

static void report_end(void *owner)
{
	struct event_dialog *dialog = owner;

	dialog->ended(dialog->owner, dialog->end_status, dialog->end_cause);
}

void event_dialog_end(void *dialog, int status, const char *why)
{
	struct event_dialog *self = dialog;

	if (self->end_status)
		return;
	self->end_status = status;
	self->end_cause = why;
	task_queue(&self->report_end);
}

int event_dialog_init(struct event_dialog *dialog, const struct event_dialog_side *side,
                      const char *package, const char *id)
{
	dialog->stack = dialog->far.stack;
	dialog->side = side;
	dialog->far.resume = &dialog->resume;
	task_init(&dialog->resume, dialog->stack->loop, side->resume, dialog);
	task_init(&dialog->report_end, dialog->stack->loop, report_end, dialog);
	dialog->home = su_home_new(sizeof(*dialog->home));
	if (!dialog->home)
		return -ENOMEM;
	dialog->contact = far_end_contact(&dialog->far, dialog->home, "", "");
	dialog->event =
		sip_event_format(dialog->home, "%s%s%s", package, id ? ";id=" : "", id ? id : "");
	return dialog->contact && dialog->event ? 0 : -ENOMEM;
}

void event_dialog_free(struct event_dialog *dialog)
{
	task_cancel(&dialog->resume);
	task_cancel(&dialog->report_end);
	nta_outgoing_destroy(dialog->outgoing);
	nta_leg_destroy(dialog->leg);
	far_end_free(&dialog->far);
	su_home_unref(dialog->home);
}

void record_event_dialog(struct record *record, struct sip_stack *stack,
                         struct event_dialog *dialog, const struct event_dialog_side *side)
{
	const char *package = dialog->event ? dialog->event->o_type : NULL;
	const char *id = dialog->event ? dialog->event->o_id : NULL;

	record_far_end(record, stack, &dialog->far);
	record_nta_leg(record, stack, &dialog->leg, event_dialog_take_request, dialog);
	record_text(record, "event", &package);
	record_text(record, "event-id", &id);
	if (record_is_reading(record) && !record_failed(record) &&
	    (!package || event_dialog_init(dialog, side, package, id) != 0))
		record_fail(record, "its event is malformed");
}

void event_dialog_learn_target(struct event_dialog *dialog, const struct sip_received *message)
{
	const sip_contact_t *contact = received_target(message);
	const sip_contact_t *known = NULL;

	nta_leg_get_route(dialog->leg, NULL, &known);
	if (!contact || (known && url_cmp_all(known->m_url, contact->m_url) == 0))
		return;
	nta_leg_client_reroute(dialog->leg, NULL, contact, 0);
	far_end_touch(&dialog->far);
}

/* RFC 6665 8.2.1. A second subscription may not share the dialog (4.5.2). */
static bool is_our_event(const struct event_dialog *dialog, const sip_event_t *event)
{
	return event && str_equal_nocase(event->o_type, dialog->event->o_type) &&
	       str_equal(event->o_id, dialog->event->o_id);
}

static void dispatch(struct event_dialog *dialog, struct sip_received *request)
{
	static const struct sip_draft empty;
	sip_method_t method = request->sip->sip_request->rq_method;
	bool takes_notify = dialog->side->takes == sip_method_notify;

	if (method == sip_method_options && !dialog->end_status)
		sip_received_reply(request, 200, &empty);
	else if (method != dialog->side->takes && method != sip_method_cancel &&
	         !dialog->end_status)
		sip_received_refuse(request, 405, "the method is not supported in a subscription",
		                    takes_notify ? "Allow: NOTIFY, OPTIONS"
		                                 : "Allow: SUBSCRIBE, OPTIONS");
	else if (dialog->end_status || method == sip_method_cancel ||
	         !is_our_event(dialog, request->sip->sip_event))
		sip_received_refuse(request, 481, NO_SUCH_SUBSCRIPTION, NULL);
	else
		dialog->side->take_request(dialog, request);
}

int event_dialog_take_request(void *owner, nta_leg_t *leg, nta_incoming_t *transaction,
                              const sip_t *sip)
{
	struct event_dialog *dialog = owner;

	if (sip->sip_request->rq_method == sip_method_ack) {
		nta_incoming_destroy(transaction);
		return 0;
	}

	struct sip_received request = received_in_dialog(dialog->stack, transaction, sip);
	if (far_end_admits(&dialog->far, leg, &request) && screen_request(&request))
		dispatch(dialog, &request);
	received_release(&request);
	return 0;
}

static int take_response(void *owner, nta_outgoing_t *transaction, const sip_t *sip)
{
	struct event_dialog *dialog = owner;

	if (dialog->end_status)
		return 0;
	if (!nta_sip_is_internal(sip)) {
		far_end_note_life(&dialog->far);
	} else if (far_end_pause(&dialog->far, transaction)) {
		nta_outgoing_destroy(transaction);
		dialog->outgoing = NULL;
		dialog->side->take_back(dialog);
		return 0;
	}
	if (!far_end_retry(&dialog->far, dialog->leg, &dialog->outgoing, sip, take_response,
	                   dialog))
		exchange_take_response(dialog->stack, &dialog->outgoing, sip,
		                       &dialog->side->outcome, dialog);
	return 0;
}

int event_dialog_send(struct event_dialog *dialog, const struct sip_envelope *first,
                      const struct sip_draft *draft)
{
	sip_method_t method =
		dialog->side->takes == sip_method_notify ? sip_method_subscribe : sip_method_notify;
	sip_max_forwards_t max_forwards;

	if (sip_draft_failed(draft))
		return -ENOMEM;
	sip_max_forwards_init(&max_forwards)->mf_count = first ? first->max_forwards : 0;
	dialog->outgoing = far_end_send(&dialog->far, dialog->leg, take_response, dialog, method,
	                                NULL, first ? first->destination.target : NULL,
	                                TAG_IF(first, SIPTAG_MAX_FORWARDS(&max_forwards)),
	                                SIPTAG_CONTACT_STR(dialog->contact),
	                                SIPTAG_EVENT(dialog->event), DRAFT_TAGS(draft), TAG_END());
	return dialog->outgoing ? 0 : -EIO;
}
