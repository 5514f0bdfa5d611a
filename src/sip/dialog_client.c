/* The requests that we send in a dialog. */
#include <errno.h>

#include "dialog_private.h"
#include "mcptt/base/random.h"
#include "verbatim.h"

void dialog_forget_outgoing(struct sip_dialog *dialog)
{
	nta_outgoing_destroy(dialog->outgoing);
	dialog->outgoing = NULL;
	dialog->reinvite_cancelled = false;
	timer_stop(&dialog->outgoing_limit);
	dialog_advance(dialog);
}

static nta_outgoing_t *send_first_invite(struct sip_dialog *dialog, struct sip_draft *draft)
{
	nta_outgoing_t *transaction = NULL;
	sip_max_forwards_t max_forwards;
	struct verbatim headers;

	sip_max_forwards_init(&max_forwards)->mf_count = dialog->max_forwards;
	verbatim_take(&headers, draft);
	if (!sip_draft_failed(draft))
		transaction = far_end_send(&dialog->far, dialog->leg, dialog_take_response, dialog,
		                           SIP_METHOD_INVITE, dialog->target,
		                           SIPTAG_MAX_FORWARDS(&max_forwards),
		                           VERBATIM_TAG(&headers), DRAFT_TAGS(draft), TAG_END());
	verbatim_free(&headers);
	return transaction;
}

/* While an offer waits for its turn, what is under way is a refresh. */
bool dialog_is_ringing(const struct sip_dialog *dialog)
{
	return dialog->offer == OFFER_RINGS && !dialog->wants_offer;
}

/* Sends the first INVITE, a re-INVITE, or an UPDATE that only refreshes the session. */
int dialog_send_request(struct sip_dialog *dialog, sip_method_t method)
{
	bool first = dialog->state == DIALOG_CALLING;
	struct sip_draft draft = { 0 };

	if (method == sip_method_invite)
		dialog->wants_offer = false;
	dialog_describe(dialog, &draft);
	session_timer_write_request(&dialog->session, first, &draft);
	bool composed =
		method == sip_method_update || dialog->events->compose(dialog->owner, &draft);
	if (composed && !sip_draft_failed(&draft))
		dialog->outgoing = first ? send_first_invite(dialog, &draft)
		                         : far_end_send(&dialog->far, dialog->leg,
		                                        dialog_take_response, dialog, method, NULL,
		                                        NULL, DRAFT_TAGS(&draft), TAG_END());
	sip_draft_free(&draft);
	if (!dialog->outgoing)
		return -EIO;
	far_end_touch(&dialog->far);
	/* After a provisional response nta would wait for ever. */
	timer_start(&dialog->outgoing_limit, first || dialog_is_ringing(dialog)
	                                             ? dialog->stack->config.ring_timeout
	                                             : stack_patience(dialog->stack));
	return 0;
}

static int create_leg(struct sip_dialog *dialog, const struct sip_invitation *invitation)
{
	const struct sip_destination *destination = &invitation->destination;
	su_home_t *home = dialog->home;
	char call_id[27];

	random_token(call_id, sizeof(call_id));
	struct invite_tag tag = survival_invite_tag(dialog->stack, call_id, &dialog->far.address);
	char *from = su_strcat_all(home, "<", invitation->from, ">;tag=", tag.text, NULL);
	char *to = su_strcat_all(home, "<", destination->to ? destination->to : destination->target,
	                         ">", NULL);
	dialog->call_id = su_strdup(home, call_id);
	dialog->target = su_strdup(home, destination->target);
	dialog->max_forwards = invitation->max_forwards;
	if (!from || !to || !dialog->call_id || !dialog->target)
		return -ENOMEM;
	dialog->leg = nta_leg_tcreate(dialog->stack->agent, dialog_take_request, dialog,
	                              SIPTAG_CALL_ID_STR(call_id), SIPTAG_FROM_STR(from),
	                              SIPTAG_TO_STR(to), TAG_END());
	su_free(home, from);
	su_free(home, to);
	return dialog->leg ? sip_dialog_set_contact(dialog, &invitation->contact) : -EINVAL;
}

