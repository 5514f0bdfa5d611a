#include "mcptt/sip/received.h"

#include <stdio.h>
#include <string.h>

#include "flow.h"
#include "mcptt/base/log.h"
#include "mcptt/base/random.h"
#include "mcptt/base/str.h"
#include "mcptt/sip/headers.h"

enum {
	DEFAULT_MAX_FORWARDS = 70
};

struct sip_received received_wrap(struct sip_stack *stack, msg_t *msg, const sip_t *sip)
{
	struct sip_received message = { .stack = stack, .msg = msg, .sip = sip };

	if (msg) {
		message.source = address_from_sockaddr(&msg_addr(msg)->su_sa);
		message.tport = tport_delivered_by(nta_agent_tports(stack->agent), msg);
	}
	return message;
}

struct sip_received received_in_dialog(struct sip_stack *stack, nta_incoming_t *transaction,
                                       const sip_t *sip)
{
	struct sip_received request =
		received_wrap(stack, nta_incoming_getrequest(transaction), sip);

	request.transaction = transaction;
	return request;
}

struct sip_received received_response(struct sip_stack *stack, nta_outgoing_t *transaction,
                                      const sip_t *sip)
{
	struct sip_received response =
		received_wrap(stack, nta_outgoing_getresponse(transaction), sip);

	flow_keep(&response);
	return response;
}

void received_release(struct sip_received *message)
{
	msg_destroy(message->msg);
}

/*
 * RFC 3261 18.2.2: once its connection has closed, a response goes by a new one to the port in Via.
 * nta would take the source port, which it has noted in `rport`.
 */
static nta_incoming_t *create_transaction(const struct sip_received *request)
{
	sip_via_t *via = request->sip->sip_via;
	const char *rport = via->v_rport;

	if (tport_is_secondary(request->tport) && sip_received_is_trusted(request) &&
	    !sip_received_behind_nat(request))
		via->v_rport = NULL;
	nta_incoming_t *transaction =
		nta_incoming_create(request->stack->agent, NULL, msg_ref(request->msg),
	                            (sip_t *)request->sip, TAG_END());
	via->v_rport = rport;
	return transaction;
}

const char *received_make_stateful(struct sip_received *request)
{
	char tag[14];

	if (request->transaction)
		return nta_incoming_gettag(request->transaction);
	request->transaction = create_transaction(request);
	if (!request->transaction)
		return NULL;
	random_token(tag, sizeof(tag));
	return nta_incoming_tag(request->transaction, tag);
}

bool received_can_use(const struct sip_received *message, const url_t *url)
{
	return url->url_type == url_sip ||
	       (url->url_type == url_sips && tport_has_tls(message->tport));
}

static const char *uri_text(const struct sip_received *message, const url_t *url)
{
	return url_as_string(msg_home(message->msg), url);
}

bool sip_received_is(const struct sip_received *message, const char *method)
{
	return str_equal(message->sip->sip_cseq->cs_method_name, method);
}

int sip_received_status(const struct sip_received *message)
{
	return message->sip->sip_status ? message->sip->sip_status->st_status : 0;
}

const char *sip_received_phrase(const struct sip_received *response)
{
	return response->sip->sip_status ? response->sip->sip_status->st_phrase : NULL;
}

const struct address *sip_received_source(const struct sip_received *message)
{
	return &message->source;
}

bool sip_received_is_trusted(const struct sip_received *message)
{
	return stack_trusts(message->stack, &message->source);
}

const struct user *sip_received_user(const struct sip_received *request)
{
	return request->user;
}

const char *sip_received_flow(const struct sip_received *message)
{
	struct local_end end = listeners_end_of(message->stack, message->tport);

	return su_strdup(msg_home(message->msg),
	                 flow_uri(message->stack, end, &message->source).text);
}

static bool is_source(const struct sip_received *message, const char *host)
{
	struct address address;

	return host && address_parse(&address, host, 0) &&
	       address_same_host(&address, &message->source);
}

