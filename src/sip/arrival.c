#include "arrival.h"

#include "mcptt/base/str.h"

static void set_via_parameter(const struct sip_received *request, const char *parameter)
{
	if (parameter)
		msg_header_replace_param(msg_home(request->msg), request->sip->sip_via->v_common,
		                         parameter);
}

/* RFC 3581, whether or not the sender asked for it. */
static void respond_to_source(const struct sip_received *request)
{
	su_home_t *home = msg_home(request->msg);

	set_via_parameter(request, su_sprintf(home, "rport=%u", address_port(&request->source)));
	/* nta adds `received` itself, but only after it has refused other versions of SIP. */
	if (!str_equal_nocase(request->sip->sip_request->rq_version, SIP_VERSION_CURRENT))
		set_via_parameter(request, su_sprintf(home, "received=%s",
		                                      address_host(&request->source).text));
}

/* The INVITE transaction that a CANCEL would match (RFC 3261 9.2). */
static nta_incoming_t *find_invite(const struct sip_received *cancel)
{
	sip_t sip = *cancel->sip;
	sip_cseq_t cseq = *sip.sip_cseq;

	cseq.cs_method = sip_method_invite;
	cseq.cs_method_name = "INVITE";
	sip.sip_cseq = &cseq;
	return nta_incoming_find(cancel->stack->agent, &sip, sip.sip_via);
}

/*
 * A CANCEL cannot be challenged (RFC 3261 22.1), so it must come from where its INVITE did. Any
 * other is kept from matching, and so gets 481. The response still has the Via's own branch.
 */
static void disarm_foreign_cancel(const struct sip_received *cancel)
{
	nta_incoming_t *transaction = find_invite(cancel);
	msg_t *invite = transaction ? nta_incoming_getrequest(transaction) : NULL;
	sip_via_t *via = cancel->sip->sip_via;
	bool own = false;

	if (invite) {
		struct address caller = address_from_sockaddr(&msg_addr(invite)->su_sa);

		own = address_equal(&caller, &cancel->source) &&
		      str_equal(sip_object(invite)->sip_via->v_protocol, via->v_protocol);
		msg_destroy(invite);
	}
	if (!own)
		via->v_branch = "z9hG4bK no such branch";
}

void arrival_inspect(void *owner, msg_t *msg, sip_t *sip)
{
	const struct sip_received request = received_wrap(owner, msg, sip);
	bool trusted = sip_received_is_trusted(&request);
	bool complete = sip->sip_from && sip->sip_to && sip->sip_call_id && sip->sip_cseq;

	if (!trusted || sip_received_behind_nat(&request))
		respond_to_source(&request);
	if (!trusted && complete && sip->sip_request->rq_method == sip_method_cancel)
		disarm_foreign_cancel(&request);
}
