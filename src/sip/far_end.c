#include "far_end.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "digest.h"
#include "far_user.h"
#include "flow.h"
#include "mcptt/base/str.h"
#include "remote_cseq.h"
#include "tls.h"

enum {
	RESTART_PATIENCE = 16, /* times T1 */
};

static int start_on_flow(struct far_end *far)
{
	if (!flow_parse(&far->local, &far->address, far->stack, far->next_hop))
		return -ENETUNREACH;
	far->on_flow = far->flow_only = true;
	if (far->local.transport == TRANSPORT_UDP)
		return 0;

	tport_t *connection = flow_connection(far->stack, far->local, &far->address);
	if (!connection)
		return -ENOTCONN;
	far->connection = tport_ref(connection);
	return 0;
}

/* nta would take any connection with that address, though who opens one shows no certificate. */
static void close_unchecked_connection(const struct far_end *far)
{
	tport_t *connection = flow_connection(far->stack, far->local, &far->address);

	if (connection && tport_is_connected(connection) && !tls_is_dialled(connection))
		tport_shutdown(connection, 2);
}

static int start_by_dialling(struct far_end *far)
{
	struct uri uri;

	if (!uri_parse(&uri, far->next_hop) ||
	    !listeners_end_towards(&far->local, far->stack, far->next_hop))
		return -ENETUNREACH;

	bool tls = far->local.transport == TRANSPORT_TLS;
	uint16_t default_port = tls ? SIPS_DEFAULT_PORT : SIP_DEFAULT_PORT;
	if (address_parse(&far->address, uri.host, uri.port ? uri.port : default_port) && tls)
		close_unchecked_connection(far);
	return 0;
}

int far_end_towards(struct far_end *far, struct sip_stack *stack,
                    const struct sip_destination *destination)
{
	const struct user *user =
		stack->directory ? directory_user(stack->directory, destination->user_id) : NULL;
	struct uri target;

	*far = (struct far_end){
		.stack = stack,
		.login = login_ref(destination->login),
		.sips = uri_parse(&target, destination->target) && str_equal(target.scheme, "sips"),
		.next_hop = strdup(destination->next_hop),
		.route = destination->route ? strdup(destination->route) : NULL,
	};
	if (!far->next_hop || (destination->route && !far->route) ||
	    far_user_join(far, user ? user->id : NULL) != 0)
		return -ENOMEM;
	return destination->is_flow ? start_on_flow(far) : start_by_dialling(far);
}

void far_end_touch(const struct far_end *far)
{
	if (far->stored)
		stored_touch(far->stored);
}

static void end_pause(void *owner)
{
	const struct far_end *far = owner;

	task_queue(far->resume);
}

/* A time-out has had its repeats, but a closed port fails a request at once. */
bool far_end_pause(struct far_end *far, nta_outgoing_t *failed)
{
	uint32_t t1 = far->stack->config.t1;
	uint64_t patience = RESTART_PATIENCE * (uint64_t)t1;
	uint64_t now = loop_now();
	bool may_return = far->patient || (far->stored && far->stored->id && !far->flow_only);

	if (!may_return || nta_outgoing_status(failed) == 408)
		return false;
	if (!far->failing_since)
		far->failing_since = now;
	if (now - far->failing_since > patience)
		return false;
	timer_stop(&far->pause);
	timer_init(&far->pause, far->stack->loop, end_pause, far);
	timer_start(&far->pause, t1);
	return true;
}

void far_end_note_life(struct far_end *far)
{
	far->failing_since = 0;
}

bool far_end_is_awaited(const struct far_end *far)
{
	return (far->failing_since && timer_running(&far->pause)) ||
	       (far->away && timer_running(&far->stack->survival.clients_due));
}

void far_end_move(struct far_end *far, struct local_end local, const struct address *address,
                  tport_t *connection)
{
	tport_t *previous = far->connection;

	far->local = local;
	far->address = *address;
	far->connection = connection ? tport_ref(connection) : NULL;
	tport_unref(previous);
	if (far->away)
		task_queue(far->resume);
	far->away = false;
	far_end_touch(far);
}

/* The Contact of a party behind NAT is of no use, and that of an untrusted one may name anybody. */
static void follow(struct far_end *far, const struct sip_received *message, bool has_route_set)
{
	far_end_move(far, listeners_end_of(far->stack, message->tport), &message->source,
	             tport_is_secondary(message->tport) ? message->tport : NULL);
	far->on_flow = far->flow_only || (!has_route_set && (!sip_received_is_trusted(message) ||
	                                                     sip_received_behind_nat(message)));
	flow_keep(message);
}

static const struct user *asserted_user(const struct sip_received *request)
{
	if (!sip_received_is_trusted(request) || stack_is_user_agent(request->stack))
		return NULL;
	return directory_user_by_public_id(request->stack->directory,
	                                   sip_received_asserted_identity(request, 0));
}

int far_end_of(struct far_end *far, const struct sip_received *request)
{
	const struct user *asserted = asserted_user(request);
	const sip_t *sip = request->sip;

	*far = (struct far_end){
		.stack = request->stack,
		.flow_only = !sip_received_is_trusted(request),
		.sips = sip->sip_request->rq_url->url_type == url_sips ||
		        (sip->sip_contact && sip->sip_contact->m_url->url_type == url_sips),
		.remote_cseq = sip->sip_cseq->cs_seq,
	};
	follow(far, request, sip->sip_record_route);
	if (asserted && !str_replace(&far->asserted_id, asserted->id))
		return -ENOMEM;
	return far_user_join(far, request->user ? request->user->id : NULL);
}

