#include "group_state.h"

#include <stdlib.h>

#include "alert.h"
#include "group_call.h"
#include "group_urgency.h"

struct group_state *group_state_find(const struct controlling *role, const struct group *group)
{
	struct group_state *state;

	HASH_FIND(by_group, role->groups, &group, sizeof(group), state);
	return state;
}

struct group_state *group_state_get(struct controlling *role, const struct group *group)
{
	struct group_state *state = group_state_find(role, group);

	if (state)
		return state;
	state = calloc(1, sizeof(*state) + group->member_count * sizeof(*state->members));
	if (!state)
		return NULL;
	state->role = role;
	state->group = group;
	timer_init(&state->urgency_limit, role->node->loop, group_urgency_expired, state);
	HASH_ADD(by_group, role->groups, group, sizeof(group), state);
	if (table_added(state->by_group))
		return state;
	free(state);
	return NULL;
}

void group_states_free(struct controlling *role)
{
	struct group_state *state = role->groups;

	HASH_CLEAR(by_group, role->groups);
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
void group_state_affiliation_changed(struct controlling *role, const struct group *group,
                                     const struct member *member, enum affiliation_change change)
{
	struct group_state *state = group_state_find(role, group);

	if (!state)
		return;
	if (change != AFFILIATION_REDUCED)
		alert_tell_newcomer(state, member);
	if (state->call)
		group_call_affiliation_changed(state->call, member, change);
}
