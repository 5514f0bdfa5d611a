#include "group_policy.h"

#include "mcptt/call/anchor.h"
#include "mcptt/call/call_type.h"
#include "role.h"

/* 6.3.5.2 */
static struct refusal check_group(struct group_request *request, const struct message *invitation)
{
	const struct group *group = request->group;

	if (!group)
		return REFUSAL(404, WARNING_113);
	if (group->disabled)
		return REFUSAL(403, WARNING_115);
	request->member = group_find_member(group, invitation->info.calling_user_id);
	if (!request->member)
		return REFUSAL(403, WARNING_116);
	if (group->type == GROUP_PREARRANGED && call_type_of(invitation) != CALL_PREARRANGED)
		return REFUSAL(404, WARNING_117);
	if (group->type == GROUP_CHAT && call_type_of(invitation) != CALL_CHAT)
		return REFUSAL(404, WARNING_118);
	if (group->preconfigured_only)
		return REFUSAL(403, WARNING_167);
	if (group->type == GROUP_CHAT)
		return REFUSAL(403, WARNING_100("chat groups not being supported"));
	return request->member->affiliated ? PASSED : REFUSAL(403, WARNING_120);
}

struct refusal group_policy_admit(struct group_request *out, const struct node *node,
                                  const struct message *invitation)
{
	const char *group_id =
		invitation->info.request_uri ? invitation->info.request_uri : invitation->target;
	struct refusal refusal = anchor_check_offer(node, invitation->sdp, BOTH_STREAMS);

	if (refusal.status)
		return refusal;
	if (!anchor_floor_control(invitation->sdp))
		return REFUSAL(488, "a group call needs a floor control section");
	if (node->directory->controlling.strict && !invitation->has_feature_tags)
		return REFUSAL_NO_FEATURE_TAGS;
	out->group = directory_group(node->directory, group_id);
	return check_group(out, invitation);
}

size_t group_affiliated_count(const struct group *group)
{
	size_t count = 0;

	for (size_t i = 0; i < group->member_count; i++)
		count += group->members[i].affiliated;
	return count;
}

/* 6.3.5.4 and 6.3.5.5 */
struct refusal group_policy_start(const struct group_request *request)
{
	if (!request->member->may_initiate)
		return REFUSAL(403, WARNING_119);
	return group_affiliated_count(request->group) < request->group->min_affiliated
	               ? REFUSAL(480, WARNING_112)
	               : PASSED;
}

/* 6.3.5.3 */
struct refusal group_policy_join(const struct group_request *request, size_t participants)
{
	if (!request->member->may_join)
		return REFUSAL(403, WARNING_121);
	return request->group->max_participants && participants >= request->group->max_participants
	               ? REFUSAL(486, WARNING_122)
	               : PASSED;
}
