/* The way that our messages take to a far end. */
#include <limits.h>
#include <stdio.h>

#include "aftermath.h"
#include "far_end.h"
#include "flow.h"

/* A request that only lacks its Via and credentials, and who is told of its responses. */
struct departure {
	msg_t *request;
	bool first; /* it is outside a dialog */
	nta_response_f *callback;
	void *owner;
	const char *branch;     /* of the INVITE that it is part of, or NULL */
	const char *ack_branch; /* of the INVITE that it acknowledges, or NULL */
};

/* RFC 3261 12.2.1.1. Left to itself, nta passes over a strict router that a loose one follows. */
static const url_string_t *first_hop(nta_leg_t *leg)
{
	const sip_route_t *route_set = NULL;

	nta_leg_get_route(leg, &route_set, NULL);
	return route_set ? (const url_string_t *)route_set->r_url : NULL;
}

/* Takes over the request. A user agent's server is its outbound proxy, in a dialog too. */
static nta_outgoing_t *depart(struct far_end *far, nta_leg_t *leg,
                              const struct departure *departure)
{
	struct sip_stack *stack = far->stack;
	bool connected = flow_is_open(far->connection);
	bool by_flow = far->on_flow && (connected || far->local.transport == TRANSPORT_UDP);
	const char *next_hop = departure->first || far->on_flow ? far->next_hop : NULL;
	nta_outgoing_t *transaction = NULL;
	struct flow_uri flow;

	if (stack_is_user_agent(stack)) {
		next_hop = stack->server.next_hop;
	} else if (by_flow) {
		flow = flow_uri(stack, far->local, &far->address);
		next_hop = flow.text;
	}
	if (nta_leg_get_seq(leg) % CSEQ_BETWEEN_RECORDS == 0)
		far_end_touch(far);
	if (login_authorize(far->login, departure->request) == 0)
		transaction = nta_outgoing_mcreate(
			stack->agent, departure->callback, departure->owner,
			next_hop ? URL_STRING_MAKE(next_hop) : first_hop(leg), departure->request,
			TPTAG_IDENT(listener_ident(stack, far->local.listener)),
			TAG_IF(connected, NTATAG_TPORT(far->connection)),
			TAG_IF(by_flow,
		               TPTAG_MTU(UINT_MAX)), /* no switch to TCP gets through a NAT */
			NTATAG_STATELESS(departure->ack_branch && aftermath_is_in_charge()),
			NTATAG_BRANCH_KEY(departure->branch),
			NTATAG_ACK_BRANCH(departure->ack_branch), TAG_END());
	if (!transaction)
		msg_destroy(departure->request);
	pump_poke(&stack->pump);
	return transaction;
}

static bool is_cut_off(const struct far_end *far)
{
	return far->flow_only && far->local.transport != TRANSPORT_UDP &&
	       !flow_is_open(far->connection);
}

nta_outgoing_t *far_end_send(struct far_end *far, nta_leg_t *leg, nta_response_f *callback,
                             void *owner, sip_method_t method, const char *method_name,
                             const char *request_uri, tag_type_t tag, tag_value_t value, ...)
{
	msg_t *request = is_cut_off(far) ? NULL : nta_msg_create(far->stack->agent, 0);
	nta_outgoing_t *transaction = NULL;
	ta_list tags;

	if (!request)
		return NULL;
	ta_start(tags, tag, value);
	struct departure departure = { .request = request,
		                       .first = request_uri != NULL,
		                       .callback = callback,
		                       .owner = owner };
	/* Given the whole list, nta would add each header once more. */
	tl_gets(ta_args(tags), NTATAG_BRANCH_KEY_REF(departure.branch),
	        NTATAG_ACK_BRANCH_REF(departure.ack_branch), TAG_END());
	if (sip_add_tl(request, sip_object(request),
	               TAG_IF(request_uri && far->route, SIPTAG_ROUTE_STR(far->route)),
	               ta_tags(tags)) >= 0 &&
	    nta_msg_request_complete(request, leg, method, method_name,
	                             URL_STRING_MAKE(request_uri)) >= 0)
		transaction = depart(far, leg, &departure);
	else
		msg_destroy(request);
	ta_end(tags);
	return transaction;
}

