#include "mcptt/focus/derived_group.h"

#include <stdlib.h>

const struct group *regroup_model(const struct focus *focus, const struct regroup *regroup)
{
	const struct group *model =
		directory_group(focus->node->directory, regroup->preconfigured_group);

	return model && !model->disabled && model->type != GROUP_TEMPORARY ? model : NULL;
}

/* A user has the rights that the preconfigured group gives it, if that lists it. */
static struct member affiliated_user(const struct group *model, const char *id)
{
	const struct member *listed = model ? group_find_member(model, id) : NULL;
	struct member member = listed ? *listed : member_for_user(id);

	member.affiliated = true;
	return member;
}

static struct group *derive(const struct focus *focus, const struct group *model, const char *id,
                            enum group_type type, const struct resource_list *ids)
{
	struct member *members = calloc(ids->count + 1, sizeof(*members));

	if (!members)
		return NULL;
	for (size_t i = 0; i < ids->count; i++)
		members[i] = type == GROUP_TEMPORARY ? member_for_group(ids->uris[i])
		                                     : affiliated_user(model, ids->uris[i]);

	struct group *group =
		group_derive(model, focus->node->directory, id, type, members, ids->count);
	free(members);
	return group;
}

struct group *regroup_derive(const struct focus *focus, const struct regroup *regroup)
{
	const struct group *model = regroup_model(focus, regroup);

	if (!regroup->groups.count)
		return derive(focus, model, regroup->id, model ? model->type : GROUP_PREARRANGED,
		              &regroup->users);

	struct group *group = derive(focus, model, regroup->id, GROUP_TEMPORARY, &regroup->groups);
	/* These count users, and the members of a group regroup are groups. */
	if (group) {
		group->max_participants = group->min_affiliated = 0;
		group->min_to_start = 1;
	}
	return group;
}

struct group_state *regroup_adopt(struct focus *focus, const struct message *origin)
{
	struct group_state *state =
		origin ? group_state_adopt(focus, regroup_derive(focus, origin->regroup)) : NULL;

	if (!state) {
		message_unref(origin);
		return NULL;
	}
	state->origin = origin;
	if (group_state_name(state))
		return state;
	group_state_retire(state);
	return NULL;
}

struct group_state *stand_in_adopt(struct focus *focus, const char *id,
                                   const struct resource_list *users)
{
	struct group_state *state =
		group_state_adopt(focus, derive(focus, NULL, id, GROUP_PREARRANGED, users));

	if (!state)
		return NULL;
	state->derived->ends_with_originator = true;
	state->stands_in = true;
	group_state_retire(state);
	return state;
}