bool sip_received_behind_nat(const struct sip_received *message)
{
	const sip_t *sip = message->sip;

	if (sip->sip_request)
		return !sip->sip_via->v_next && !is_source(message, sip->sip_via->v_host);
	return !sip->sip_record_route && sip->sip_contact &&
	       !is_source(message, sip->sip_contact->m_url->url_host);
}

const char *sip_received_call_id(const struct sip_received *message)
{
	return message->sip->sip_call_id->i_id;
}

const char *sip_received_remote_tag(const struct sip_received *message)
{
	const sip_t *sip = message->sip;
	const char *tag = sip->sip_request ? sip->sip_from->a_tag : sip->sip_to->a_tag;

	return tag ? tag : "";
}

bool sip_received_in_dialog(const struct sip_received *request)
{
	return request->sip->sip_to->a_tag != NULL;
}

const char *sip_received_request_uri(const struct sip_received *request)
{
	return uri_text(request, request->sip->sip_request->rq_url);
}

unsigned sip_received_max_forwards(const struct sip_received *request)
{
	const sip_max_forwards_t *header = request->sip->sip_max_forwards;

	return header && header->mf_count < DEFAULT_MAX_FORWARDS ? (unsigned)header->mf_count
	                                                         : DEFAULT_MAX_FORWARDS;
}

const char *sip_received_asserted_identity(const struct sip_received *message, size_t index)
{
	const sip_p_asserted_identity_t *identity = sip_p_asserted_identity(message->sip);

	for (; identity && index > 0; index--)
		identity = identity->paid_next;
	return identity ? uri_text(message, identity->paid_url) : NULL;
}

const char *sip_received_claimed_identity(const struct sip_received *request)
{
	const sip_p_preferred_identity_t *preferred = sip_p_preferred_identity(request->sip);

	return uri_text(request, preferred ? preferred->ppid_url : request->sip->sip_from->a_url);
}

/* One that cannot be read counts: a name that has been given away cannot be taken back. */
bool sip_received_wants_privacy(const struct sip_received *message)
{
	const sip_privacy_t *privacy = message->sip->sip_privacy;

	for (const msg_param_t *value = privacy ? privacy->priv_values : NULL; value && *value;
	     value++) {
		if (str_equal_nocase(*value, "id") || str_equal_nocase(*value, "user") ||
		    str_equal_nocase(*value, "header"))
			return true;
	}
	return sip_received_is_malformed(message, "Privacy");
}

const char *sip_received_contact(const struct sip_received *message)
{
	const sip_contact_t *contact = message->sip->sip_contact;

	return contact ? uri_text(message, contact->m_url) : NULL;
}

bool sip_received_contact_has(const struct sip_received *message, const char *parameter)
{
	const sip_contact_t *contact = message->sip->sip_contact;

	return contact && msg_params_find(contact->m_params, parameter);
}

bool sip_received_accept_contact_has(const struct sip_received *request, const char *text)
{
	for (const sip_accept_contact_t *header = request->sip->sip_accept_contact; header;
	     header = header->cp_next) {
		for (const msg_param_t *parameter = header->cp_params; parameter && *parameter;
		     parameter++) {
			if (strcasestr(*parameter, text))
				return true;
		}
	}
	return false;
}

const char *sip_received_warning(const struct sip_received *message, size_t index)
{
	const sip_warning_t *warning = message->sip->sip_warning;

	for (; warning && index > 0; index--)
		warning = warning->w_next;
	return warning ? warning->w_text : NULL;
}

const char *sip_received_extension(const struct sip_received *message, const char *name)
{
	for (const sip_unknown_t *header = message->sip->sip_unknown; header;
	     header = header->un_next) {
		if (str_equal_nocase(header->un_name, name))
			return header->un_value;
	}
	return NULL;
}