/* Where the request went, without asking the DNS again. */
static nta_outgoing_t *send_after(struct sip_stack *stack, nta_outgoing_t *invite, msg_t *request,
                                  msg_t *cancel)
{
	tport_t *tport = nta_outgoing_transport(invite);
	struct local_end local = listeners_end_of(stack, tport);
	struct address peer = flow_peer(tport, request);
	struct flow_uri flow = flow_uri(stack, local, &peer);
	const url_t *named = tport_has_tls(tport) ? nta_outgoing_route_uri(invite) : NULL;
	nta_outgoing_t *transaction = nta_outgoing_mcreate(
		stack->agent, NULL, NULL,
		named ? (const url_string_t *)named : URL_STRING_MAKE(flow.text), cancel,
		TPTAG_IDENT(listener_ident(stack, local.listener)),
		TAG_IF(flow_is_open(tport), NTATAG_TPORT(tport)), TPTAG_MTU(UINT_MAX),
		NTATAG_BRANCH_KEY(nta_outgoing_branch(invite)), NTATAG_USER_VIA(1), TAG_END());

	tport_unref(tport);
	return transaction;
}

/* RFC 3261 9.1, RFC 3841 5. After its own CANCEL nta would wait for the 487 only for timer D. */
void far_end_cancel(struct far_end *far, nta_outgoing_t *invite, const char *reason)
{
	msg_t *request = nta_outgoing_getrequest(invite);
	msg_t *cancel = nta_msg_create(far->stack->agent, 0);
	const sip_t *sip = sip_object(request);
	sip_request_t line = *sip->sip_request;
	sip_cseq_t cseq = *sip->sip_cseq;
	nta_outgoing_t *transaction = NULL;

	line.rq_method = cseq.cs_method = sip_method_cancel;
	line.rq_method_name = cseq.cs_method_name = "CANCEL";
	if (cancel &&
	    sip_add_tl(cancel, sip_object(cancel), SIPTAG_REQUEST(&line), SIPTAG_VIA(sip->sip_via),
	               SIPTAG_ROUTE(sip->sip_route), SIPTAG_MAX_FORWARDS(sip->sip_max_forwards),
	               SIPTAG_FROM(sip->sip_from), SIPTAG_TO(sip->sip_to),
	               SIPTAG_CALL_ID(sip->sip_call_id), SIPTAG_CSEQ(&cseq),
	               SIPTAG_ACCEPT_CONTACT(sip->sip_accept_contact), SIPTAG_REASON_STR(reason),
	               TAG_END()) >= 0)
		transaction = send_after(far->stack, invite, request, cancel);
	if (!transaction)
		msg_destroy(cancel);
	nta_outgoing_destroy(transaction);
	msg_destroy(request);
	pump_poke(&far->stack->pump);
}

static bool is_challenge(const sip_t *response)
{
	return !nta_sip_is_internal(response) &&
	       (response->sip_status->st_status == 401 || response->sip_status->st_status == 407);
}

bool far_end_retry(struct far_end *far, nta_leg_t *leg, nta_outgoing_t **slot,
                   const sip_t *response, nta_response_f *callback, void *owner)
{
	msg_t *refused =
		far->login && is_challenge(response) ? nta_outgoing_getrequest(*slot) : NULL;
	msg_t *request = refused ? login_take_challenge(far->login, refused, response) : NULL;

	msg_destroy(refused);
	if (!request)
		return false;

	const sip_t *sip = sip_object(request);
	const struct departure departure = { .request = request,
		                             .first = !sip->sip_to->a_tag,
		                             .callback = callback,
		                             .owner = owner };
	if (nta_msg_request_complete(request, leg, sip->sip_request->rq_method,
	                             sip->sip_request->rq_method_name, NULL) < 0) {
		msg_destroy(request);
		return false;
	}

	nta_outgoing_t *transaction = depart(far, leg, &departure);
	if (!transaction)
		return false;
	nta_outgoing_destroy(*slot);
	*slot = transaction;
	return true;
}

/* RFC 3261 18.2.2, and RFC 3581 4. The host is the far end's, whatever the Via says. */
void far_end_respond(struct far_end *far, msg_t *response)
{
	const sip_via_t *via = sip_object(response)->sip_via;
	bool connected = flow_is_open(far->connection);
	bool to_source = far->on_flow || (via->v_rport && far->local.transport == TRANSPORT_UDP);
	struct address_text host = address_host(&far->address);
	char source_port[sizeof("65535")];

	if (is_cut_off(far))
		return;
	snprintf(source_port, sizeof(source_port), "%u", address_port(&far->address));

	const tp_name_t name = { .tpn_proto = transport_name(far->local.transport),
		                 .tpn_canon = host.text,
		                 .tpn_host = host.text,
		                 .tpn_port = connected || to_source ? source_port
		                                                    : sip_via_port(via, NULL),
		                 .tpn_ident = listener_ident(far->stack, far->local.listener) };
	msg_t *copy = msg_copy(response); /* a connection may keep it in its queue */
	if (copy && msg_serialize(copy, NULL) == 0)
		tport_tsend(connected ? far->connection : nta_agent_tports(far->stack->agent), copy,
		            &name, TPTAG_MTU(UINT_MAX), TAG_END());
	msg_destroy(copy);
	pump_poke(&far->stack->pump);
}
