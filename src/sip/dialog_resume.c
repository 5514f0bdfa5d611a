/* A restored dialog finishes what was under way, though the transactions are gone. */
#include "dialog_private.h"
#include "mcptt/base/random.h"

enum {
	/*
	 * Fewer than RFC 3261 13.3.1.4 has, and the call outlives them: the ACK may have come while
	 * we were down, from a peer that has forgotten the transaction since.
	 */
	MAX_SENDINGS = 4,
	MAX_SETTLINGS = 3,
	SETTLING_DELAY = 4, /* times T1, and as much again by chance (RFC 3261 14.1) */
};

static bool is_answer(msg_t *response)
{
	return response && sip_object(response)->sip_status->st_status < 300;
}

static void drop_response(struct resumption *resumption)
{
	timer_stop(&resumption->repeat);
	msg_destroy(resumption->response);
	resumption->response = NULL;
}

void dialog_finish_response(struct sip_dialog *dialog, const struct sip_received *ack)
{
	if (!dialog->resumption || !dialog->resumption->response)
		return;

	bool answered = is_answer(dialog->resumption->response);
	drop_response(dialog->resumption);
	dialog_advance(dialog);
	if (answered && dialog->events)
		dialog->events->acknowledged(dialog->owner, ack);
}

void dialog_take_late_ack(struct sip_dialog *dialog, const struct sip_received *ack)
{
	msg_t *response = dialog->resumption ? dialog->resumption->response : NULL;

	if (response && sip_object(response)->sip_cseq->cs_seq == ack->sip->sip_cseq->cs_seq)
		dialog_finish_response(dialog, far_end_sent(&dialog->far, ack) ? ack : NULL);
}

static void repeat_response(void *owner)
{
	struct sip_dialog *dialog = owner;
	struct resumption *resumption = dialog->resumption;
	uint64_t t1 = dialog->stack->config.t1;

	if (resumption->sendings == MAX_SENDINGS) {
		dialog_finish_response(dialog, NULL);
		return;
	}
	far_end_respond(&dialog->far, resumption->response);
	resumption->sendings++;
	timer_start(&resumption->repeat,
	            resumption->sendings == MAX_SENDINGS ? t1 : t1 << (resumption->sendings - 1));
}

/* RFC 3261 9.1. Nobody is left to take the answer, and a user may still be alerted for it. */
static void cancel_invite(struct sip_dialog *dialog, const struct open_invite *invite)
{
	sip_cseq_t cseq;

	sip_cseq_init(&cseq)->cs_seq = invite->cseq;
	cseq.cs_method = sip_method_cancel;
	cseq.cs_method_name = "CANCEL";
	dialog_send_errand(dialog, SIP_METHOD_CANCEL, SIPTAG_CSEQ(&cseq),
	                   NTATAG_BRANCH_KEY(invite->branch), TAG_END());
}

static void settle_later(struct sip_dialog *dialog)
{
	uint32_t delay = SETTLING_DELAY * dialog->stack->config.t1;

	timer_start(&dialog->resumption->settle, delay + random_u32() % delay);
}

/* The peer may hold to an offer that we have forgotten, so we offer what is in force again. */
static void settle(void *owner)
{
	struct sip_dialog *dialog = owner;

	if (!dialog->unsettled || !dialog->events)
		return;
	if (dialog->resumption->settlings++ == MAX_SETTLINGS) {
		dialog->unsettled = false;
	} else {
		dialog->wants_refresh = !dialog->outgoing;
		settle_later(dialog);
	}
	dialog_advance(dialog);
}

static void begin(struct sip_dialog *dialog)
{
	struct resumption *resumption = dialog->resumption;

	resumption->begun = true;
	if (resumption->response)
		repeat_response(dialog);
	if (resumption->invite.branch)
		cancel_invite(dialog, &resumption->invite);
	if (dialog->unsettled)
		settle_later(dialog);
}

bool dialog_must_wait(const struct sip_dialog *dialog)
{
	return dialog->state != DIALOG_ENDED &&
	       (far_end_is_awaited(&dialog->far) ||
	        (dialog->resumption && is_answer(dialog->resumption->response)));
}

void dialog_resume(struct sip_dialog *dialog)
{
	if (dialog->resumption && !dialog->resumption->begun && !far_end_is_awaited(&dialog->far))
		begin(dialog);
}

bool dialog_prepare_resumption(struct sip_dialog *dialog)
{
	struct resumption *resumption = su_zalloc(dialog->home, sizeof(*resumption));

	if (!resumption)
		return false;
	timer_init(&resumption->repeat, dialog->stack->loop, repeat_response, dialog);
	timer_init(&resumption->settle, dialog->stack->loop, settle, dialog);
	dialog->resumption = resumption;
	return true;
}

void dialog_stop_resuming(struct sip_dialog *dialog)
{
	if (!dialog->resumption)
		return;
	drop_response(dialog->resumption);
	timer_stop(&dialog->resumption->settle);
}