bool sip_received_extension_has(const struct sip_received *message, const char *name,
                                const char *text)
{
	for (const sip_unknown_t *header = message->sip->sip_unknown; header;
	     header = header->un_next) {
		if (str_equal_nocase(header->un_name, name) && strcasestr(header->un_value, text))
			return true;
	}
	return false;
}

bool sip_received_alerts_with(const struct sip_received *message, const char *uri)
{
	for (const sip_alert_info_t *info = sip_alert_info(message->sip); info;
	     info = info->ai_next) {
		if (str_equal_nocase(uri_text(message, info->ai_url), uri))
			return true;
	}
	return false;
}

/* What arrived over TCP in several reads lies in several pieces. */
static void join_payload(struct sip_body *body, su_home_t *home, const sip_payload_t *payload)
{
	size_t total = 0;

	for (const sip_payload_t *piece = payload; piece; piece = piece->pl_next)
		total += piece->pl_len;
	char *bytes = su_alloc(home, (isize_t)total);
	if (!bytes)
		return;
	for (const sip_payload_t *piece = payload; piece; piece = piece->pl_next) {
		memcpy(bytes + body->length, piece->pl_data, piece->pl_len);
		body->length += piece->pl_len;
	}
	body->bytes = bytes;
}

bool sip_received_completed_elsewhere(const struct sip_received *cancel)
{
	for (const sip_reason_t *each = cancel->sip->sip_reason; each; each = each->re_next) {
		if (str_equal_nocase(each->re_protocol, "SIP") && str_equal(each->re_cause, "200"))
			return true;
	}
	return false;
}

struct sip_body sip_received_body(const struct sip_received *message)
{
	const sip_payload_t *payload = message->sip->sip_payload;
	const sip_content_type_t *type = message->sip->sip_content_type;
	su_home_t *home = msg_home(message->msg);
	struct sip_body body = { .bytes = "" };

	if (!payload)
		return body;
	if (type)
		body.content_type = sip_header_as_string(home, (const sip_header_t *)type);
	if (payload->pl_next) {
		join_payload(&body, home, payload);
	} else {
		body.bytes = payload->pl_data;
		body.length = payload->pl_len;
	}
	return body;
}

/* RFC 3261 8.2.7: a repeated request must get the same To tag. */
static void reply_statelessly(struct sip_received *request, int status,
                              const struct sip_draft *draft)
{
	const char *call_id = sip_received_call_id(request);
	char tag[sizeof("ffffffff")];

	if (!request->sip->sip_to->a_tag) {
		snprintf(tag, sizeof(tag), "%08x", random_keyed_hash(call_id, strlen(call_id)));
		sip_to_tag(msg_home(request->msg), request->sip->sip_to, tag);
	}
	nta_msg_treply(request->stack->agent, msg_ref(request->msg), status,
	               sip_status_phrase(status), DRAFT_TAGS(draft), TAG_END());
}

void sip_received_reply(struct sip_received *request, int status, const struct sip_draft *draft)
{
	if (!request->transaction) {
		reply_statelessly(request, status, draft);
		return;
	}
	nta_incoming_treply(request->transaction, status, NULL, DRAFT_TAGS(draft), TAG_END());
	nta_incoming_destroy(request->transaction);
	request->transaction = NULL;
}

void sip_received_refuse(struct sip_received *request, int status, const char *why,
                         const char *header)
{
	struct sip_draft draft = { 0 };

	log_info("refused %s from %s with %d \"%s\" sip-call-id=%s",
	         request->sip->sip_request->rq_method_name, address_text(&request->source).text,
	         status, why, sip_received_call_id(request));
	stack_count_refusal(request->stack, status);
	sip_draft_warning(&draft, request->stack->domain, why);
	if (header)
		sip_draft_header(&draft, "%s", header);
	sip_received_reply(request, status, &draft);
	sip_draft_free(&draft);
}
