#include "overview.h"

#include "mcptt/focus/affiliation.h"
#include "mcptt/focus/group_call.h"

static struct session *session_of(const struct ledger_call *entry)
{
	return CONTAINER_OF(entry, struct session, ledger);
}

static struct ledger_call_view view_call(const struct ledger_call *entry)
{
	const struct session *session = session_of(entry);
	bool has_superior =
		session->group_id && CONTAINER_OF(session, struct group_call, session)->superior;

	return (struct ledger_call_view){
		.role = has_superior ? LEDGER_NON_CONTROLLING : LEDGER_CONTROLLING,
		.bridge = session->bridge,
	};
}

static void visit_parties(const struct ledger_call *entry, ledger_party_visitor *visit,
                          void *reader)
{
	const struct participant *participant;

	TAILQ_FOREACH (participant, &session_of(entry)->participants, link)
		visit(reader, &(struct ledger_party){ .id = participant->id,
		                                      .client_id = participant->client_id,
		                                      .alias = participant->alias,
		                                      .endpoint = participant->endpoint,
		                                      .joined = participant->joined });
}

static void release(struct ledger_call *entry, const struct message *reason)
{
	session_release(session_of(entry), NULL, reason);
}

void overview_add_call(struct session *session)
{
	static const struct ledger_call_kind kind = { view_call, visit_parties, release };

	ledger_call_open(&session->ledger, session->focus->node->ledger, &kind, session->invitation,
	                 session->group_id);
}

static struct ledger_group view_group(void *focus, const struct group *group)
{
	const struct group_state *state = group_state_find(focus, group);

	if (!state)
		return (struct ledger_group){ 0 };
	return (struct ledger_group){
		.urgency = state->urgency,
		.alert_count = state->alert_count,
		.call = state->call ? &state->call->session.ledger : NULL,
		.regrouped_to = state->regroup ? state->regroup->regroup->id : NULL,
	};
}

static struct ledger_member view_member(void *focus, const struct group *group,
                                        const struct member *member)
{
	const struct group_state *state = group_state_find(focus, group);
	const struct member_state *entry = state ? group_state_member(state, member) : NULL;

	return (struct ledger_member){
		.affiliated = affiliation_holds(state, member, NULL),
		.alerting = entry && entry->alert,
		.declared = entry ? entry->declared : URGENCY_NORMAL,
	};
}

static void visit_regroups(void *owner, ledger_group_visitor *visit, void *reader)
{
	const struct focus *focus = owner;

	for (const struct group_state *state = focus->regroups; state; state = state->by_id.next)
		visit(reader, state->group);
}

void overview_add_groups(struct focus *focus)
{
	static const struct ledger_group_source source = { view_group, view_member,
		                                           visit_regroups };

	ledger_show_groups(focus->node->ledger, &source, focus);
}
