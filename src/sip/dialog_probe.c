/* Finds out that a peer has gone without a BYE, long before its session timer would. */
#include "dialog_private.h"
#include "mcptt/base/random.h"

#define VANISHED "the party has vanished"

void dialog_note_life(struct sip_dialog *dialog)
{
	dialog->probe.last_heard = loop_now();
	far_end_note_life(&dialog->far);
}

/* The members of a group all answered at one moment, and are not all to be asked at one. */
static void look_again_in(struct sip_dialog *dialog, uint64_t milliseconds)
{
	uint32_t spread = dialog->stack->config.probe_interval / 4;

	timer_start(&dialog->probe.due, milliseconds + random_u32() % (spread + 1));
}

/* RFC 3261 12.2.1.2. A 408 is a proxy's word for no response. */
static int take_response(void *owner, nta_outgoing_t *transaction, const sip_t *sip)
{
	struct sip_dialog *dialog = owner;
	struct probe *probe = &dialog->probe;
	int status = nta_outgoing_status(transaction);
	bool unanswered = nta_sip_is_internal(sip) || status == 408;

	if (status < 200)
		return 0;
	probe->owed = nta_sip_is_internal(sip) && far_end_pause(&dialog->far, transaction);
	if (!unanswered)
		far_end_note_life(&dialog->far);
	dialog_stop_probing(dialog);
	/* A peer that has spoken meanwhile has only moved away from where we asked. */
	if (probe->owed)
		timer_start(&probe->due, dialog->stack->config.t1);
	else if (status == 481 || (unanswered && probe->last_heard < probe->sent))
		dialog_abandon(dialog, 408, VANISHED, NULL);
	else
		look_again_in(dialog, dialog->stack->config.probe_interval);
	return 0;
}

static void ask(struct sip_dialog *dialog)
{
	struct probe *probe = &dialog->probe;

	probe->sent = loop_now();
	probe->owed = false;
	probe->options = far_end_send(&dialog->far, dialog->leg, take_response, dialog,
	                              SIP_METHOD_OPTIONS, NULL, TAG_END());
	if (!probe->options)
		dialog_abandon(dialog, 408, VANISHED, NULL);
}

/* A transaction may be putting the question already. Only in a group does a closed flow count. */
static bool can_ask(const struct sip_dialog *dialog)
{
	return dialog->state == DIALOG_ESTABLISHED && !dialog->outgoing &&
	       !dialog_must_wait(dialog) && (dialog->probe.regular || !dialog->far.away);
}

static void look(void *owner)
{
	struct sip_dialog *dialog = owner;
	struct probe *probe = &dialog->probe;
	uint32_t interval = dialog->stack->config.probe_interval;
	uint64_t now = loop_now();

	if (!probe->owed && !probe->regular)
		return;
	if (!probe->owed && now - probe->last_heard < interval)
		look_again_in(dialog, probe->last_heard + interval - now);
	else if (can_ask(dialog))
		ask(dialog);
	else if (probe->owed && !dialog->far.away)
		timer_start(&probe->due, dialog->stack->config.t1);
	else
		look_again_in(dialog, interval);
}

void dialog_init_probe(struct sip_dialog *dialog)
{
	timer_init(&dialog->probe.due, dialog->stack->loop, look, dialog);
}

void sip_dialog_watch(struct sip_dialog *dialog)
{
	if (dialog->stack->server.next_hop) { /* we are a client */
		dialog->far.patient = true;
		dialog->far.resume = &dialog->advance;
	}
	dialog->probe.regular = true;
	dialog_replan_probe(dialog);
}

void dialog_check_once(struct sip_dialog *dialog)
{
	struct sip_stack *stack = dialog->stack;

	if (!stack->config.probe_interval)
		return;
	dialog->probe.owed = true;
	timer_start(&dialog->probe.due, stack->config.t1 + survival_next_turn(stack));
}

void dialog_replan_probe(struct sip_dialog *dialog)
{
	uint32_t interval = dialog->stack->config.probe_interval;

	if (interval == 0)
		dialog_stop_probing(dialog);
	else if (dialog->events && dialog->probe.regular && !dialog->probe.options)
		look_again_in(dialog, interval);
}

void dialog_stop_probing(struct sip_dialog *dialog)
{
	timer_stop(&dialog->probe.due);
	nta_outgoing_destroy(dialog->probe.options);
	dialog->probe.options = NULL;
}
