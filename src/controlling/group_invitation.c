/* Whose business an INVITE for a group is (TS 24.379 6.3.5.2, 10.1.1.4.2). */
#include "constituent.h"
#include "mcptt/focus/notice.h"
#include "mcptt/focus/temporary.h"
#include "role.h"

/* A user takes part in a temporary group's call through its own group's non-controlling function.
 */
static void hand_over(struct focus *focus, struct leg *leg, const struct message *invitation,
                      const char *temporary_id, const struct group *constituent)
{
	struct message *addressed = message_derive(invitation);

	if (!addressed) {
		leg_refuse(leg, invitation, REFUSAL_NO_MEMORY);
		return;
	}
	addressed->info.request_uri = arena_strdup(&addressed->arena, temporary_id);
	addressed->info.associated_group_id = arena_strdup(&addressed->arena, constituent->id);
	node_hand_over(focus->node, FUNCTION_NON_CONTROLLING, leg, addressed);
	message_unref(addressed);
}

/* 16.2.4.3. The caller has missed the notice of the regroup, and gets it again. */
static bool refuse_if_regrouped(struct focus *focus, struct leg *leg,
                                const struct message *invitation, const struct group *group)
{
	const struct group_state *state = group_state_find(focus, group);
	const struct member *caller = group_find_member(group, invitation->info.calling_user_id);

	if (!state || !state->regroup || !caller)
		return false;
	leg_refuse(leg, invitation, REFUSAL(403, WARNING_148));
	notice_send_to(focus, caller, message_derive(state->regroup));
	return true;
}

void group_invitation_take(struct focus *focus, struct leg *leg, const struct message *invitation)
{
	const struct mcptt_info *info = &invitation->info;
	const struct group *group = focus_group(focus, info->request_uri);
	const struct group *constituent = temporary_constituent_of(focus, invitation);

	if (invitation->target_session.text[0]) {
		group_call_take(focus, leg, invitation);
		return;
	}
	if (info->calling_group_id && !uri_equal(info->calling_group_id, info->request_uri))
		constituent_take(focus, leg, invitation);
	else if (constituent)
		hand_over(focus, leg, invitation, info->request_uri, constituent);
	/* The participating function has checked the caller's affiliation to the wrong group. */
	else if (group && info->associated_group_id && group->type != GROUP_TEMPORARY &&
	         !uri_equal(info->associated_group_id, group->id))
		leg_refuse(leg, invitation, REFUSAL(403, WARNING_120));
	else if (group && group->regrouped_to)
		hand_over(focus, leg, invitation, group->regrouped_to, group);
	else if (!group || !refuse_if_regrouped(focus, leg, invitation, group))
		group_call_take(focus, leg, invitation);
}
