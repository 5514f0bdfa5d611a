/* Messages of INVITE transactions that a restart has made us forget. */
#include "dialog_private.h"
#include "mcptt/base/log.h"
#include "mcptt/base/str.h"

static nta_leg_t *leg_of(const struct sip_received *message)
{
	return nta_leg_by_call_id(message->stack->agent, sip_received_call_id(message));
}

static struct sip_dialog *restored_dialog_of(const struct sip_received *message)
{
	nta_leg_t *leg = leg_of(message);
	struct sip_dialog *dialog = leg ? nta_leg_magic(leg, dialog_take_request) : NULL;

	return dialog && dialog->resumption &&
	                       str_equal(nta_leg_get_rtag(leg), sip_received_remote_tag(message)) &&
	                       far_end_sent(&dialog->far, message)
	               ? dialog
	               : NULL;
}

bool dialog_absorb_invite(const struct sip_received *request)
{
	const sip_t *sip = request->sip;

	if (!request->stack->survival.starts || sip->sip_request->rq_method != sip_method_invite ||
	    sip->sip_to->a_tag)
		return false;

	struct sip_dialog *dialog = restored_dialog_of(request);
	if (!dialog || sip->sip_cseq->cs_seq > dialog->far.remote_cseq)
		return false;
	if (dialog->resumption->response)
		far_end_respond(&dialog->far, dialog->resumption->response);
	return true;
}

/* RFC 3261 13.2.2.4 and 17.1.1.3: only the ACK for a refusal is part of the INVITE's branch. */
static void acknowledge(struct sip_dialog *dialog, const sip_t *response)
{
	const char *branch = response->sip_via->v_branch;
	sip_cseq_t cseq;

	sip_cseq_init(&cseq)->cs_seq = response->sip_cseq->cs_seq;
	cseq.cs_method = sip_method_ack;
	cseq.cs_method_name = "ACK";
	nta_outgoing_destroy(far_end_send(
		&dialog->far, dialog->leg, NULL, NULL, SIP_METHOD_ACK, NULL, SIPTAG_CSEQ(&cseq),
		TAG_IF(response->sip_status->st_status >= 300, NTATAG_BRANCH_KEY(branch)),
		NTATAG_ACK_BRANCH(branch), TAG_END()));
}

/*
 * Our requests go only to a host that we did invite with this Call-ID, and in one dialog at a
 * time, so nobody can aim them at another or have us keep more.
 */
static bool answers_forgotten_invite(const struct sip_received *response)
{
	const sip_t *sip = response->sip;
	struct invite_tag tag = survival_invite_tag(response->stack, sip_received_call_id(response),
	                                            &response->source);

	return sip->sip_status->st_status < 300 && sip->sip_to->a_tag &&
	       str_equal(sip->sip_from->a_tag, tag.text) && !leg_of(response) &&
	       sip->sip_cseq->cs_seq < INT32_MAX - CSEQ_SKIPPED;
}

/* RFC 3261 13.2.2.4. The dialog has no owner, and so winds down by BYE. */
static void hang_up(const struct sip_received *response)
{
	const sip_t *sip = response->sip;
	struct sip_dialog *dialog = dialog_new(response->stack, NULL, NULL);
	sip_cseq_t cseq = *sip->sip_cseq;

	if (!dialog)
		return;
	cseq.cs_seq += CSEQ_SKIPPED; /* PRACKs may have followed the INVITE */
	dialog->state = DIALOG_ESTABLISHED;
	dialog->leg = nta_leg_tcreate(response->stack->agent, dialog_take_request, dialog,
	                              SIPTAG_CALL_ID(sip->sip_call_id), SIPTAG_FROM(sip->sip_from),
	                              SIPTAG_TO(sip->sip_to), SIPTAG_CSEQ(&cseq), TAG_END());
	if (!dialog->leg) {
		dialog_free(dialog);
		return;
	}
	log_info("hung up on %s, who answered an invitation that is no longer known sip-call-id=%s",
	         address_text(&response->source).text, sip_received_call_id(response));
	far_end_of_response(&dialog->far, response);
	nta_leg_client_reroute(dialog->leg, sip->sip_record_route, received_target(response), 1);
	acknowledge(dialog, sip);
	dialog_advance(dialog);
}

void dialog_take_stray_response(const struct sip_received *response)
{
	const sip_t *sip = response->sip;

	if (!response->stack->survival.starts || sip->sip_cseq->cs_method != sip_method_invite ||
	    sip->sip_status->st_status < 200 || !sip->sip_via || !sip->sip_via->v_branch)
		return;

	struct sip_dialog *dialog = restored_dialog_of(response);
	if (dialog)
		acknowledge(dialog, sip);
	else if (answers_forgotten_invite(response))
		hang_up(response);
}
