#include <stdlib.h>
#include <string.h>

#include "group_link_private.h"
#include "group_owner.h"
#include "mcptt/base/str.h"
#include "mcptt/wire/uri.h"
#include "records.h"

enum {
	NEWS_PAUSE_MS = 20
};

static struct client_entry *find_entry(const struct group_link *link, const char *client_id)
{
	struct client_entry *entry;

	LIST_FOREACH (entry, &link->clients, link) {
		if (str_equal(entry->client_id, client_id))
			return entry;
	}
	return NULL;
}

struct client_entry *group_link_add_entry(struct group_link *link, const char *client_id)
{
	size_t size = strlen(client_id) + 1;
	struct client_entry *entry = calloc(1, sizeof(*entry) + size);

	if (!entry)
		return NULL;
	memcpy(entry->client_id, client_id, size);
	LIST_INSERT_HEAD(&link->clients, entry, link);
	return entry;
}

bool group_link_change(struct group_link *link, enum affiliation_status from,
                       enum affiliation_status to)
{
	bool changed = false;

	for (struct client_entry *entry = LIST_FIRST(&link->clients), *next; entry; entry = next) {
		next = LIST_NEXT(entry, link);
		if (entry->status != from)
			continue;
		stored_touch(&link->stored);
		changed = true;
		entry->status = to;
		if (to == AFFILIATION_NONE) {
			LIST_REMOVE(entry, link);
			free(entry);
		}
	}
	return changed;
}

void group_link_free(struct group_link *link)
{
	for (enum affiliation_status status = AFFILIATION_NONE; status <= AFFILIATION_DEAFFILIATING;
	     status++)
		group_link_change(link, status, AFFILIATION_NONE);
	group_link_disconnect(link);
	stored_forget(&link->stored);
	TAILQ_REMOVE(&link->user->group_links, link, by_user);
	link->user->group_link_count--;
	free(link->group_id);
	free(link->key);
	free(link->entity_tag);
	free(link);
}

void group_link_tell_watchers(const struct group_link *link)
{
	struct served_user *user = link->user;

	if (user->affiliation_watchers.count && !timer_running(&user->affiliation_news))
		timer_start(&user->affiliation_news, NEWS_PAUSE_MS);
}

void group_link_mark_stale(void *owner)
{
	struct group_link *link = owner;

	link->stale = true;
	if (!link->publication)
		group_owner_enqueue(link);
}

struct group_link *group_link_find(const struct served_user *user, const char *group_id)
{
	struct group_link *link;
	struct uri_key key;

	if (TAILQ_EMPTY(&user->group_links) || !uri_key(&key, group_id))
		return NULL;
	TAILQ_FOREACH (link, &user->group_links, by_user) {
		if (str_equal(link->key, key.text))
			return link;
	}
	return NULL;
}

struct group_link *group_link_new(struct served_user *user, const char *group_id)
{
	struct participating *role = user->role;
	struct route route;
	struct uri_key key;

	if (!uri_key(&key, group_id) || !route_to_group_controller(&route, role->node, group_id))
		return NULL;

	struct group_owner *owner = group_owner_get(role, route.peer);
	struct group_link *link = owner ? calloc(1, sizeof(*link)) : NULL;
	if (!link)
		return NULL;
	link->user = user;
	link->owner = owner;
	timer_init(&link->renewal, role->node->loop, group_link_mark_stale, link);
	TAILQ_INSERT_TAIL(&user->group_links, link, by_user);
	user->group_link_count++;
	if (str_replace(&link->group_id, group_id) && str_replace(&link->key, key.text))
		return link;
	group_link_free(link);
	return NULL;
}

void group_links_free(struct served_user *user)
{
	for (struct group_link *link = TAILQ_FIRST(&user->group_links), *next; link; link = next) {
		next = TAILQ_NEXT(link, by_user);
		group_link_free(link);
	}
}

void group_links_suspend(struct served_user *user)
{
	struct group_link *link;

	TAILQ_FOREACH (link, &user->group_links, by_user)
		group_link_disconnect(link);
}

static void reroute(struct group_link *link)
{
	struct participating *role = link->user->role;
	struct route route;
	struct group_owner *owner = route_to_group_controller(&route, role->node, link->group_id)
	                                    ? group_owner_get(role, route.peer)
	                                    : NULL;

	if (!owner) {
		group_link_tell_watchers(link);
		group_link_free(link);
	} else if (owner != link->owner) {
		group_link_disconnect(link);
		link->owner = owner;
		group_link_resume(link);
	}
}

void group_links_reroute(struct served_user *user)
{
	for (struct group_link *link = TAILQ_FIRST(&user->group_links), *next; link; link = next) {
		next = TAILQ_NEXT(link, by_user);
		reroute(link);
	}
}

bool group_link_want(struct group_link *link, const char *client_id)
{
	struct client_entry *entry = find_entry(link, client_id);

	if (entry && entry->status != AFFILIATION_DEAFFILIATING)
		return true;
	group_link_mark_stale(link);
	if (!entry)
		entry = group_link_add_entry(link, client_id);
	if (!entry)
		return false;
	stored_keep(&link->stored, link->user->role->node->store, &group_link_stored);
	entry->status = AFFILIATION_AFFILIATING;
	return true;
}

void group_link_withdraw(struct group_link *link, const char *client_id)
{
	struct client_entry *entry = find_entry(link, client_id);

	if (!entry || entry->status == AFFILIATION_DEAFFILIATING)
		return;
	entry->status = AFFILIATION_DEAFFILIATING;
	stored_touch(&link->stored);
	group_link_mark_stale(link);
}

void group_link_withdraw_all(struct group_link *link)
{
	const struct client_entry *entry;

	LIST_FOREACH (entry, &link->clients, link)
		group_link_withdraw(link, entry->client_id);
}

void group_link_repeat(struct group_link *link)
{
	link->resuming = false;
	group_link_mark_stale(link);
}

enum affiliation_status group_link_status(const struct group_link *link, const char *client_id)
{
	const struct client_entry *entry = find_entry(link, client_id);

	return entry ? entry->status : AFFILIATION_NONE;
}

enum affiliation_status group_link_best_status(const struct group_link *link)
{
	enum affiliation_status best = AFFILIATION_NONE;
	const struct client_entry *entry;

	LIST_FOREACH (entry, &link->clients, link) {
		if (entry->status == AFFILIATION_AFFILIATED)
			return entry->status;
		if (best != AFFILIATION_AFFILIATING)
			best = entry->status;
	}
	return best;
}

bool group_link_is_wanted(const struct group_link *link, const char *client_id)
{
	const struct client_entry *entry;

	LIST_FOREACH (entry, &link->clients, link) {
		if (entry->status != AFFILIATION_DEAFFILIATING &&
		    (!client_id || str_equal(client_id, entry->client_id)))
			return true;
	}
	return false;
}
