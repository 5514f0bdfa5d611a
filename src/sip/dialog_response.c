/* The responses to our INVITE or UPDATE. */
#include <stdio.h>
#include <string.h>

#include "dialog_private.h"
#include "mcptt/base/random.h"
#include "mcptt/base/str.h"

#define MAGIC_COOKIE "z9hG4bK" /* RFC 3261 8.1.1.7 */

enum {
	MAX_RETRIES = 2, /* after 422 */
};

/*
 * RFC 3261 13.2.2.4. Naming the INVITE's branch spares nta a search that ends in an assert when it
 * fails. aftermath.c repeats the ACK.
 */
static void send_ack(struct sip_dialog *dialog)
{
	msg_t *request = nta_outgoing_getrequest(dialog->outgoing);
	const sip_t *invite = sip_object(request);
	char branch[sizeof(MAGIC_COOKIE) + 13] = MAGIC_COOKIE;
	sip_cseq_t cseq;

	random_token(branch + strlen(MAGIC_COOKIE), sizeof(branch) - strlen(MAGIC_COOKIE));
	sip_cseq_init(&cseq);
	cseq.cs_seq = nta_outgoing_cseq(dialog->outgoing);
	cseq.cs_method = sip_method_ack;
	cseq.cs_method_name = "ACK";
	nta_outgoing_destroy(far_end_send(
		&dialog->far, dialog->leg, NULL, NULL, SIP_METHOD_ACK, NULL, SIPTAG_CSEQ(&cseq),
		SIPTAG_AUTHORIZATION(invite ? invite->sip_authorization : NULL),
		SIPTAG_PROXY_AUTHORIZATION(invite ? invite->sip_proxy_authorization : NULL),
		NTATAG_BRANCH_KEY(branch), NTATAG_ACK_BRANCH(nta_outgoing_branch(dialog->outgoing)),
		TAG_END()));
	msg_destroy(request);
}

/* RFC 3261 12.1.2. A peer that gives no usable Contact is reached where it was invited. */
static void learn_route(struct sip_dialog *dialog, const struct sip_received *response)
{
	const sip_contact_t *contact = received_target(response);

	if (!contact)
		contact = sip_contact_create(msg_home(response->msg),
		                             URL_STRING_MAKE(dialog->far.next_hop), NULL);
	nta_leg_client_reroute(dialog->leg, response->sip->sip_record_route, contact, 1);
	far_end_answered(&dialog->far, response);
	dialog_learn_allowed(dialog, response->sip);
}

/* Each fork numbers its reliable responses by itself. */
static bool is_next_of_its_fork(struct sip_dialog *dialog, const sip_t *sip)
{
	unsigned long rseq = sip->sip_rseq->rs_response;
	struct early_fork *fork = NULL;

	if (!dialog->forks)
		dialog->forks = su_zalloc(dialog->home, SIP_MAX_FORKS * sizeof(*dialog->forks));
	if (!dialog->forks)
		return false; /* as if it had been lost: the callee repeats it */
	for (size_t i = 0; i < SIP_MAX_FORKS; i++) {
		if (str_equal(dialog->forks[i].tag, sip->sip_to->a_tag))
			fork = &dialog->forks[i];
	}
	if (fork && rseq != fork->rseq + 1)
		return false;
	if (!fork) {
		fork = &dialog->forks[dialog->fork_count++ % SIP_MAX_FORKS];
		su_free(dialog->home, (void *)fork->tag);
		fork->tag = su_strdup(dialog->home, sip->sip_to->a_tag);
	}
	fork->rseq = rseq;
	return true;
}

/*
 * RFC 3262 4; false for a repeat. The leg gets its remote tag only from the 2xx, which may come
 * from another fork than this response did.
 */
static bool acknowledge_reliable(struct sip_dialog *dialog, const struct sip_received *response)
{
	const sip_t *sip = response->sip;
	char rack[48];

	if (!is_next_of_its_fork(dialog, sip))
		return false;
	snprintf(rack, sizeof(rack), "%lu %u INVITE", sip->sip_rseq->rs_response,
	         sip->sip_cseq->cs_seq);
	if (dialog->state != DIALOG_ESTABLISHED && dialog->state != DIALOG_ENDED)
		learn_route(dialog, response);
	dialog_send_errand(dialog, SIP_METHOD_PRACK, SIPTAG_TO(sip->sip_to), SIPTAG_RACK_STR(rack),
	                   TAG_END());
	return true;
}

static void take_provisional(struct sip_dialog *dialog, const struct sip_received *response)
{
	const sip_t *sip = response->sip;
	bool reliable =
		sip->sip_rseq && sip->sip_to->a_tag && sip_has_feature(sip->sip_require, "100rel");

	if (dialog->state == DIALOG_CALLING) {
		dialog->state = DIALOG_PROCEEDING;
		far_end_answered(&dialog->far, response);
		dialog_advance(dialog);
	}
	if (dialog->offer == OFFER_WITHDRAWN)
		dialog_advance(dialog);
	if (sip->sip_status->st_status == 100 ||
	    (reliable && !acknowledge_reliable(dialog, response)))
		return;
	if (dialog->events && (dialog->state == DIALOG_PROCEEDING || dialog_is_ringing(dialog)))
		dialog->events->progress(dialog->owner, response);
}

