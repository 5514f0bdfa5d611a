/* The life of a dialog: what it does next, and how it ends. */
#include <errno.h>
#include <stdlib.h>

#include "dialog_private.h"

static void wind_down(struct sip_dialog *dialog)
{
	switch (dialog->state) {
	case DIALOG_CALLING: /* RFC 3261 9.1: no CANCEL before a provisional response */
	case DIALOG_CANCELLED:
	case DIALOG_ANSWERED: /* RFC 3261 15: no BYE before the ACK */
		break;
	case DIALOG_PROCEEDING:
		dialog_send_cancel(dialog);
		break;
	case DIALOG_INVITED:
		dialog_close_incoming(dialog, 487, NULL);
		dialog->state = DIALOG_ENDED;
		break;
	case DIALOG_ESTABLISHED:
		dialog_close_incoming(dialog, 487, NULL);
		dialog_send_bye(dialog);
		dialog->state = DIALOG_ENDED;
		break;
	case DIALOG_ENDED:
		break;
	}
	if (dialog->state == DIALOG_ENDED && !dialog->outgoing && !dialog->bye)
		dialog_free(dialog);
}

static void advance(void *owner)
{
	struct sip_dialog *dialog = owner;
	bool idle = dialog->state == DIALOG_ESTABLISHED && !dialog->outgoing && !dialog->incoming;

	pump_poke(&dialog->stack->pump);
	dialog_resume(dialog);
	if (dialog_must_wait(dialog))
		return;
	if (!dialog->events)
		wind_down(dialog);
	else if (dialog->state == DIALOG_INVITED)
		dialog_resume_progress(dialog);
	else if (dialog->offer == OFFER_WITHDRAWN)
		dialog_cancel_reinvite(dialog);
	else if (idle && (dialog->wants_offer || dialog->wants_refresh))
		dialog_send_modification(dialog);
}

void dialog_advance(struct sip_dialog *dialog)
{
	far_end_touch(&dialog->far);
	task_queue(&dialog->advance);
}

static void let_go(struct sip_dialog *dialog)
{
	dialog->events = NULL;
	dialog->far.stored = NULL;
	dialog_stop_probing(dialog);
	timer_stop(&dialog->session_due);
	dialog_advance(dialog);
}

void dialog_abandon(struct sip_dialog *dialog, int status, const char *why,
                    const struct sip_received *last)
{
	const struct sip_dialog_events *events = dialog->events;

	let_go(dialog);
	if (events)
		events->ended(dialog->owner, status, why, last);
}

void sip_dialog_add_to_bye(struct sip_dialog *dialog, const struct sip_draft *draft)
{
	sip_draft_add(&dialog->bye_draft, draft);
	if (sip_draft_failed(&dialog->bye_draft))
		sip_draft_free(&dialog->bye_draft);
}

void sip_dialog_completed_elsewhere(struct sip_dialog *dialog)
{
	dialog->completed_elsewhere = true;
}

void sip_dialog_end(struct sip_dialog *dialog, int status, const struct sip_draft *draft)
{
	if (dialog->state == DIALOG_INVITED) {
		dialog_close_incoming(dialog, status, draft);
		dialog->state = DIALOG_ENDED;
	}
	let_go(dialog);
}

void sip_dialog_modify(struct sip_dialog *dialog, bool rings)
{
	dialog->wants_offer = true;
	dialog->offer = rings ? OFFER_RINGS : OFFER_PLAIN;
	dialog_advance(dialog);
}

bool sip_dialog_withdraw(struct sip_dialog *dialog)
{
	bool unsent = dialog->wants_offer;

	dialog->wants_offer = false;
	dialog->offer = unsent ? OFFER_PLAIN : OFFER_WITHDRAWN;
	dialog_advance(dialog);
	return unsent;
}

/* RFC 4028 10 */
static void session_due(void *owner)
{
	struct sip_dialog *dialog = owner;

	if (!dialog->session.we_refresh) {
		dialog_abandon(dialog, 408, "the session was not refreshed", NULL);
		return;
	}
	dialog->wants_refresh = true;
	dialog_advance(dialog);
}

