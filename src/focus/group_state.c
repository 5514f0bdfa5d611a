#include "mcptt/focus/group_state.h"

#include <stdlib.h>

#include "mcptt/focus/alert.h"
#include "mcptt/focus/group_call.h"
#include "mcptt/focus/group_urgency.h"

struct group_state *group_state_find(const struct focus *focus, const struct group *group)
{
	struct group_state *state;

	HASH_FIND(by_group, focus->groups, &group, sizeof(group), state);
	return state;
}

struct group_state *group_state_get(struct focus *focus, const struct group *group)
{
	struct group_state *state = group_state_find(focus, group);

	if (state)
		return state;
	state = calloc(1, sizeof(*state) + group->member_count * sizeof(*state->members));
	if (!state)
		return NULL;
	state->focus = focus;
	state->group = group;
	timer_init(&state->urgency_limit, focus->node->loop, group_urgency_expired, state);
	HASH_ADD(by_group, focus->groups, group, sizeof(group), state);
	if (table_added(state->by_group))
		return state;
	free(state);
	return NULL;
}

void group_states_free(struct focus *focus)
{
	struct group_state *state = focus->groups;

	HASH_CLEAR(by_group, focus->groups);
	while (state) {
		struct group_state *next = state->by_group.next;

		for (size_t i = 0; i < state->group->member_count; i++)
			message_unref(state->members[i].alert);
		timer_stop(&state->urgency_limit);
		free(state);
		state = next;
	}
}

struct member_state *group_state_member(struct group_state *state, const struct member *member)
{
	return &state->members[member - state->group->members];
}

/* 9.2.2.3.3, 10.1.1.4.6 and 12.1.3.4 */
void group_state_affiliation_changed(struct focus *focus, const struct group *group,
                                     const struct member *member, enum affiliation_change change)
{
	struct group_state *state = group_state_find(focus, group);

	if (!state)
		return;
	if (change != AFFILIATION_REDUCED)
		alert_tell_newcomer(state, member);
	if (state->call)
		group_call_affiliation_changed(state->call, member, change);
}
