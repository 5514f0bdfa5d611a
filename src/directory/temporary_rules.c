/* Rules about temporary groups and their constituents (TS 24.481 7.2.4, TS 24.379 10.1.1.5). */
#include "rules.h"

void constituent_rule(const struct item *item)
{
	struct constituent *constituent = item->record;

	constituent->line = xml_line(item->node, "id");
}

void adopt_constituents(const struct item *item, struct group_record *record)
{
	struct arena *arena = &item->snapshot->arena;
	struct group *group = &record->group;

	if (record->constituent_count == 0)
		problem(item->problems, item->node->line,
		        "the temporary group has no constituent group; it needs at least one");
	index_free(&record->members);
	group->member_count = 0;
	group->members = arena_alloc(arena, record->constituent_count * sizeof(*group->members));
	for (size_t i = 0; group->members && i < record->constituent_count; i++) {
		const struct constituent *constituent = &record->constituents[i];
		struct member *member = &group->members[group->member_count++];
		struct uri_key key;

		*member = member_for_group(constituent->id);
		member->required = constituent->required;
		if (!uri_key(&key, member->id))
			continue;

		unsigned earlier =
			index_add(&record->members, arena, key.text, member, constituent->line);
		if (earlier)
			problem(item->problems, constituent->line,
			        "the constituent " QUOTED
			        " duplicates the one at line %u; each may come only once",
			        key.text, earlier);
	}
}

void settle_constituents(const struct item *item, struct group_record *record)
{
	const struct xml_node *member = xml_find(item->node->children, "member");
	const struct xml_node *constituent = xml_find(item->node->children, "constituent");

	if (record->group.type != GROUP_TEMPORARY) {
		if (constituent)
			problem(item->problems, constituent->line,
			        "<constituent> is in a group that is not temporary; give the "
			        "<group> "
			        "type=\"temporary\"");
		return;
	}
	if (member)
		problem(item->problems, member->line,
		        "<member> is in a temporary group, which holds only <constituent>; put it "
		        "in "
		        "one of those groups");
	adopt_constituents(item, record);
}

static bool has_non_controlling_peer(const struct directory *directory, const char *id)
{
	struct uri uri;
	const struct peer *peer = uri_parse(&uri, id) ? directory_peer(directory, uri.host) : NULL;

	return peer && peer->non_controlling;
}

/* Completes a sentence that begins with the constituent. NULL if nothing is wrong with it. */
static const char *constituent_fault(const struct directory *directory,
                                     const struct group *temporary, const char *id)
{
	const struct group *local = directory_group(directory, id);

	if (uri_equal(id, temporary->id))
		return "is the temporary group itself; remove it";
	if (local && local->type == GROUP_TEMPORARY)
		return "is a temporary group too; list its constituents instead";
	if (local)
		return NULL;
	if (directory_user(directory, id))
		return "is a user; give a group";
	if (!has_non_controlling_peer(directory, id))
		return "is hosted nowhere; add the group, or a <peer> of its domain with a "
		       "non-controlling PSI";
	return NULL;
}

/* The same for the group that it is regrouped to. */
static const char *regrouping_fault(const struct directory *directory, const struct group *group)
{
	const struct group *local = directory_group(directory, group->regrouped_to);

	if (group->type == GROUP_TEMPORARY)
		return "but a temporary group cannot be part of another; remove that";
	if (uri_equal(group->regrouped_to, group->id))
		return "which is the group itself; give a temporary group";
	if (directory_user(directory, group->regrouped_to))
		return "which is a user; give a temporary group";
	if (local && local->type != GROUP_TEMPORARY)
		return "which is not a temporary group; give one that is";
	if (local && !group_find_member(local, group->id))
		return "which does not have it as a constituent; add it there";
	return NULL;
}

void check_regrouping(const struct directory *directory, const struct group_record *record,
                      struct problems *problems)
{
	const struct group *group = &record->group;
	const char *fault = group->regrouped_to ? regrouping_fault(directory, group) : NULL;

	if (fault)
		problem(problems, record->regrouped_line,
		        "the group is regrouped to " QUOTED ", %s", group->regrouped_to, fault);
	for (size_t i = 0; group->type == GROUP_TEMPORARY && i < record->constituent_count; i++) {
		const struct constituent *constituent = &record->constituents[i];

		fault = constituent->id ? constituent_fault(directory, group, constituent->id)
		                        : NULL;
		if (fault)
			problem(problems, constituent->line, "the constituent " QUOTED " %s",
			        constituent->id, fault);
	}
}