void dialog_restart_session_timer(struct sip_dialog *dialog)
{
	dialog->wants_refresh = false;
	far_end_touch(&dialog->far);
	if (dialog->events)
		timer_start(&dialog->session_due, session_timer_delay(&dialog->session));
}

struct sip_dialog *dialog_new(struct sip_stack *stack, const struct sip_dialog_events *events,
                              void *owner)
{
	struct sip_dialog *dialog = calloc(1, sizeof(*dialog));

	if (!dialog)
		return NULL;
	dialog->home = su_home_new(sizeof(*dialog->home));
	if (!dialog->home) {
		free(dialog);
		return NULL;
	}
	dialog->stack = stack;
	dialog->events = events;
	dialog->owner = owner;
	dialog->session.interval = stack->config.session_expires / 1000;
	dialog->session.min_se = stack->config.min_se / 1000;
	task_init(&dialog->advance, stack->loop, advance, dialog);
	timer_init(&dialog->outgoing_limit, stack->loop, dialog_outgoing_timed_out, dialog);
	timer_init(&dialog->session_due, stack->loop, session_due, dialog);
	dialog_init_probe(dialog);
	LIST_INSERT_HEAD(&stack->dialogs, dialog, link);
	stack->dialog_count++;
	return dialog;
}

void dialog_free(struct sip_dialog *dialog)
{
	LIST_REMOVE(dialog, link);
	if (--dialog->stack->dialog_count == 0 && dialog->stack->when_idle)
		task_queue(dialog->stack->when_idle);
	task_cancel(&dialog->advance);
	timer_stop(&dialog->outgoing_limit);
	timer_stop(&dialog->session_due);
	dialog_stop_probing(dialog);
	dialog_stop_resuming(dialog);
	dialog_forget_errands(dialog);
	dialog_close_incoming(dialog, 500, NULL);
	sip_draft_free(&dialog->progress.next);
	sip_draft_free(&dialog->bye_draft);
	nta_outgoing_destroy(dialog->outgoing);
	nta_outgoing_destroy(dialog->bye);
	nta_leg_destroy(dialog->leg);
	far_end_free(&dialog->far);
	su_home_unref(dialog->home);
	free(dialog);
}

int sip_dialog_set_contact(struct sip_dialog *dialog, const struct sip_contact_parameters *contact)
{
	struct sip_contact_parameters *ours = &dialog->contact;

	su_free(dialog->home, (void *)ours->uri);
	su_free(dialog->home, (void *)ours->header);
	ours->uri = su_strdup(dialog->home, contact->uri);
	ours->header = ours->uri ? su_strdup(dialog->home, contact->header) : NULL;
	return ours->header ? 0 : -ENOMEM;
}

void sip_dialog_set_login(struct sip_dialog *dialog, struct sip_login *login)
{
	struct sip_login *previous = dialog->far.login;

	dialog->far.login = login_ref(login);
	sip_login_unref(previous);
}

const char *sip_dialog_call_id(const struct sip_dialog *dialog)
{
	return dialog->call_id;
}

bool dialog_is_answered(const struct sip_dialog *dialog)
{
	return dialog->state == DIALOG_ANSWERED || dialog->state == DIALOG_ESTABLISHED;
}

/* Contact is written anew each time: a handover may have moved the dialog to another listener. */
void dialog_describe(const struct sip_dialog *dialog, struct sip_draft *draft)
{
	const char *contact = far_end_contact(&dialog->far, dialog->home, dialog->contact.uri,
	                                      dialog->contact.header);

	if (contact)
		sip_draft_header(draft, "Contact: %s", contact);
	else
		draft->headers.failed = true;
	su_free(dialog->home, (void *)contact);
	stack_describe(dialog->stack, draft);
}

void dialog_learn_allowed(struct sip_dialog *dialog, const sip_t *sip)
{
	if (sip->sip_allow)
		dialog->peer_allows_update = sip_is_allowed(sip->sip_allow, SIP_METHOD_UPDATE);
}
