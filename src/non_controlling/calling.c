/* A member calls the temporary group that its own group is part of (TS 24.379 10.1.1.5.5). */
#include "mcptt/call/call_type.h"
#include "mcptt/focus/group_policy.h"
#include "role.h"

static bool is_regrouped_chat(const struct focus *focus, const struct group *group)
{
	const struct group_state *state = group_state_find(focus, group);

	return group->type == GROUP_CHAT && (group->regrouped_to || (state && state->regroup));
}

struct refusal calling_take(struct focus *focus, struct leg *leg, const struct message *invitation)
{
	const struct mcptt_info *info = &invitation->info;
	const struct group *group =
		directory_group(focus->node->directory, info->associated_group_id);
	const struct group *ours = focus_group(focus, info->request_uri);
	struct group_request request = { .events = &group_member_events,
		                         .temporary_id = info->request_uri };
	struct refusal refusal = non_controlling_check(focus, group, info->request_uri);

	if (!refusal.status && ours && !group_find_member(ours, group->id))
		refusal = REFUSAL(403, WARNING_120);
	/* A chat's client knows no better. Any other must pass the checks of a prearranged call. */
	if (!refusal.status && call_type_of(invitation) != CALL_PREARRANGED &&
	    !is_regrouped_chat(focus, group))
		refusal = REFUSAL(404, WARNING_117);
	if (!refusal.status)
		refusal = group_policy_admit(&request, focus, group, invitation);
	if (refusal.status)
		return refusal;

	struct group_call *call = group_call_enter(leg, invitation, &request);
	if (call && !call->superior && request.member->may_initiate)
		superior_invite(call, invitation);
	group_call_proceed(call);
	return PASSED;
}
