/* A relayed call as the operator sees it. */
#include "mcptt/base/macros.h"
#include "mcptt/call/call_log.h"
#include "mcptt/call/urgency.h"
#include "relay_private.h"

static struct relay *relay_of(const struct ledger_call *call)
{
	return CONTAINER_OF(call, struct relay, in_ledger);
}

static struct ledger_call_view view(const struct ledger_call *call)
{
	const struct relay *relay = relay_of(call);

	return (struct ledger_call_view){
		.role = relay->originating ? LEDGER_ORIGINATING : LEDGER_TERMINATING,
		.bridge = relay->bridge,
	};
}

static void visit_parties(const struct ledger_call *call, ledger_party_visitor *visit, void *reader)
{
	struct relay *relay = relay_of(call);
	const struct ledger_party served = {
		.id = relay->user->user->id,
		.client_id = relay->client_id,
		.alias = relay->originating ? relay->invitation->info.functional_alias : NULL,
		.endpoint = client_side(relay)->endpoint,
		.joined = relay->answered,
	};

	visit(reader, &served);
}

static void release(struct ledger_call *call, const struct message *reason)
{
	relay_release(relay_of(call), NULL, reason);
}

void relay_set_remote_controller(struct relay *relay, bool remote)
{
	static const struct ledger_call_kind kind = { view, visit_parties, release };
	struct node *node = relay->role->node;

	node->calls_active = node->calls_active - relay->remote_controller + remote;
	relay->remote_controller = remote;
	if (remote)
		ledger_call_open(&relay->in_ledger, node->ledger, &kind, relay->invitation,
		                 relay->kind == CALLS_GROUP ? group_of(relay) : NULL);
	else
		ledger_call_drop(&relay->in_ledger);
}

void relay_note_answer(struct relay *relay, const struct message *answer)
{
	if (!relay->remote_controller)
		return;
	call_log_set_up(relay->invitation, sdp_control(answer->sdp));
	ledger_call_answered(&relay->in_ledger, sdp_control(answer->sdp));
	ledger_call_joined(&relay->in_ledger, relay->user->user->id, NULL);
}

void relay_note_change(struct relay *relay, const struct message *offer)
{
	const struct mcptt_info *info = &offer->info;
	enum urgency declared = urgency_declared(info);

	if (declared == URGENCY_NORMAL && !urgency_cancels(info, URGENCY_EMERGENCY) &&
	    !urgency_cancels(info, URGENCY_IMMINENT_PERIL))
		return;
	ledger_call_set_urgency(&relay->in_ledger, declared);
	stored_touch(&relay->stored);
}

void relay_note_end(struct relay *relay, const struct side *by, const struct message *reason)
{
	const char *far_side = relay->originating ? "called-side" : "calling-side";
	const char *side = by && is_client(by) ? relay->user->user->id : far_side;

	if (relay->remote_controller)
		ledger_call_close(&relay->in_ledger, relay->invitation, by ? side : NULL, reason);
	else if (!relay->answered && !by)
		call_log_refused(relay->invitation, reason);
}
