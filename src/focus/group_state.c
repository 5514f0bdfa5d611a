#include "mcptt/focus/group_state.h"

#include <stdlib.h>
#include <string.h>

#include "mcptt/focus/affiliation.h"
#include "mcptt/focus/alert.h"
#include "mcptt/focus/group_call.h"
#include "mcptt/focus/group_urgency.h"
#include "mcptt/focus/records.h"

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
	state = calloc(1, sizeof(*state));
	if (!state)
		return NULL;
	state->focus = focus;
	state->group = group;
	state->superior = member_for_group(NULL);
	timer_init(&state->urgency_limit, focus->node->loop, group_urgency_expired, state);
	state->members = calloc(group->member_count + 1, sizeof(*state->members));
	if (state->members)
		HASH_ADD(by_group, focus->groups, group, sizeof(group), state);
	if (table_added(state->by_group))
		return state;
	free(state->members);
	free(state);
	return NULL;
}

static void drop_name(struct group_state *state)
{
	if (table_added(state->by_id))
		HASH_DELETE(by_id, state->focus->regroups, state);
	state->by_id = (UT_hash_handle){ 0 };
}

void group_state_free(struct group_state *state)
{
	for (size_t i = 0; i < state->group->member_count; i++) {
		affiliation_end(state->members[i].affiliation);
		alert_free(state->members[i].alert);
	}
	drop_name(state);
	stored_forget(&state->stored);
	timer_stop(&state->urgency_limit);
	task_cancel(&state->disposal);
	message_unref(state->regroup);
	message_unref(state->origin);
	group_free(state->derived);
	free(state->key);
	free(state->members);
	free(state);
}

static void dispose(void *owner)
{
	struct group_state *state = owner;

	if (state->call || state->notice_count)
		return;
	HASH_DELETE(by_group, state->focus->groups, state);
	group_state_free(state);
}

bool group_state_name(struct group_state *state)
{
	state->key = malloc(sizeof(*state->key));
	if (state->key && uri_key(state->key, state->group->id))
		HASH_ADD_KEYPTR(by_id, state->focus->regroups, state->key->text,
		                strlen(state->key->text), state);
	return table_added(state->by_id);
}

struct group_state *group_state_adopt(struct focus *focus, struct group *group)
{
	struct group_state *state = group ? group_state_get(focus, group) : NULL;

	if (!state) {
		group_free(group);
		return NULL;
	}
	state->derived = group;
	task_init(&state->disposal, focus->node->loop, dispose, state);
	return state;
}

void group_state_retire(struct group_state *state)
{
	drop_name(state);
	state->retired = true;
	group_state_changed(state);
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

	HASH_CLEAR(by_group, focus->groups);
	while (state) {
		struct group_state *next = state->by_group.next;

		group_state_free(state);
		state = next;
	}
}

struct member_state *group_state_member(const struct group_state *state,
                                        const struct member *member)
{
	const struct group *group = state->group;

	return &state->members[member == &state->superior ? group->member_count
	                                                  : (size_t)(member - group->members)];
}

void group_state_brief(struct group_state *state, const struct member *newcomer)
{
	if (state->regroup)
		notice_repeat_to(state, newcomer, state->regroup);
	alert_tell_newcomer(state, newcomer);
}

/* 9.2.2.3.3 and 10.1.1.4.6 */
void group_state_affiliation_changed(struct group_state *state, const struct member *member,
                                     enum affiliation_change change)
{
	if (change == AFFILIATION_EXTENDED || change == AFFILIATION_REPEATED)
		group_state_brief(state, member);
	if (state->call)
		group_call_affiliation_changed(state->call, member, change);
}
