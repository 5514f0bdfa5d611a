/* The controlling function invites a constituent group (TS 24.379 10.1.1.5.2.2, 10.1.1.5.2.3). */
#include "mcptt/focus/affiliation.h"
#include "mcptt/focus/derived_group.h"
#include "mcptt/focus/group_policy.h"
#include "role.h"

/* Trusted mutual aid: the controlling function is to invite the members itself (RFC 5318). */
static struct refusal hand_members_over(struct group_state *state, struct leg *leg)
{
	const struct group *group = state->group;
	struct message *refusal = message_refusal(403, NULL, "the members were handed over");
	const char **ids =
		refusal ? arena_alloc(&refusal->arena, group->member_count * sizeof(*ids)) : NULL;
	size_t count = 0;

	if (!ids) {
		message_unref(refusal);
		return REFUSAL_NO_MEMORY;
	}
	for (size_t i = 0; i < group->member_count; i++) {
		if (affiliation_holds(state, &group->members[i], NULL))
			ids[count++] = arena_strdup(&refusal->arena, group->members[i].id);
	}
	refusal->refused_group = arena_strdup(&refusal->arena, group->id);
	refusal->recipients = (struct resource_list){ count, ids };
	leg_close(leg, refusal);
	return PASSED;
}

static bool hands_members_over(const struct group_state *state, const struct message *invitation)
{
	const struct focus *focus = state->focus;

	return !state->call && !invitation->from_this_server && affiliation_count(state) > 0 &&
	       route_mutual_aid(focus->node, invitation->info.calling_group_id) ==
	               MUTUAL_AID_TRUSTED;
}

static struct refusal check_running_call(const struct group_call *call)
{
	const struct participant *superior = call->superior;

	/* Our own INVITE has crossed this one, and will make us part of the call. */
	if (superior && !superior->theirs)
		return REFUSAL(486, "the group is calling the temporary group");
	return !superior && call->state->urgency == URGENCY_EMERGENCY ? REFUSAL(403, WARNING_166)
	                                                              : PASSED;
}

/* The controlling function's TNG1 is to wait for us. */
static void announce_required_members(struct group_state *state, struct leg *leg)
{
	for (size_t i = 0; i < state->group->member_count; i++) {
		const struct member *member = &state->group->members[i];

		if (!member->required || !affiliation_holds(state, member, NULL))
			continue;

		struct message *progress = message_new(183);
		if (progress)
			progress->info.required = INDICATION_TRUE;
		leg_progress(leg, progress);
		return;
	}
}

static struct refusal enter(struct group_state *state, struct leg *leg,
                            const struct message *invitation)
{
	struct group_request request = { .member = &state->superior,
		                         .events = &superior_events,
		                         .temporary_id = invitation->info.calling_group_id };
	struct refusal refusal =
		group_policy_admit(&request, state->focus, state->group, invitation);

	if (!refusal.status && state->call)
		refusal = check_running_call(state->call);
	if (refusal.status)
		return refusal;
	if (hands_members_over(state, invitation))
		return hand_members_over(state, leg);

	struct group_call *call = group_call_enter(leg, invitation, &request);
	if (call && invitation->info.broadcast_ind != INDICATION_TRUE)
		group_call_end_broadcast(call);
	if (call && !call->session.started)
		announce_required_members(state, leg);
	group_call_proceed(call);
	return PASSED;
}

static struct refusal stand_in(struct focus *focus, struct leg *leg,
                               const struct message *invitation)
{
	struct group_state *state =
		stand_in_adopt(focus, invitation->info.request_uri, &invitation->recipients);

	return state ? enter(state, leg, invitation) : REFUSAL_NO_MEMORY;
}

struct refusal invited_take(struct focus *focus, struct leg *leg, const struct message *invitation)
{
	if (invitation->from_this_server && invitation->recipients.count)
		return stand_in(focus, leg, invitation);

	const struct group *group = focus_group(focus, invitation->info.request_uri);
	struct refusal refusal =
		non_controlling_check(focus, group, invitation->info.calling_group_id);
	if (refusal.status)
		return refusal;
	/* Our own temporary groups are never called for from outside. */
	if (!invitation->from_this_server && focus_group(focus, invitation->info.calling_group_id))
		return REFUSAL(482, "the temporary group is this server's own");

	struct group_state *state = group_state_get(focus, group);
	return state ? enter(state, leg, invitation) : REFUSAL_NO_MEMORY;
}
