/*
 * nta has no hook for what it sends and receives, so this file defines three of sofia-sip's
 * functions. The dynamic linker gives it these, and they call the real ones.
 */
#include "aftermath.h"

#include <string.h>

#include "flow.h"
#include "lingering.h"
#include "mcptt/base/log.h"
#include "mcptt/base/str.h"
#include "mcptt/sip/tap.h"
#include "real.h"
#include "remnants.h"

enum {
	CAPACITY = 256 * 1024 * 1024,
	TIMER_D = 32000,
	SWEEP_MS = 100,
};

static struct aftermath {
	struct sip_stack *stack; /* NULL if all is left to nta */
	struct lingering lingering;
	bool in_charge;
	bool merged;
	struct remnants remnants;
	struct timer sweep;
} aftermath;

void tport_base_deliver(tport_t *tport, msg_t *msg, su_time_t now);
void tport_sent_message(tport_t *tport, msg_t *msg, int error);

static const char *or_empty(const char *text)
{
	return text ? text : "";
}

/* RFC 3261 7.3.1: the case of a tag or a branch does not count. */
static uint32_t mark_of(const char *text)
{
	char lower[256];

	str_copy_lower(lower, sizeof(lower), or_empty(text), strlen(or_empty(text)));
	return random_keyed_hash(lower, strlen(lower));
}

/* RFC 3261 17.2.3 */
static uint32_t branch_mark(const sip_via_t *via)
{
	return mark_of(via->v_branch) + 31 * mark_of(via->v_host) + 961 * mark_of(via->v_port);
}

/* The same for an INVITE of ours, its responses and its ACK. No request has this key. */
static void write_client_key(struct text *key, const sip_t *sip)
{
	text_printf(key, "%s\n%u\n%u", sip->sip_call_id->i_id, sip->sip_cseq->cs_seq,
	            mark_of(sip->sip_from->a_tag));
}

/* Outside a dialog all branches of a request have the same key, so that a merged one shows. */
static void write_server_key(struct text *key, const sip_t *request)
{
	write_client_key(key, request);
	text_printf(key, "\n%s", request->sip_cseq->cs_method_name);
	if (request->sip_to->a_tag)
		text_printf(key, "\n%u", branch_mark(request->sip_via));
}

static void sweep(void *owner)
{
	(void)owner;
	remnants_expire(&aftermath.remnants, loop_now());
	if (aftermath.remnants.all)
		timer_start(&aftermath.sweep, SWEEP_MS);
}

static const struct remnant *find(const struct text *key)
{
	return key->failed ? NULL : remnants_find(&aftermath.remnants, key->data, loop_now());
}

/* `sent` is the message to repeat, or NULL. */
static struct remnant *keep(const struct text *key, uint64_t lifetime, tport_t *tport, msg_t *sent)
{
	const struct sip_tapped message = { .source = sent };
	size_t length = sent ? sip_tapped_copy(&message, NULL, 0) : 0;
	struct remnant *remnant = key->failed ? NULL
	                                      : remnants_add(&aftermath.remnants, key->data, length,
	                                                     loop_now(), (uint32_t)lifetime);

	if (!timer_running(&aftermath.sweep))
		timer_start(&aftermath.sweep, SWEEP_MS);
	if (remnant && sent) {
		remnant->local = listeners_end_of(aftermath.stack, tport);
		remnant->peer = flow_peer(tport, sent);
		sip_tapped_copy(&message, remnant->bytes, length);
	}
	return remnant;
}

/* A peer whose connection has closed opens another to repeat its message. */
static void send_again(const struct remnant *remnant, const struct sip_received *repeat)
{
	msg_t *copy = remnant->length ? msg_make(sip_default_mclass(), MSG_DO_EXTRACT_COPY,
	                                         remnant->bytes, remnant->length)
	                              : NULL;

	if (!copy)
		return;
	if (!flow_send(aftermath.stack, remnant->local, &remnant->peer, copy) &&
	    tport_is_secondary(repeat->tport) && address_same_host(&remnant->peer, &repeat->source))
		flow_send(aftermath.stack, listeners_end_of(aftermath.stack, repeat->tport),
		          &repeat->source, copy);
	msg_destroy(copy);
}

/* Server transactions */

/* Until its ACK nta repeats the response to an INVITE, and after it nobody has to. */
static void keep_response(nta_incoming_t *transaction, tport_t *tport)
{
	msg_t *request = nta_incoming_getrequest(transaction);
	msg_t *response = nta_incoming_getresponse(transaction);
	bool invite = nta_incoming_method(transaction) == sip_method_invite;
	struct text key = { 0 };

	write_server_key(&key, sip_object(request));

	struct remnant *remnant =
		keep(&key, stack_patience(aftermath.stack), tport, invite ? NULL : response);
	if (remnant) {
		remnant->mark = branch_mark(sip_object(request)->sip_via);
		remnant->refused = invite && nta_incoming_status(transaction) >= 300;
	}
	text_free(&key);
	msg_destroy(response);
	msg_destroy(request);
}