void far_end_of_response(struct far_end *far, const struct sip_received *response)
{
	*far = (struct far_end){
		.stack = response->stack,
		.flow_only = !sip_received_is_trusted(response) || !received_target(response),
	};
	follow(far, response, response->sip->sip_record_route);
}

/* Left to itself, nta would choose our first CSeq only when it is needed, unknown to the record. */
nta_leg_t *far_end_accept_leg(struct sip_received *request, nta_request_f *callback, void *owner)
{
	const sip_t *sip = request->sip;
	su_home_t *home = msg_home(request->msg);
	sip_to_t *local = sip_to_dup(home, sip->sip_to);
	const char *tag = received_make_stateful(request);
	sip_cseq_t cseq;

	if (!tag || !local || sip_to_tag(home, local, tag) != 0)
		return NULL;
	sip_cseq_init(&cseq)->cs_seq = 1;
	return nta_leg_tcreate(request->stack->agent, callback, owner,
	                       SIPTAG_CALL_ID(sip->sip_call_id), SIPTAG_FROM(local),
	                       SIPTAG_TO(sip->sip_from), SIPTAG_CSEQ(&cseq), TAG_END());
}

void far_end_free(struct far_end *far)
{
	timer_stop(&far->pause);
	far_user_leave(far);
	tport_unref(far->connection);
	free(far->asserted_id);
	free(far->next_hop);
	free(far->route);
	sip_login_unref(far->login);
	*far = (struct far_end){ 0 };
}

const char *far_end_contact(const struct far_end *far, su_home_t *home, const char *uri_parameters,
                            const char *header_parameters)
{
	enum transport transport = far->local.transport;
	bool sips = far->sips && transport == TRANSPORT_TLS;
	bool implied = sips || transport == TRANSPORT_UDP;

	return su_strcat_all(home, sips ? "<sips:" : "<sip:", login_contact_user(far->login), "@",
	                     address_text(&far->local.listener->advertise).text,
	                     implied ? "" : ";transport=", implied ? "" : transport_name(transport),
	                     uri_parameters, ">", header_parameters, NULL);
}

/* A response proves nothing, so it does not move a client's flow. */
void far_end_answered(struct far_end *far, const struct sip_received *response)
{
	if (!far->flow_only)
		follow(far, response, response->sip->sip_record_route);
}

static bool is_own_flow(const struct far_end *far, const struct sip_received *message)
{
	if (far->local.transport != TRANSPORT_UDP)
		return far->connection && message->tport == far->connection;
	return tport_is_udp(message->tport) && address_equal(&message->source, &far->address);
}

static bool has_no_secret(const struct user *user)
{
	return user && !digest_has_secret(user);
}

/* A far end without credentials, such as a peer that we called, is known by its host alone. */
bool far_end_sent(const struct far_end *far, const struct sip_received *message)
{
	return sip_received_is_trusted(message) || is_own_flow(far, message) ||
	       ((!far->user || has_no_secret(far_user_of(far))) &&
	        address_same_host(&message->source, &far->address));
}

/* Whether a request from elsewhere is the user's own, who has changed networks. */
static bool prove_handover(const struct far_end *far, struct sip_received *request)
{
	if (request->sip->sip_request->rq_method == sip_method_cancel) {
		sip_received_refuse(request, 481, "no such dialog or transaction", NULL);
		return false;
	}
	if (!digest_has_secret(far_user_of(far))) {
		sip_received_refuse(request, 403, "the source address is not trusted", NULL);
		return false;
	}
	if (!screen_syntax(request) || !authenticate(request))
		return false;
	if (request->user != far_user_of(far)) {
		sip_received_refuse(request, 403, "the dialog is another user's", NULL);
		return false;
	}
	return true;
}

/* A trusted third party may act in the dialog of an untrusted one, but does not take its place. */
static bool is_third_party(const struct far_end *far, const struct sip_received *request)
{
	return sip_received_is_trusted(request) && address_family(&far->address) != AF_UNSPEC &&
	       !stack_trusts(far->stack, &far->address);
}

/* A core is trusted, but it passes on whatever any of its clients sends. */
static bool is_another_users(const struct far_end *far, struct sip_received *request)
{
	const char *owner = far->user ? far->user->id : far->asserted_id;
	const struct user *sender = asserted_user(request);

	if (!owner || !sender || str_equal(sender->id, owner) || uri_equal(sender->id, owner))
		return false;
	sip_received_refuse(request, 403, "the dialog is another user's", NULL);
	return true;
}

bool far_end_admits(struct far_end *far, nta_leg_t *leg, struct sip_received *request)
{
	const sip_route_t *route_set = NULL;
	bool moved = !far_end_sent(far, request);

	remote_cseq_clear(far->stack, leg);
	if (moved ? !prove_handover(far, request) : is_another_users(far, request))
		return false;
	if (request->sip->sip_cseq->cs_seq < far->remote_cseq) { /* RFC 3261 12.2.2 */
		if (screen_syntax(request))
			sip_received_refuse(request, 500,
			                    "CSeq is lower than that of an earlier request", NULL);
		return false;
	}
	far_end_touch(far);
	far->flow_only |= moved;
	far->remote_cseq = request->sip->sip_cseq->cs_seq;
	if (!sip_received_is_trusted(request))
		request->user = far_user_of(far);
	nta_leg_get_route(leg, &route_set, NULL);
	if (!is_third_party(far, request))
		follow(far, request, route_set);
	return true;
}
