/* Who gets in while the server is drained or overloaded. */
#include <string.h>

#include "from_sip.h"
#include "gateway_leg.h"
#include "mcptt/base/str.h"
#include "mcptt/call/call_log.h"
#include "mcptt/call/call_type.h"
#include "mcptt/call/ledger_reading.h"
#include "mcptt/call/urgency.h"
#include "mcptt/sip/overload.h"
#include "mcptt/wire/uri.h"

#define DRAINING "the server is being drained, and takes no new calls"
#define RETRY_AFTER "Retry-After: 30"

/* Whether we host the call, or only have users in it. */
static bool is_called_now(const struct node *node, const char *group_id)
{
	const struct ledger_entry *entry;

	if (!group_id)
		return false;
	TAILQ_FOREACH (entry, ledger_live(node->ledger), link) {
		if (entry->is_group && uri_equal(entry->called, group_id))
			return true;
	}
	return false;
}

/* A focus invites only to a call that it has, and a session identity names one. */
static bool names_running_call(const struct message *request, enum function function)
{
	if (function == FUNCTION_TERMINATING || function == FUNCTION_NON_CONTROLLING)
		return request->is_focus;
	return request->method == METHOD_REFER
	               ? request->referral.leaves || request->referral.session.text[0]
	               : request->target_session.text[0];
}

static bool belongs_to_running_call(const struct node *node, const struct message *request,
                                    enum function function)
{
	if (names_running_call(request, function))
		return true;
	return function != FUNCTION_TERMINATING && function != FUNCTION_NON_CONTROLLING &&
	       (is_called_now(node, request->info.request_uri) ||
	        is_called_now(node, call_sole_recipient(request)) ||
	        is_called_now(node, request->destination.target));
}

/* Private calls from a focus elsewhere may be all the load that there is. */
static bool outranks_overload(const struct message *request, enum function function)
{
	return names_running_call(request, function) &&
	       (function != FUNCTION_TERMINATING || call_type_of(request) != CALL_PRIVATE);
}

/* mcptt-info stands there as plain text, and has no word of urgency. In doubt, it is not so. */
static bool is_plainly_routine(struct sip_body body)
{
	static const char *const doubts[] = { "emergency", "peril", "transfer-encoding" };
	char text[4096];

	if (body.length >= sizeof(text) || memchr(body.bytes, '\0', body.length))
		return false;
	str_copy_lower(text, sizeof(text), body.bytes, body.length);
	for (size_t i = 0; i < COUNT_OF(doubts); i++) {
		if (strstr(text, doubts[i]))
			return false;
	}
	return strstr(text, "session-type") != NULL;
}

bool gateway_is_plain_call(const struct sip_received *request)
{
	struct session_token session;

	return sip_received_is(request, "INVITE") &&
	       !sip_received_contact_has(request, "isfocus") &&
	       !session_from_sip(&session, sip_received_request_uri(request)) &&
	       is_plainly_routine(sip_received_body(request));
}

void gateway_refuse_for_drain(struct sip_received *received)
{
	sip_received_refuse(received, 503, DRAINING, RETRY_AFTER);
}

bool gateway_turns_away(const struct gateway *gateway, struct sip_received *received,
                        const struct message *request, enum function function)
{
	const struct message reason = { .status = 503, .warnings = { DRAINING } };
	const struct node *node = gateway->node;

	if ((request->method != METHOD_INVITE && request->method != METHOD_REFER) ||
	    urgency_declared(&request->info) != URGENCY_NORMAL)
		return false;
	if (sip_received_is_excess(received) && !outranks_overload(request, function)) {
		sip_received_shed(received);
		return true;
	}
	if (!node->draining || belongs_to_running_call(node, request, function))
		return false;
	call_log_refused(request, &reason);
	gateway_refuse_for_drain(received);
	return true;
}
