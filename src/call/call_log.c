#include "mcptt/call/call_log.h"

#include "ledger_private.h"
#include "mcptt/base/log.h"
#include "mcptt/call/call_type.h"
#include "sip_names.h"

static const char *or_unknown(const char *text)
{
	return text ? text : "unknown";
}

const char *call_log_caller(const struct message *invitation)
{
	const char *id = invitation->info.calling_user_id;

	return id ? id : invitation->asserted_identity;
}

const char *call_log_called(const struct message *invitation)
{
	const char *recipient =
		invitation->recipients.count > 1 ? "several" : call_sole_recipient(invitation);

	return recipient ? recipient : invitation->info.request_uri;
}

static const char *caller(const struct message *invitation)
{
	return or_unknown(call_log_caller(invitation));
}

static const char *called(const struct message *invitation)
{
	return or_unknown(call_log_called(invitation));
}

/* No message stands for memory that ran out. */
const char *call_log_cause(const struct message *reason)
{
	if (!reason)
		return "out of memory";
	return reason->warnings[0] ? reason->warnings[0] : or_unknown(reason->cause);
}

void call_log_set_up(const struct message *invitation, bool floor_control)
{
	log_info("call=%s set-up type=%s from=%s to=%s floor-control=%s sip-call-id=%s",
	         invitation->call_id, call_type_name(call_type_of(invitation)), caller(invitation),
	         called(invitation), floor_control ? "yes" : "no", invitation->sip_call_id);
}

static void log_refused_request(const struct message *request, const struct message *reason)
{
	log_info("refused %s from %s with %d \"%s\" sip-call-id=%s",
	         sip_method_text(request->method), caller(request), reason ? reason->status : 500,
	         call_log_cause(reason), or_unknown(request->sip_call_id));
}

void call_log_refusal_line(const struct message *invitation, const struct message *reason)
{
	if (invitation->method != METHOD_INVITE) {
		log_refused_request(invitation, reason);
		return;
	}
	log_info("call=%s refused with %d \"%s\" type=%s from=%s to=%s sip-call-id=%s",
	         invitation->call_id, reason ? reason->status : 500, call_log_cause(reason),
	         call_type_name(call_type_of(invitation)), caller(invitation), called(invitation),
	         invitation->sip_call_id);
}

void call_log_refused(const struct message *invitation, const struct message *reason)
{
	call_log_refusal_line(invitation, reason);
	ledger_note_refusal(invitation, reason);
}

void call_log_released(const struct message *invitation, const char *by,
                       const struct message *reason)
{
	log_info("call=%s released \"%s\" by=%s sip-call-id=%s", invitation->call_id,
	         call_log_cause(reason), by ? by : "server", invitation->sip_call_id);
}

void call_log_member(const struct message *invitation, const char *member, const char *event,
                     const struct message *reason)
{
	if (reason)
		log_info("call=%s member=%s %s \"%s\"", invitation->call_id, member, event,
		         call_log_cause(reason));
	else
		log_info("call=%s member=%s %s", invitation->call_id, member, event);
}
