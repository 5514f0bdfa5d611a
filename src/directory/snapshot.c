#include "snapshot.h"

#include <stdlib.h>
#include <string.h>

static struct snapshot *snapshot_of(const struct directory *directory)
{
	return CONTAINER_OF(directory, struct snapshot, directory);
}

struct snapshot *snapshot_new(void)
{
	struct snapshot *snapshot = calloc(1, sizeof(*snapshot));

	if (snapshot)
		atomic_init(&snapshot->references, 1);
	return snapshot;
}

static void snapshot_free(struct snapshot *snapshot)
{
	for (size_t i = 0; i < snapshot->written_group_count; i++)
		index_free(&snapshot->written_groups[i].members);
	for (struct group_record *group = snapshot->document_groups; group; group = group->next)
		index_free(&group->members);
	index_free(&snapshot->users_by_id);
	index_free(&snapshot->users_by_public_id);
	index_free(&snapshot->groups_by_id);
	index_free(&snapshot->aliases_by_id);
	index_free(&snapshot->peers_by_domain);
	arena_free(&snapshot->arena);
	free(snapshot);
}

const struct directory *directory_ref(const struct directory *directory)
{
	atomic_fetch_add(&snapshot_of(directory)->references, 1);
	return directory;
}

void directory_unref(const struct directory *directory)
{
	if (directory && atomic_fetch_sub(&snapshot_of(directory)->references, 1) == 1)
		snapshot_free(snapshot_of(directory));
}

bool domain_key(struct uri_key *out, const char *text)
{
	char as_uri[URI_MAX + 1];
	struct uri uri;

	if (!text || strpbrk(text, "@;?") ||
	    snprintf(as_uri, sizeof(as_uri), "sip:%s", text) > URI_MAX ||
	    !uri_parse(&uri, as_uri) || uri.port)
		return false;
	memcpy(out->text, uri.host, sizeof(out->text));
	return true;
}

void string_list_add(struct string_list *list, struct arena *arena, const char *string)
{
	if (!string)
		return;
	/* Its room is the next power of two. */
	if ((list->count & (list->count - 1)) == 0) {
		const char **items =
			arena_alloc(arena, (list->count ? 2 * list->count : 1) * sizeof(*items));

		if (!items)
			return;
		for (size_t i = 0; i < list->count; i++)
			items[i] = list->items[i];
		list->items = items;
	}
	list->items[list->count++] = string;
}

static const void *find_identity(const struct index *index, const char *uri)
{
	struct uri_key key;

	return uri_key(&key, uri) ? index_find(index, key.text) : NULL;
}

const struct user *directory_user(const struct directory *directory, const char *mcptt_id)
{
	return find_identity(&snapshot_of(directory)->users_by_id, mcptt_id);
}

const struct user *directory_user_by_public_id(const struct directory *directory,
                                               const char *public_id)
{
	return find_identity(&snapshot_of(directory)->users_by_public_id, public_id);
}

const struct group *directory_group(const struct directory *directory, const char *group_id)
{
	return find_identity(&snapshot_of(directory)->groups_by_id, group_id);
}

const struct alias *directory_alias(const struct directory *directory, const char *alias_id)
{
	return find_identity(&snapshot_of(directory)->aliases_by_id, alias_id);
}

const struct member *group_find_member(const struct group *group, const char *mcptt_id)
{
	return find_identity(&CONTAINER_OF(group, struct group_record, group)->members, mcptt_id);
}

const struct user *directory_user_at(const struct directory *directory, size_t index)
{
	return snapshot_of(directory)->users[index];
}

const struct group *directory_group_at(const struct directory *directory, size_t index)
{
	return snapshot_of(directory)->groups[index];
}

const struct peer *directory_peer_at(const struct directory *directory, size_t index)
{
	return &snapshot_of(directory)->peers[index];
}

const struct peer *directory_peer(const struct directory *directory, const char *domain)
{
	struct uri_key key;

	if (!domain_key(&key, domain))
		return NULL;
	return index_find(&snapshot_of(directory)->peers_by_domain, key.text);
}

bool directory_trusts(const struct directory *directory, const struct address *source)
{
	for (size_t i = 0; i < directory->sip.trusted_count; i++)
		if (network_contains(&directory->sip.trusted[i], source))
			return true;
	return false;
}

bool directory_serves(const struct directory *directory, const struct user *user)
{
	return user->radio || directory->participating.enabled;
}

bool user_may(const struct user *user, enum action action)
{
	return user->actions >> action & 1;
}

bool uri_list_has(const struct string_list *list, const char *uri)
{
	struct uri_key wanted, key;

	if (!uri_key(&wanted, uri))
		return false;
	for (size_t i = 0; i < list->count; i++)
		if (uri_key(&key, list->items[i]) && strcmp(key.text, wanted.text) == 0)
			return true;
	return false;
}

bool user_may_for_itself(const struct user *user, enum action action)
{
	return user->own_actions >> action & 1;
}
