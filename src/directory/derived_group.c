/* Groups that are made at run time, and belong to no snapshot. */
#include <stdlib.h>

#include "attribute.h"

struct derived_group {
	struct group_record record;
	struct arena arena;
};

struct member member_for_user(const char *id)
{
	struct member member = { .id = id };

	attributes_default_plain("member", &member);
	return member;
}

/* The group's own host decides what each of its members may do. */
struct member member_for_group(const char *id)
{
	struct member member = member_for_user(id);

	member.is_group = true;
	member.affiliated = true;
	member.priority = UINT8_MAX;
	member.multi_talker = true;
	return member;
}

static void copy_settings(struct derived_group *derived, const struct group *model)
{
	struct group *group = &derived->record.group;

	*group = *model;
	group->disabled = false;
	group->preconfigured_only = false;
	group->regrouped_to = NULL;
	group->preferred_codecs = (struct string_list){ 0 };
	for (size_t i = 0; i < model->preferred_codecs.count; i++)
		string_list_add(&group->preferred_codecs, &derived->arena,
		                arena_strdup(&derived->arena, model->preferred_codecs.items[i]));
}

static void copy_members(struct derived_group *derived, const struct member *members, size_t count)
{
	struct index *index = &derived->record.members;
	struct group *group = &derived->record.group;

	group->member_count = 0;
	group->members = arena_alloc(&derived->arena, count * sizeof(*members));
	for (size_t i = 0; group->members && i < count; i++) {
		struct uri_key key;

		if (!uri_key(&key, members[i].id) || index_find(index, key.text))
			continue;

		struct member *copy = &group->members[group->member_count++];
		*copy = members[i];
		copy->id = arena_strdup(&derived->arena, members[i].id);
		index_add(index, &derived->arena, key.text, copy, 0);
	}
}

struct group *group_derive(const struct group *model, const struct directory *directory,
                           const char *id, enum group_type type, const struct member *members,
                           size_t count)
{
	struct derived_group *derived = calloc(1, sizeof(*derived));

	if (!derived)
		return NULL;

	struct group *group = &derived->record.group;
	if (model) {
		copy_settings(derived, model);
	} else {
		attributes_default_plain("group", group);
		group->hang_time = directory->floor.t4;
	}
	group->id = arena_strdup(&derived->arena, id);
	group->type = type;
	copy_members(derived, members, count);
	if (derived->arena.failed) {
		group_free(group);
		return NULL;
	}
	return group;
}

void group_free(struct group *group)
{
	if (!group)
		return;

	struct derived_group *derived = CONTAINER_OF(group, struct derived_group, record.group);
	index_free(&derived->record.members);
	arena_free(&derived->arena);
	free(derived);
}