int sip_dialog_invite(struct sip_dialog **out, struct sip_stack *stack,
                      const struct sip_invitation *invitation,
                      const struct sip_dialog_events *events, void *owner)
{
	struct sip_dialog *dialog = dialog_new(stack, events, owner);

	if (!dialog)
		return -ENOMEM;
	dialog->state = DIALOG_CALLING;
	dialog->we_invited = true;

	int err = far_end_towards(&dialog->far, stack, &invitation->destination);
	if (!err)
		err = create_leg(dialog, invitation);
	if (!err)
		err = dialog_send_request(dialog, sip_method_invite);
	if (err) {
		dialog_free(dialog);
		return err;
	}
	*out = dialog;
	return 0;
}

void dialog_send_modification(struct sip_dialog *dialog)
{
	/* RFC 4028 7.4 */
	bool update = !dialog->wants_offer && !dialog->unsettled && dialog->peer_allows_update;

	dialog->wants_refresh = false;
	if (dialog_send_request(dialog, update ? sip_method_update : sip_method_invite) != 0)
		dialog_abandon(dialog, 500, "a request could not be sent", NULL);
}

int sip_dialog_inform(struct sip_dialog *dialog, const struct sip_draft *draft)
{
	if (!dialog_is_answered(dialog))
		return -ENOTCONN;
	if (sip_draft_failed(draft))
		return -ENOMEM;

	return dialog_send_errand(dialog, SIP_METHOD_INFO, DRAFT_TAGS(draft), TAG_END()) ? 0 : -EIO;
}

void dialog_send_cancel(struct sip_dialog *dialog)
{
	static const char reason[] = "SIP;cause=200;text=\"Call completed elsewhere\"";

	dialog->state = DIALOG_CANCELLED;
	far_end_cancel(&dialog->far, dialog->outgoing, dialog->completed_elsewhere ? reason : NULL);
	timer_start(&dialog->outgoing_limit, stack_patience(dialog->stack)); /* RFC 3261 9.1 */
}

static int take_bye_response(void *owner, nta_outgoing_t *transaction, const sip_t *sip)
{
	struct sip_dialog *dialog = owner;

	if (nta_outgoing_status(transaction) >= 200 &&
	    !far_end_retry(&dialog->far, dialog->leg, &dialog->bye, sip, take_bye_response,
	                   dialog)) {
		nta_outgoing_destroy(transaction);
		dialog->bye = NULL;
		dialog_advance(dialog);
	}
	return 0;
}

void dialog_send_bye(struct sip_dialog *dialog)
{
	dialog->bye = far_end_send(&dialog->far, dialog->leg, take_bye_response, dialog,
	                           SIP_METHOD_BYE, NULL, DRAFT_TAGS(&dialog->bye_draft), TAG_END());
}

/* RFC 3261 9.1. A peer that has responded at all is there, and the call may outlive the offer. */
bool dialog_cancel_reinvite(struct sip_dialog *dialog)
{
	if (dialog->state != DIALOG_ESTABLISHED || dialog->reinvite_cancelled ||
	    nta_outgoing_method(dialog->outgoing) != sip_method_invite ||
	    nta_outgoing_status(dialog->outgoing) < 100)
		return false;
	dialog->reinvite_cancelled = true;
	far_end_cancel(&dialog->far, dialog->outgoing, NULL);
	timer_start(&dialog->outgoing_limit, stack_patience(dialog->stack));
	return true;
}

void dialog_outgoing_timed_out(void *owner)
{
	struct sip_dialog *dialog = owner;

	if (dialog->state == DIALOG_CALLING || dialog->state == DIALOG_PROCEEDING) {
		dialog_abandon(dialog, 408, "the invitation was not answered in time", NULL);
		return;
	}
	if (dialog_is_ringing(dialog) && dialog->events) {
		sip_dialog_withdraw(dialog);
		timer_start(&dialog->outgoing_limit, stack_patience(dialog->stack));
		return;
	}
	if (dialog_cancel_reinvite(dialog))
		return;
	if (dialog->state == DIALOG_CANCELLED)
		dialog->state = DIALOG_ENDED;
	dialog_forget_outgoing(dialog);
	dialog_abandon(dialog, 408, "a request in the dialog got no final response", NULL);
}
