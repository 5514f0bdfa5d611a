#include "reload.h"

#include <stdlib.h>
#include <string.h>

#include "mcptt/focus/affiliation.h"
#include "mcptt/focus/alert.h"
#include "mcptt/focus/derived_group.h"
#include "mcptt/focus/records.h"

/* Most members are where they were, which spares the look-up. */
static const struct member *successor_of(const struct member *member, size_t index,
                                         const struct group *group)
{
	const struct member *found =
		index < group->member_count && strcmp(group->members[index].id, member->id) == 0
			? &group->members[index]
			: group_find_member(group, member->id);

	return found && found->is_group == member->is_group ? found : NULL;
}

static void find_successors(struct group_state *state, const struct group *group)
{
	const struct group *old = state->group;

	for (size_t i = 0; i < old->member_count; i++)
		state->members[i].successor = successor_of(&old->members[i], i, group);
	group_state_member(state, &state->superior)->successor = &state->superior;
}

static void drop_removed_participants(struct group_call *call)
{
	for (struct participant *each = TAILQ_FIRST(&call->session.participants), *next; each;
	     each = next) {
		next = TAILQ_NEXT(each, link);
		if (group_state_member(call->state, each->member)->successor)
			continue;
		group_start_note(call, each->member, NULL); /* it is not required any more */
		group_member_drop(each, message_refusal(480, WARNING_116, NULL));
	}
}

static void forget_removed_member(struct group_state *state, const struct member *member)
{
	if (state->call) {
		state->call->thinned |= affiliation_holds(state, member, NULL);
		group_start_note(state->call, member, NULL);
		absentee_forget(group_call_seat(state->call, member));
	}
	alert_lapse(state, member);
	affiliation_end(group_state_member(state, member)->affiliation);
}

static void follow_call(struct group_call *call, const struct group *group)
{
	struct participant *participant;

	TAILQ_FOREACH (participant, &call->session.participants, link) {
		participant->member =
			group_state_member(call->state, participant->member)->successor;
		participant->id = participant->member->id;
	}
	call->group = group;
	call->session.group_id = group->id;
}

/* Only a member that was not affiliated is owed an invitation, unless they are still going out. */
static void move_member(struct group_state *state, const struct member *member,
                        struct member_state *moved)
{
	struct group_call *call = state->call;
	bool held = affiliation_holds(state, member, NULL);

	*moved = *group_state_member(state, member);
	moved->newcomer = moved->newcomer || !held;
	if (call && (moved->newcomer || !timer_running(&call->next_slice)))
		moved->seat.had_turn = !moved->newcomer;
	if (call && member->affiliated && !moved->successor->affiliated)
		call->thinned = true;
	if (!moved->seat.had_turn)
		absentee_forget(&moved->seat);
	if (moved->seat.absentee)
		moved->seat.absentee->member = moved->successor;
	if (moved->affiliation)
		moved->affiliation->member = moved->successor;
	if (moved->alert)
		moved->alert->member = moved->successor;
}

static void move_members(struct group_state *state, const struct group *group,
                         struct member_state *members)
{
	const struct group *old = state->group;

	for (size_t i = 0; i < group->member_count; i++)
		members[i].newcomer = true;
	for (size_t i = 0; i < old->member_count; i++) {
		const struct member *successor = state->members[i].successor;

		if (successor)
			move_member(state, &old->members[i], &members[successor - group->members]);
	}
	members[group->member_count] = state->members[old->member_count];
	free(state->members);
	state->members = members;
	state->group = group;
}

/* False, and no change, if memory ran out. */
static bool follow(struct group_state *state, const struct group *group)
{
	struct member_state *members = calloc(group->member_count + 1, sizeof(*members));

	if (!members)
		return false;
	find_successors(state, group);
	if (state->call)
		drop_removed_participants(state->call);
	for (size_t i = 0; i < state->group->member_count; i++) {
		if (!state->members[i].successor)
			forget_removed_member(state, &state->group->members[i]);
	}
	notices_follow(state, group);
	if (state->call)
		follow_call(state->call, group);
	move_members(state, group, members);
	return true;
}

/* It takes the settings of its preconfigured group anew, and keeps the old ones if it cannot. */
static void follow_regroup(struct group_state *state)
{
	const struct regroup *regroup = state->origin->regroup;
	struct group *group =
		regroup_model(state->focus, regroup) ? regroup_derive(state->focus, regroup) : NULL;

	if (!group || !follow(state, group)) {
		group_free(group);
		return;
	}
	group_free(state->derived);
	state->derived = group;
}

/* False if the group is gone. */
static bool follow_group(struct group_state *state)
{
	if (state->derived) {
		if (!state->retired)
			follow_regroup(state);
		return true;
	}

	const struct group *group =
		directory_group(state->focus->node->directory, state->group->id);
	return group && follow(state, group);
}

static void abolish(struct group_state *state)
{
	if (state->call)
		session_release(&state->call->session, NULL,
		                message_ending(ENDING_OTHER, "the group was removed"));
	if (state->notice_count)
		notices_free(state->focus, state);
	group_state_free(state);
}

void reload_groups(void *owner, const struct directory *old)
{
	struct focus *focus = owner;
	struct group_state *next = focus->groups;

	(void)old;
	task_queue(&focus->revision);
	HASH_CLEAR(by_group, focus->groups);
	for (struct group_state *state = next; state; state = next) {
		bool remains = follow_group(state);

		next = state->by_group.next;
		if (remains)
			HASH_ADD(by_group, focus->groups, group, sizeof(state->group), state);
		if (!remains || !table_added(state->by_group))
			abolish(state);
	}
}
