/* Finds out that a peer has gone without a BYE, long before its session timer would. */
#include "dialog_private.h"
#include "mcptt/base/random.h"

#define VANISHED "the party has vanished"

void dialog_note_life(struct sip_dialog *dialog)
{
	dialog->probe.last_heard = loop_now();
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
	dialog_stop_probing(dialog);
	/* A peer that has spoken meanwhile has only moved away from where we asked. */
	if (status == 481 || (unanswered && probe->last_heard < probe->sent))
		dialog_abandon(dialog, 408, VANISHED, NULL);
	else
		look_again_in(dialog, dialog->stack->config.probe_interval);
	return 0;
}

static void look(void *owner)
{
	struct sip_dialog *dialog = owner;
	struct probe *probe = &dialog->probe;
	uint32_t interval = dialog->stack->config.probe_interval;
	uint64_t now = loop_now();

	if (now - probe->last_heard < interval) {
		look_again_in(dialog, probe->last_heard + interval - now);
	} else if (dialog->state != DIALOG_ESTABLISHED || dialog->outgoing) {
		look_again_in(dialog, interval); /* a transaction is putting the question already */
	} else {
		probe->sent = now;
		probe->options = far_end_send(&dialog->far, dialog->leg, take_response, dialog,
		                              SIP_METHOD_OPTIONS, NULL, TAG_END());
		if (!probe->options)
			dialog_abandon(dialog, 408, VANISHED, NULL);
	}
}

void sip_dialog_watch(struct sip_dialog *dialog)
{
	uint32_t interval = dialog->stack->config.probe_interval;

	if (interval == 0)
		return;
	timer_init(&dialog->probe.due, dialog->stack->loop, look, dialog);
	look_again_in(dialog, interval);
}

void dialog_stop_probing(struct sip_dialog *dialog)
{
	timer_stop(&dialog->probe.due);
	nta_outgoing_destroy(dialog->probe.options);
	dialog->probe.options = NULL;
}
