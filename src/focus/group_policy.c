#include "mcptt/focus/group_policy.h"

#include "mcptt/base/str.h"
#include "mcptt/call/anchor.h"
#include "mcptt/call/call_type.h"
#include "mcptt/call/urgency.h"
#include "mcptt/focus/affiliation.h"
#include "mcptt/focus/group_urgency.h"

static struct refusal check_type(const struct group *group, const struct message *invitation)
{
	enum call_type type = call_type_of(invitation);

	if (invitation->target_session.text[0]) /* the session says what it is */
		return PASSED;
	if (group->type != GROUP_CHAT)
		return type == CALL_PREARRANGED ? PASSED : REFUSAL(404, WARNING_117);
	return type == CALL_CHAT ? PASSED : REFUSAL(404, WARNING_118);
}

/* 6.3.5.2 */
static struct refusal check_group(struct group_request *request, const struct group *group,
                                  const struct message *invitation)
{
	if (!group)
		return REFUSAL(404, WARNING_113);
	if (group->disabled)
		return REFUSAL(403, WARNING_115);
	if (!request->member && group->type != GROUP_TEMPORARY)
		request->member = group_find_member(group, invitation->info.calling_user_id);
	if (!request->member)
		return REFUSAL(403, WARNING_116);

	/* The session type is then the temporary group's. */
	struct refusal refusal = request->temporary_id ? PASSED : check_type(group, invitation);
	return !refusal.status && group->preconfigured_only ? REFUSAL(403, WARNING_167) : refusal;
}

static struct refusal check_media(const struct node *node, const struct message *invitation)
{
	struct refusal refusal = anchor_check_offer(
		node, invitation->sdp, message_is_from_our_focus(invitation) ? 0 : BOTH_STREAMS);

	if (!refusal.status && !anchor_floor_control(invitation->sdp))
		return REFUSAL(488, "a group call needs a floor control section");
	return refusal;
}

/* 9.2.2.3.6 */
bool group_policy_affiliates(const struct group *group, const struct message *invitation)
{
	return group->type == GROUP_CHAT || urgency_declared(&invitation->info) != URGENCY_NORMAL;
}

struct refusal group_policy_admit(struct group_request *out, struct focus *focus,
                                  const struct group *group, const struct message *invitation)
{
	struct refusal refusal = check_media(focus->node, invitation);

	if (!refusal.status && focus->node->directory->controlling.strict &&
	    !invitation->has_feature_tags)
		refusal = REFUSAL_NO_FEATURE_TAGS;
	if (!refusal.status)
		refusal = check_group(out, group, invitation);
	if (refusal.status)
		return refusal;
	out->state = group_state_get(focus, group);
	refusal = out->state ? group_urgency_check(out->state, out->member, invitation)
	                     : REFUSAL_NO_MEMORY;
	if (refusal.status)
		return refusal;

	const char *client_id = invitation->info.client_id;
	return group_policy_affiliates(group, invitation) ||
	                       (!str_equal(client_id, UNAFFILIATED_CLIENT) &&
	                        affiliation_holds(out->state, out->member, client_id))
	               ? PASSED
	               : REFUSAL(403, WARNING_120);
}

bool group_policy_has_quorum(const struct group_state *state, const struct member *caller)
{
	const struct group *group = state->group;
	size_t count = 0;

	for (size_t i = 0; i < group->member_count; i++) {
		const struct member *member = &group->members[i];
		bool affiliated = member == caller || affiliation_holds(state, member, NULL);

		if (caller && member->affiliation_required && !affiliated)
			return false;
		count += affiliated;
	}
	return count >= group->min_affiliated;
}

/* 6.3.5.4 and 6.3.5.5. A call for help goes to whoever is there. */
struct refusal group_policy_start(const struct group_request *request,
                                  const struct message *invitation)
{
	bool chat = request->state->group->type == GROUP_CHAT;

	if (chat && !request->member->may_join)
		return REFUSAL(403, WARNING_106);
	if (chat && !request->temporary_id)
		return PASSED;
	if (!request->member->may_initiate ||
	    (request->member->receive_only && invitation->info.broadcast_ind == INDICATION_TRUE))
		return REFUSAL(403, WARNING_119);
	if (urgency_declared(&invitation->info) != URGENCY_NORMAL)
		return PASSED;
	return group_policy_has_quorum(request->state, request->member) ? PASSED
	                                                                : REFUSAL(480, WARNING_112);
}

/* 6.3.5.3. There is always room for one who calls for help. */
struct refusal group_policy_join(const struct group_request *request,
                                 const struct message *invitation, size_t participants)
{
	const struct group *group = request->state->group;

	if (!request->member->may_join)
		return REFUSAL(403, group->type == GROUP_CHAT ? WARNING_106 : WARNING_121);
	if (!request->member->is_group && group->max_participants &&
	    participants >= group->max_participants &&
	    urgency_declared(&invitation->info) == URGENCY_NORMAL)
		return REFUSAL(486, WARNING_122);
	return PASSED;
}
