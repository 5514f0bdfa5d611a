/* Putting groups and users from documents beside those of the configuration file. */
#include <string.h>

#include "document.h"

static bool only_marks_affiliations(const struct xml_node *group)
{
	for (const struct xml_node *member = group->children; member; member = member->next)
		if (member->attribute_count != 2 || !xml_attribute(member, "affiliated"))
			return false;
	return group->attribute_count == 1 && group->children;
}

/* A document cannot say who is affiliated from start-up, so a <group> may add that. */
static void take_affiliations(struct group_record *record, const struct group_record *written,
                              struct problems *problems)
{
	const struct xml_node *node = written->node->children;

	if (!only_marks_affiliations(written->node)) {
		problem(problems, written->line,
		        "<group> id: " QUOTED
		        " has a document, %s; remove the <group>, or keep just "
		        "its id and <member id=\"...\" affiliated=\"true\"/>",
		        written->group.id, record->file);
		return;
	}
	for (size_t i = 0; i < written->group.member_count; i++, node = node->next) {
		const struct member *marked = &written->group.members[i];
		struct member *member =
			(struct member *)group_find_member(&record->group, marked->id);

		if (member && !member->is_group)
			member->affiliated = marked->affiliated;
		else if (marked->id)
			problem(problems, node->line,
			        "<member> id: " QUOTED
			        " is no member in %s; add it there, or remove it here",
			        marked->id, record->file);
	}
}

void group_merge(const struct item *item, struct group_record *record)
{
	struct snapshot *snapshot = item->snapshot;
	struct problems *problems = item->problems;
	const struct group_record *earlier =
		(const void *)directory_group(&snapshot->directory, record->group.id);
	struct uri_key key;

	if (!uri_key(&key, record->group.id))
		return;
	if (!earlier) {
		index_add(&snapshot->groups_by_id, &snapshot->arena, key.text, record,
		          record->line);
	} else if (!earlier->node) {
		problem(problems, record->line,
		        "<list-service> uri: " QUOTED
		        " duplicates the one at %s:%u; each may come only once",
		        key.text, earlier->file, earlier->line);
	} else {
		problems->file = earlier->file;
		take_affiliations(record, earlier, problems);
		problems->file = record->file;
		index_replace(&snapshot->groups_by_id, key.text, record);
	}
}

static bool is_preferred(const struct profile *profile, const struct profile *other)
{
	if (profile->preselected != other->preselected)
		return profile->preselected;
	return profile->index < other->index;
}

static const struct profile *find_rival(const struct profile *others, const struct profile *profile)
{
	while (others && others->index != profile->index &&
	       !(others->preselected && profile->preselected))
		others = others->next;
	return others;
}

void profile_offer(struct documents *all, struct profile *profile)
{
	struct uri_key key;

	if (!uri_key(&key, profile->record.user.id))
		return;

	struct profile *best = (struct profile *)index_find(&all->profiles, key.text);
	const struct profile *rival = find_rival(best, profile);
	if (rival) {
		problem(all->configuration->problems, profile->line,
		        "this profile of " QUOTED " and the one in %s %s; only one may", key.text,
		        rival->file,
		        rival->index == profile->index ? "have the same user-profile-index"
		                                       : "both have <Pre-selected-indication>");
	} else if (!best) {
		index_add(&all->profiles, &all->arena, key.text, profile, profile->line);
	} else if (is_preferred(profile, best)) {
		profile->next = best;
		index_replace(&all->profiles, key.text, profile);
	} else {
		profile->next = best->next;
		best->next = profile;
	}
}

static void inherit_list(struct string_list *list, const struct string_list *profiles)
{
	if (list->count == 0)
		*list = *profiles;
}

/* What the <user> really writes wins. */
static void inherit(struct user_record *record, const struct user_record *profile)
{
	struct user *user = &record->user;

	for (const struct attribute *row = schema_attributes("user"); row->name; row++)
		if (!xml_attribute(record->node, row->name))
			memcpy((char *)record + row->offset, (const char *)profile + row->offset,
			       row->size);
	user->disabled = profile->user.disabled;
	user->actions = (profile->user.actions | record->allowed) & ~record->denied;
	user->own_actions = 0;
	user->affiliable_groups = profile->user.affiliable_groups;
	inherit_list(&user->private_call_list, &profile->user.private_call_list);
	inherit_list(&user->incoming_private_call_list, &profile->user.incoming_private_call_list);
	inherit_list(&user->remote_group_selection_list,
	             &profile->user.remote_group_selection_list);
	inherit_list(&user->activatable_aliases, &profile->user.activatable_aliases);
	inherit_list(&user->implicit_affiliations, &profile->user.implicit_affiliations);
}

static void add_user(const struct item *configuration, const struct profile *profile)
{
	struct snapshot *snapshot = configuration->snapshot;
	const struct user *user = &profile->record.user;
	struct uri_key key;

	if (!uri_key(&key, user->id))
		return;
	index_add(&snapshot->users_by_id, &snapshot->arena, key.text, user, profile->line);

	unsigned taken_at = index_add(&snapshot->users_by_public_id, &snapshot->arena, key.text,
	                              user, profile->line);
	if (taken_at)
		problem(configuration->problems, taken_at,
		        "<user> public-id: " QUOTED
		        " is the ID in the profile %s; add a <user> that "
		        "gives that user another public-id",
		        key.text, profile->file);
}

static void doubt_profile(const struct item *configuration, const struct user *user,
                          const struct profile *profile)
{
	const char *file = configuration->problems->file;

	configuration->problems->file = profile->file;
	doubt_empty_lists(configuration, user, profile);
	if (user->implicit_affiliations.items == profile->record.user.implicit_affiliations.items)
		doubt_implicit_affiliations(configuration, user, profile->implicit_line);
	configuration->problems->file = file;
}

static void merge_profile(struct documents *all, struct profile *profile)
{
	const struct directory *directory = &all->configuration->snapshot->directory;
	struct user *user = &profile->record.user;
	struct user_record *written = (struct user_record *)directory_user(directory, user->id);

	if (!profile->limits_clients && all->max_clients)
		user->max_clients = all->max_clients;
	if (written)
		inherit(written, &profile->record);
	else
		add_user(all->configuration, profile);
	doubt_profile(all->configuration, written ? &written->user : user, profile);
}

void users_merge(struct documents *all)
{
	struct snapshot *snapshot = all->configuration->snapshot;
	size_t count;
	const void **profiles = index_values(&all->profiles, &all->arena, &count);

	for (size_t i = 0; all->max_clients && i < snapshot->written_user_count; i++)
		if (!xml_attribute(snapshot->written_users[i].node, "max-clients"))
			snapshot->written_users[i].user.max_clients = all->max_clients;
	for (size_t i = 0; i < count; i++)
		merge_profile(all, (struct profile *)profiles[i]);
	for (size_t i = 0; i < snapshot->written_user_count; i++) {
		const struct user_record *written = &snapshot->written_users[i];
		const struct xml_node *first =
			xml_find(written->node->children, "implicit-affiliation");

		if (first)
			doubt_implicit_affiliations(all->configuration, &written->user,
			                            first->line);
	}
}
