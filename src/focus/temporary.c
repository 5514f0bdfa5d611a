#include "mcptt/focus/temporary.h"

#include "mcptt/call/urgency.h"
#include "mcptt/focus/affiliation.h"
#include "mcptt/focus/group_urgency.h"

/* One that the user is affiliated to, if there is any. */
static const struct group *find_constituent(const struct focus *focus,
                                            const struct group *temporary, const char *user_id)
{
	const struct group *found = NULL;

	for (size_t i = 0; i < temporary->member_count; i++) {
		const struct group *group =
			directory_group(focus->node->directory, temporary->members[i].id);
		const struct member *member = group ? group_find_member(group, user_id) : NULL;

		if (member && affiliation_holds(group_state_find(focus, group), member, NULL))
			return group;
		if (member && !found)
			found = group;
	}
	return found;
}

const struct group *temporary_constituent_of(const struct focus *focus,
                                             const struct message *request)
{
	const struct group *named = focus_group(focus, request->info.request_uri);

	if (!request->info.request_uri || (named && named->type != GROUP_TEMPORARY))
		return NULL;
	if (request->info.associated_group_id)
		return directory_group(focus->node->directory, request->info.associated_group_id);
	return named ? find_constituent(focus, named, request->info.calling_user_id) : NULL;
}

bool temporary_has_elsewhere(const struct group_call *call, const struct member *member)
{
	struct group_call *other;

	if (!call->superior)
		return false;
	LIST_FOREACH (other, &call->session.focus->constituent_calls, as_constituent) {
		const struct member *same =
			other == call ? NULL : group_find_member(other->group, member->id);

		if (same && group_call_has(other, same) &&
		    uri_equal(other->temporary_id, call->temporary_id))
			return true;
	}
	return false;
}

void temporary_seat(struct participant *group)
{
	struct group_call *call = group_call_of(group);

	group->policy.privacy = false; /* that was the caller's */
	group->policy.constituent = group->member != &call->state->superior;
	group->policy.superior = !group->policy.constituent;
	if (!group->policy.superior)
		return;
	if (!call->superior)
		LIST_INSERT_HEAD(&call->session.focus->constituent_calls, call, as_constituent);
	call->superior = group;
}

/* What another focus has declared goes with it: it would have no way left to cancel. */
void temporary_unseat(struct participant *group)
{
	struct group_call *call = group_call_of(group);

	if (group == call->superior) {
		LIST_REMOVE(call, as_constituent);
		call->superior = NULL;
		timer_stop(&call->superior_wait);
	}
	if (group_call_seat(call, group->member)->participants == 1)
		group_urgency_withdraw(call->state, group->member, NULL);
}

void temporary_forget(struct group_call *call)
{
	struct group_state *state = call->state;

	timer_stop(&call->superior_wait);
	timer_stop(&call->talker_wait);
	if (call->superior) {
		LIST_REMOVE(call, as_constituent);
		group_urgency_withdraw(state, &state->superior, NULL);
	}
	state->superior.id = NULL; /* it was the call's */
	for (size_t i = 0; call->group->type == GROUP_TEMPORARY && i < call->group->member_count;
	     i++)
		group_urgency_withdraw(state, &call->group->members[i], NULL);
}

/* 6.3.4.1.4 and 6.3.4.2.2 */
void temporary_describe(const struct group_call *call, struct message *message)
{
	const struct session *session = &call->session;
	const struct non_controlling_config *config = &session_directory(session)->non_controlling;

	if (!message)
		return;
	if (config->enabled)
		message->asserted_identity = arena_strdup(&message->arena, config->psis.items[0]);
	*(message->status ? &message->info.called_party_id : &message->info.calling_group_id) =
		arena_strdup(&message->arena, call->group->id);
	message->info.floor_state = session->started && bridge_has_talker(session->bridge)
	                                    ? FLOOR_STATE_TAKEN
	                                    : FLOOR_STATE_IDLE;
}

/*
 * Each focus keeps the condition for as long as one of its own declarers, or the other focus, does.
 * So it also comes back when our cancellation is refused.
 */
void temporary_learn_urgency(struct participant *group, const struct message *response)
{
	enum urgency urgency = urgency_declared(&response->info);
	const struct message *report = NULL;

	if (urgency <= group->told)
		return;
	group->told = urgency;
	participant_touch(group);
	group_urgency_declare(group_call_of(group)->state, group->member, response, &report);
	message_unref(report);
}
