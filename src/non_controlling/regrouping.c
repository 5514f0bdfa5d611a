/* A group of ours becomes part of a regroup, and stops being so (TS 24.379 16.2.4). */
#include "mcptt/base/log.h"
#include "mcptt/focus/notice.h"
#include "mcptt/focus/records.h"
#include "role.h"

bool regrouping_end(struct group_state *state, const char *regroup_id)
{
	if (!state->regroup || !uri_equal(state->regroup->regroup->id, regroup_id))
		return false;
	log_info("group=%s is no longer part of regroup=%s", state->group->id, regroup_id);
	notice_send(state, AUDIENCE_AFFILIATED, NULL,
	            notice_of_removal(state->focus, state->regroup->regroup));
	message_keep(&state->regroup, NULL);
	group_state_changed(state);
	return true;
}

void regrouping_revise(struct group_state *state)
{
	const char *id = state->regroup->regroup->id;

	if (!focus_group(state->focus, id) && !route_mutual_aid(state->focus->node, id))
		regrouping_end(state, id);
}

static struct refusal check(struct focus *focus, const struct group *group,
                            const struct regroup *regroup)
{
	struct refusal refusal = non_controlling_check(focus, group, regroup->id);

	if (refusal.status)
		return refusal;
	if (!directory_group(focus->node->directory, group->id))
		return REFUSAL(482, "a regroup cannot be a constituent");
	if (group->preconfigured_only)
		return REFUSAL(403, WARNING_167);

	const struct group_state *state = group_state_get(focus, group);
	if (!state)
		return REFUSAL_NO_MEMORY;
	return state->urgency == URGENCY_EMERGENCY ? REFUSAL(403, WARNING_166) : PASSED;
}

static void begin(struct group_state *state, const struct message *request)
{
	for (size_t i = 0; i < state->group->member_count; i++)
		state->members[i].reminded = false;
	message_unref(state->regroup);
	state->regroup = notice_of_regroup(state->focus, request, state->group->id);
	group_state_changed(state);
	if (!state->regroup)
		return;
	log_info("group=%s is part of regroup=%s", state->group->id, request->regroup->id);
	notice_send(state, AUDIENCE_AFFILIATED, NULL, message_ref(state->regroup));
}

/*
 * 16.2.4.1. It is for the group in mcptt-request-uri; without one, for all of ours that it lists.
 */
static struct refusal create(struct focus *focus, const struct message *request)
{
	const char *named = request->info.request_uri;
	struct resource_list ids =
		named ? (struct resource_list){ 1, &named } : request->regroup->groups;
	struct refusal refusal = REFUSAL(404, WARNING_113);

	for (size_t i = 0; i < ids.count; i++) {
		const struct group *group = focus_group(focus, ids.uris[i]);

		if (group && (refusal = check(focus, group, request->regroup)).status)
			return refusal;
	}
	for (size_t i = 0; i < ids.count; i++) {
		const struct group *group = focus_group(focus, ids.uris[i]);

		if (group)
			begin(group_state_find(focus, group), request);
	}
	return refusal;
}

/* 16.2.4.2. Like a creation it is for one group, or for all. */
static struct refusal remove_regroup(struct focus *focus, const struct message *request)
{
	const struct regroup *regroup = request->regroup;
	const struct group *group =
		directory_group(focus->node->directory, request->info.request_uri);
	struct group_state *state = group ? group_state_get(focus, group) : NULL;

	if (!state) {
		for (state = focus->groups; state; state = state->by_group.next)
			regrouping_end(state, regroup->id);
	} else if (state->regroup) {
		regrouping_end(state, regroup->id);
	} else if (!request->from_this_server &&
	           !non_controlling_check(focus, group, regroup->id).status) {
		/* We may have restarted since the members were told of it. */
		notice_send(state, AUDIENCE_AFFILIATED, NULL, notice_of_removal(focus, regroup));
	}
	return PASSED;
}

struct refusal regrouping_take(struct focus *focus, struct leg *leg, const struct message *request)
{
	if (!request->from_this_server && focus_group(focus, request->regroup->id))
		return REFUSAL(482, "the regroup is this server's own");

	struct refusal refusal = request->regroup->action == REGROUP_CREATE
	                                 ? create(focus, request)
	                                 : remove_regroup(focus, request);
	if (!refusal.status)
		leg_close(leg, message_new(200));
	return refusal;
}
