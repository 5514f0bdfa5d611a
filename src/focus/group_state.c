#include "mcptt/focus/group_state.h"

#include <stdlib.h>
#include <string.h>

#include "mcptt/focus/affiliation.h"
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
	state = calloc(1, sizeof(*state) + (group->member_count + 1) * sizeof(*state->members));
	if (!state)
		return NULL;
	state->focus = focus;
	state->group = group;
	state->superior = member_for_group(NULL);
	timer_init(&state->urgency_limit, focus->node->loop, group_urgency_expired, state);
	HASH_ADD(by_group, focus->groups, group, sizeof(group), state);
	if (table_added(state->by_group))
		return state;
	free(state);
	return NULL;
}

static void destroy(struct group_state *state)
{
	for (size_t i = 0; i < state->group->member_count; i++)
		message_unref(state->members[i].alert);
	timer_stop(&state->urgency_limit);
	task_cancel(&state->disposal);
	message_unref(state->regroup);
	message_unref(state->origin);
	group_free(state->derived);
	free(state->key);
	free(state);
}

static void dispose(void *owner)
{
	struct group_state *state = owner;

	if (state->call || state->notice_count)
		return;
	affiliation_forget_group(state->focus, state->group);
	HASH_DELETE(by_group, state->focus->groups, state);
	destroy(state);
}

static bool add_name(struct group_state *state)
{
	state->key = malloc(sizeof(*state->key));
	if (state->key && uri_key(state->key, state->group->id))
		HASH_ADD_KEYPTR(by_id, state->focus->regroups, state->key->text,
		                strlen(state->key->text), state);
	return table_added(state->by_id);
}

struct group_state *group_state_adopt(struct focus *focus, struct group *group, bool named)
{
	struct group_state *state = group ? group_state_get(focus, group) : NULL;

	if (!state) {
		group_free(group);
		return NULL;
	}
	state->derived = group;
	task_init(&state->disposal, focus->node->loop, dispose, state);
	if (!named || add_name(state))
		return state;
	group_state_retire(state);
	return NULL;
}

void group_state_retire(struct group_state *state)
{
	if (table_added(state->by_id))
		HASH_DELETE(by_id, state->focus->regroups, state);
	state->retired = true;
	group_state_release(state);
}

void group_state_release(struct group_state *state)
{
	if (state->retired)
		task_queue(&state->disposal);
}

const struct group *focus_group(const struct focus *focus, const char *id)
{
	const struct group *group = directory_group(focus->node->directory, id);
	struct group_state *state = NULL;
	struct uri_key key;

	if (!group && focus->regroups && uri_key(&key, id))
		HASH_FIND(by_id, focus->regroups, key.text, strlen(key.text), state);
	return state ? state->group : group;
}

void group_states_free(struct focus *focus)
{
	struct group_state *state = focus->groups;

	HASH_CLEAR(by_id, focus->regroups);
	HASH_CLEAR(by_group, focus->groups);
	while (state) {
		struct group_state *next = state->by_group.next;

		destroy(state);
		state = next;
	}
}

size_t group_state_index(const struct group_state *state, const struct member *member)
{
	return member == &state->superior ? state->group->member_count
	                                  : (size_t)(member - state->group->members);
}

struct member_state *group_state_member(struct group_state *state, const struct member *member)
{
	return &state->members[group_state_index(state, member)];
}

/* 9.2.2.3.3, 10.1.1.4.6, 12.1.3.4 and 16.2.4.3 */
void group_state_affiliation_changed(struct focus *focus, const struct group *group,
                                     const struct member *member, enum affiliation_change change)
{
	struct group_state *state = group_state_find(focus, group);

	if (!state)
		return;
	if (change != AFFILIATION_REDUCED && state->regroup)
		notice_send_to(focus, member, message_derive(state->regroup));
	if (change != AFFILIATION_REDUCED)
		alert_tell_newcomer(state, member);
	if (state->call)
		group_call_affiliation_changed(state->call, member, change);
}
