#include "group_policy.h"

#include "affiliation.h"
#include "mcptt/base/str.h"
#include "mcptt/call/anchor.h"
#include "mcptt/call/call_type.h"

/* 6.3.5.2 */
static struct refusal check_group(struct group_request *request, const struct controlling *role,
                                  const struct message *invitation)
{
	const struct group *group = request->group;

	if (!group)
		return REFUSAL(404, WARNING_113);
	if (group->disabled)
		return REFUSAL(403, WARNING_115);
	request->member = group_find_member(group, invitation->info.calling_user_id);
	if (!request->member)
		return REFUSAL(403, WARNING_116);
	if (group->type == GROUP_TEMPORARY)
		return REFUSAL(403, WARNING_100("temporary groups not being supported"));
	if (group->type == GROUP_PREARRANGED && call_type_of(invitation) != CALL_PREARRANGED)
		return REFUSAL(404, WARNING_117);
	if (group->type == GROUP_CHAT && call_type_of(invitation) != CALL_CHAT)
		return REFUSAL(404, WARNING_118);
	if (group->preconfigured_only)
		return REFUSAL(403, WARNING_167);
	if (group->type == GROUP_CHAT)
		return REFUSAL(403, WARNING_100("chat groups not being supported"));
	if (str_equal(invitation->info.client_id, UNAFFILIATED_CLIENT))
		return REFUSAL(403, WARNING_120);
	return affiliation_holds(role, request->member, invitation->info.client_id)
	               ? PASSED
	               : REFUSAL(403, WARNING_120);
}

struct refusal group_policy_admit(struct group_request *out, const struct controlling *role,
                                  const struct message *invitation)
{
	const struct node *node = role->node;
	const char *group_id = invitation->info.request_uri ? invitation->info.request_uri
	                                                    : invitation->destination.target;
	struct refusal refusal = anchor_check_offer(node, invitation->sdp, BOTH_STREAMS);

	if (refusal.status)
		return refusal;
	if (!anchor_floor_control(invitation->sdp))
		return REFUSAL(488, "a group call needs a floor control section");
	if (node->directory->controlling.strict && !invitation->has_feature_tags)
		return REFUSAL_NO_FEATURE_TAGS;
	out->group = directory_group(node->directory, group_id);
	return check_group(out, role, invitation);
}

/* 6.3.5.4 and 6.3.5.5 */
struct refusal group_policy_start(const struct controlling *role,
                                  const struct group_request *request)
{
	if (!request->member->may_initiate)
		return REFUSAL(403, WARNING_119);
	return affiliation_count(role, request->group) < request->group->min_affiliated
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
