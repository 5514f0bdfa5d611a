#include "role.h"

#include "mcptt/non_controlling/non_controlling.h"

static const char *other_temporary_group(const struct group_state *state)
{
	if (state && state->call && state->call->superior)
		return state->call->temporary_id;
	return state && state->regroup ? state->regroup->regroup->id : NULL;
}

/*
 * A constituent is never a temporary group itself, and is part of one at a time: so no loop can
 * form.
 */
struct refusal non_controlling_check(const struct focus *focus, const struct group *group,
                                     const char *temporary_id)
{
	if (!temporary_id)
		return REFUSAL(400, "mcptt-info names no temporary group");
	if (!focus_group(focus, temporary_id) && !route_mutual_aid(focus->node, temporary_id))
		return route_is_in_our_domain(focus->node, temporary_id)
		               ? REFUSAL(404, WARNING_113)
		               : REFUSAL(403, WARNING_128);
	if (!group)
		return REFUSAL(404, WARNING_113);
	if (group->type == GROUP_TEMPORARY || uri_equal(group->id, temporary_id))
		return REFUSAL(482, "a temporary group cannot be a constituent");
	if (group->disabled)
		return REFUSAL(403, WARNING_115);

	const char *other = group->regrouped_to
	                            ? group->regrouped_to
	                            : other_temporary_group(group_state_find(focus, group));
	return other && !uri_equal(other, temporary_id) ? REFUSAL(403, WARNING_148) : PASSED;
}

static struct refusal dispatch(struct focus *focus, struct leg *leg, const struct message *request)
{
	if (request->regroup)
		return regrouping_take(focus, leg, request);
	if (request->method != METHOD_INVITE)
		return REFUSAL(403,
		               WARNING_100("the request not being for a non-controlling function"));
	if (!request->info.calling_user_id)
		return REFUSAL(403, WARNING_100("a missing mcptt-calling-user-id"));
	return request->is_focus ? invited_take(focus, leg, request)
	                         : calling_take(focus, leg, request);
}

static void take(void *focus, struct leg *leg, const struct message *request)
{
	struct refusal refusal = dispatch(focus, leg, request);

	if (refusal.status)
		leg_refuse(leg, request, refusal);
}

void non_controlling_start(struct focus *focus)
{
	focus->superior_events = &superior_events;
	focus->invite_superior = superior_invite;
	focus->revise_constituent = regrouping_revise;
	focus->merged = superior_report_talker;
	node_provide(focus->node, FUNCTION_NON_CONTROLLING, take, focus);
}