/* If the owner has let go meanwhile, this 2xx crossed our CANCEL: ACK now, and BYE next. */
static void take_answer(struct sip_dialog *dialog, const struct sip_received *response)
{
	if (response->sip->sip_to->a_tag)
		nta_leg_rtag(dialog->leg, response->sip->sip_to->a_tag);
	learn_route(dialog, response);
	send_ack(dialog);
	dialog_forget_outgoing(dialog);
	dialog->state = DIALOG_ESTABLISHED;
	session_timer_read_response(&dialog->session, response->sip);
	dialog_restart_session_timer(dialog);
	if (dialog->events)
		dialog->events->answered(dialog->owner, response);
}

/* RFC 4028 7.3: sends the request again with the interval that the peer asks for. */
static bool retry_with_longer_interval(struct sip_dialog *dialog,
                                       const struct sip_received *response)
{
	if (!dialog->events || sip_received_status(response) != 422 ||
	    dialog->retries == MAX_RETRIES || dialog->offer == OFFER_WITHDRAWN ||
	    !session_timer_lengthen(&dialog->session, response->sip))
		return false;
	dialog->retries++;
	if (dialog->state == DIALOG_PROCEEDING)
		dialog->state = DIALOG_CALLING;
	return dialog_send_request(dialog, response->sip->sip_cseq->cs_method) == 0;
}

static void take_refusal(struct sip_dialog *dialog, const struct sip_received *response)
{
	dialog_forget_outgoing(dialog);
	if (retry_with_longer_interval(dialog, response))
		return;
	dialog->state = DIALOG_ENDED;
	dialog_abandon(dialog, sip_received_status(response), "the invitation was refused",
	               response);
}

/* RFC 3261 14.1: the side that chose the Call-ID waits longer. */
static uint64_t glare_delay(const struct sip_dialog *dialog)
{
	return dialog->we_invited ? 2100 + random_u32() % 1900 : random_u32() % 2000;
}

static void take_modification_response(struct sip_dialog *dialog,
                                       const struct sip_received *response)
{
	const sip_t *sip = response->sip;
	int status = sip->sip_status->st_status;
	bool invite = sip->sip_cseq->cs_method == sip_method_invite;

	if (status < 300) {
		if (received_target(response))
			nta_leg_client_reroute(dialog->leg, NULL, sip->sip_contact, 0);
		if (invite)
			send_ack(dialog);
		dialog->unsettled &= !invite;
		session_timer_read_response(&dialog->session, sip);
	}
	dialog_forget_outgoing(dialog);
	if (status == 408 || status == 481) { /* RFC 3261 12.2.1.2 */
		dialog_abandon(dialog, status, "the peer has lost the dialog", NULL);
		return;
	}
	if (!dialog->events || retry_with_longer_interval(dialog, response))
		return;
	if (!dialog->wants_offer)
		dialog->offer = OFFER_PLAIN;
	if (status == 491 && dialog->session.we_refresh)
		timer_start(&dialog->session_due,
		            dialog->session.interval > 8
		                    ? glare_delay(dialog)
		                    : session_timer_delay(&dialog->session) / 2);
	else if (status < 300 ||
	         dialog->session.we_refresh) /* a refusal shows, too, that it is there */
		dialog_restart_session_timer(dialog);
	if (invite)
		dialog->events->modified(dialog->owner, response);
}

/* nta made the response up: nothing came back, or the request could not be sent. */
static void take_failure(struct sip_dialog *dialog, bool first, int status)
{
	bool invite = nta_outgoing_method(dialog->outgoing) == sip_method_invite;
	bool again = !first && dialog->offer != OFFER_WITHDRAWN &&
	             far_end_pause(&dialog->far, dialog->outgoing);

	dialog_forget_outgoing(dialog);
	if (again) {
		dialog->wants_offer |= invite;
		dialog->wants_refresh |= !invite;
		return;
	}
	if (first)
		dialog->state = DIALOG_ENDED;
	if (status == 408)
		dialog_abandon(dialog, 408, "the next hop did not respond", NULL);
	else
		dialog_abandon(dialog, 480, "the next hop cannot be reached", NULL);
}

static bool retry_with_credentials(struct sip_dialog *dialog, const sip_t *response)
{
	if (!dialog->events || dialog->offer == OFFER_WITHDRAWN || dialog->reinvite_cancelled ||
	    !far_end_retry(&dialog->far, dialog->leg, &dialog->outgoing, response,
	                   dialog_take_response, dialog))
		return false;
	if (dialog->state == DIALOG_PROCEEDING)
		dialog->state = DIALOG_CALLING;
	return true;
}

int dialog_take_response(void *owner, nta_outgoing_t *transaction, const sip_t *sip)
{
	struct sip_dialog *dialog = owner;
	bool first = dialog->state == DIALOG_CALLING || dialog->state == DIALOG_PROCEEDING ||
	             dialog->state == DIALOG_CANCELLED;

	if (nta_sip_is_internal(sip)) {
		take_failure(dialog, first, nta_outgoing_status(transaction));
		return 0;
	}
	if (retry_with_credentials(dialog, sip))
		return 0;

	struct sip_received response = received_response(dialog->stack, transaction, sip);
	int status = sip->sip_status->st_status;

	dialog_note_life(dialog);
	if (status < 200)
		take_provisional(dialog, &response);
	else if (!first)
		take_modification_response(dialog, &response);
	else if (status < 300)
		take_answer(dialog, &response);
	else
		take_refusal(dialog, &response);
	received_release(&response);
	return 0;
}