/* A 482 must not take the place of the request that it is about. */
int nta_incoming_mreply(nta_incoming_t *irq, msg_t *msg)
{
	tport_t *tport = aftermath.stack && irq && nta_incoming_status(irq) < 200
	                         ? nta_incoming_transport(aftermath.stack->agent, irq, NULL)
	                         : NULL;
	int result = REAL(nta_incoming_mreply)(irq, msg);

	if (tport && tport_is_udp(tport) && nta_incoming_status(irq) >= 200 &&
	    nta_incoming_status(irq) != 482)
		keep_response(irq, tport);
	tport_unref(tport);
	return result;
}

/* NULL if nta still has its transaction, or it has had none. */
static const struct remnant *remnant_of(const sip_t *request)
{
	struct text key = { 0 };

	write_server_key(&key, request);

	const struct remnant *remnant = find(&key);
	text_free(&key);
	return remnant && !nta_incoming_find(aftermath.stack->agent, request, request->sip_via)
	               ? remnant
	               : NULL;
}

static bool take_request(const struct sip_received *request)
{
	const struct remnant *remnant = remnant_of(request->sip);

	if (remnant && remnant->mark == branch_mark(request->sip->sip_via)) {
		send_again(remnant, request);
		return true;
	}
	/* The transaction of a refused INVITE is over T4 after its ACK. */
	aftermath.merged =
		remnant && (!remnant->refused || loop_now() - remnant->made < NTA_SIP_T4);
	return false;
}

/* Client transactions */

/* Only the first ACK is for the response that counts: any other is for a fork that we end. */
static void keep_ack(tport_t *tport, msg_t *msg, const sip_t *ack)
{
	uint64_t patience = stack_patience(aftermath.stack);
	struct text key = { 0 };

	write_client_key(&key, ack);

	struct remnant *remnant =
		find(&key) ? NULL : keep(&key, patience > TIMER_D ? patience : TIMER_D, tport, msg);
	if (remnant)
		remnant->mark = mark_of(ack->sip_to->a_tag);
	text_free(&key);
}

void tport_sent_message(tport_t *tport, msg_t *msg, int error)
{
	const sip_t *sip = sip_object(msg);

	REAL(tport_sent_message)(tport, msg, error);
	if (aftermath.stack && !error && sip && sip->sip_request &&
	    sip->sip_request->rq_method == sip_method_ack)
		keep_ack(tport, msg, sip);
}

/* RFC 3261 13.2.2.4 and 17.1.1.2 */
static bool take_response(const struct sip_received *response)
{
	const sip_t *sip = response->sip;
	int status = sip->sip_status->st_status;
	struct text key = { 0 };

	if (status < 200 || sip->sip_cseq->cs_method != sip_method_invite)
		return false;
	write_client_key(&key, sip);

	const struct remnant *remnant = find(&key);
	text_free(&key);
	if (!remnant)
		return false;
	if (status >= 300 || remnant->mark == mark_of(sip->sip_to->a_tag))
		send_again(remnant, response);
	else if (nta_msg_ackbye(aftermath.stack->agent, msg_ref(response->msg)) != 0)
		msg_destroy(response->msg);
	return true;
}

static bool takes(msg_t *msg)
{
	struct sip_received message = received_wrap(aftermath.stack, msg, sip_object(msg));
	const sip_t *sip = message.sip;

	if (!sip || msg_has_error(msg) || sip_sanity_check(sip) != 0)
		return false;
	if (!sip->sip_request)
		return take_response(&message);
	return sip->sip_request->rq_method != sip_method_ack && take_request(&message);
}

/* That this is called proves that we see the repeats, and only then may nta forget. */
void tport_base_deliver(tport_t *tport, msg_t *msg, su_time_t now)
{
	if (aftermath.stack) {
		aftermath.in_charge = true;
		aftermath.merged = false;
		lingering_cut_short(&aftermath.lingering);
	}
	if (aftermath.stack && takes(msg))
		msg_destroy(msg);
	else
		REAL(tport_base_deliver)(tport, msg, now);
}

void aftermath_start(struct sip_stack *stack)
{
	aftermath = (struct aftermath){ .remnants.capacity = CAPACITY };
	timer_init(&aftermath.sweep, stack->loop, sweep, NULL);
	if (lingering_locate(&aftermath.lingering, stack->agent))
		aftermath.stack = stack;
	else
		log_warning("with this sofia-sip, finished calls take much memory for 32 seconds");
}

void aftermath_stop(void)
{
	timer_stop(&aftermath.sweep);
	remnants_expire(&aftermath.remnants, UINT64_MAX);
	aftermath = (struct aftermath){ 0 };
}

bool aftermath_is_in_charge(void)
{
	return aftermath.in_charge;
}

bool aftermath_saw_merged(void)
{
	return aftermath.merged;
}
