/* Whose business an INVITE for a group is (TS 24.379 6.3.5.2, 10.1.1.4.2). */
#include "constituent.h"
#include "mcptt/base/str.h"
#include "mcptt/call/call_type.h"
#include "mcptt/call/urgency.h"
#include "mcptt/focus/notice.h"
#include "mcptt/focus/temporary.h"
#include "role.h"

/*
 * A user takes part in a temporary group's call through its own group's non-controlling function.
 */
static void hand_over(struct focus *focus, struct leg *leg, const struct message *invitation,
                      const char *temporary_id, const struct group *constituent)
{
	struct message *addressed = message_derive(invitation);

	if (!addressed) {
		leg_refuse(leg, invitation, REFUSAL_NO_MEMORY);
		return;
	}
	/*
	 * A participating function that knew no constituent has looked for the wrong affiliation.
	 */
	if (!invitation->info.associated_group_id &&
	    uri_equal(invitation->info.request_uri, temporary_id) &&
	    str_equal(invitation->info.client_id, UNAFFILIATED_CLIENT))
		addressed->info.client_id = NULL;
	addressed->info.request_uri = arena_strdup(&addressed->arena, temporary_id);
	addressed->info.associated_group_id = arena_strdup(&addressed->arena, constituent->id);
	node_hand_over(focus->node, FUNCTION_NON_CONTROLLING, leg, addressed);
	message_unref(addressed);
}

/*
 * The temporary group that takes this call to one of our groups, or NULL. A member that calls a
 * group in a regroup is first told of that again (16.2.4.3). If it insists, or calls for help, it
 * is put through: the regroup's server may be gone, and then the group must still be able to talk.
 */
static const char *taken_by(struct focus *focus, const struct group *group,
                            const struct message *invitation, struct refusal *refusal)
{
	struct group_state *state = group_state_find(focus, group);
	const struct member *caller = group_find_member(group, invitation->info.calling_user_id);

	if (!state || !state->regroup || !caller)
		return group->regrouped_to;

	struct member_state *entry = group_state_member(state, caller);
	if (!entry->reminded && urgency_declared(&invitation->info) == URGENCY_NORMAL) {
		entry->reminded = true;
		*refusal = REFUSAL(403, WARNING_148);
		notice_send_to(focus, caller, message_derive(state->regroup));
	}
	return state->regroup->regroup->id;
}

static void take_for_ordinary_group(struct focus *focus, struct leg *leg,
                                    const struct message *invitation, const struct group *group)
{
	const char *associated = invitation->info.associated_group_id;
	/*
	 * The participating function has then checked the caller's affiliation to the wrong group.
	 */
	struct refusal refusal = associated && !uri_equal(associated, group->id)
	                                 ? REFUSAL(403, WARNING_120)
	                                 : PASSED;
	const char *temporary_id =
		refusal.status ? NULL : taken_by(focus, group, invitation, &refusal);

	if (refusal.status)
		leg_refuse(leg, invitation, refusal);
	else if (temporary_id)
		hand_over(focus, leg, invitation, temporary_id, group);
	else
		group_call_take(focus, leg, invitation);
}

void group_invitation_take(struct focus *focus, struct leg *leg, const struct message *invitation)
{
	const struct mcptt_info *info = &invitation->info;
	bool rejoins = invitation->target_session.text[0];
	const struct group *group = rejoins ? NULL : focus_group(focus, info->request_uri);
	const struct group *constituent =
		rejoins ? NULL : temporary_constituent_of(focus, invitation);

	if (!rejoins && info->calling_group_id &&
	    !uri_equal(info->calling_group_id, info->request_uri))
		constituent_take(focus, leg, invitation);
	else if (constituent)
		hand_over(focus, leg, invitation, info->request_uri, constituent);
	else if (group && group->type != GROUP_TEMPORARY)
		take_for_ordinary_group(focus, leg, invitation, group);
	else
		group_call_take(focus, leg, invitation);
}
