/* Who gets in while the server is drained. */
#include "gateway_leg.h"
#include "mcptt/call/call_log.h"
#include "mcptt/call/ledger_reading.h"
#include "mcptt/call/urgency.h"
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
static bool belongs_to_running_call(const struct node *node, const struct message *request,
                                    enum function function)
{
	if (function == FUNCTION_TERMINATING || function == FUNCTION_NON_CONTROLLING)
		return request->is_focus;
	if (request->method == METHOD_REFER
	            ? request->referral.leaves || request->referral.session.text[0]
	            : request->target_session.text[0])
		return true;
	return is_called_now(node, request->info.request_uri) ||
	       is_called_now(node, call_sole_recipient(request)) ||
	       is_called_now(node, request->destination.target);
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

	if (!node->draining ||
	    (request->method != METHOD_INVITE && request->method != METHOD_REFER) ||
	    urgency_declared(&request->info) != URGENCY_NORMAL ||
	    belongs_to_running_call(node, request, function))
		return false;
	call_log_refused(request, &reason);
	gateway_refuse_for_drain(received);
	return true;
}
