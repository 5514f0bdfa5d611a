#include "served_user.h"

#include <stdlib.h>
#include <string.h>

#include "affiliation.h"
#include "alias.h"
#include "binding.h"
#include "mcptt/directory/access_token.h"
#include "mcptt/wire/uri.h"
#include "pre_established.h"
#include "records.h"
#include "regroup.h"
#include "role.h"
#include "settings.h"

enum {
	WATCHERS_PER_CLIENT = 4
};

static void tell_watchers(void *owner)
{
	watchers_notify(&((struct served_user *)owner)->affiliation_watchers);
}

size_t served_user_watcher_limit(const struct served_user *user)
{
	return (size_t)WATCHERS_PER_CLIENT * user->user->max_clients;
}

struct served_user *served_user_find(const struct participating *role, const char *id)
{
	struct served_user *served = NULL;
	struct uri_key key;

	if (uri_key(&key, id))
		HASH_FIND(by_user, role->users, key.text, strlen(key.text), served);
	return served;
}

static struct served_user *create(struct participating *role, const struct user *user)
{
	struct uri_key key;
	size_t length = uri_key(&key, user->id) ? strlen(key.text) : 0;
	struct served_user *served = length ? calloc(1, sizeof(*served) + length + 1) : NULL;

	if (!served)
		return NULL;
	memcpy(served->key, key.text, length);
	served->role = role;
	served->user = user;
	TAILQ_INIT(&served->group_links);

	size_t limit = served_user_watcher_limit(served);
	watchers_init(&served->settings_watchers, limit, settings_describe, served);
	watchers_keep(&served->settings_watchers, role->node, &settings_watched);
	watchers_init(&served->affiliation_watchers, limit, affiliation_describe, served);
	watchers_keep(&served->affiliation_watchers, role->node, &affiliations_watched);
	timer_init(&served->affiliation_news, role->node->loop, tell_watchers, served);
	HASH_ADD_KEYPTR(by_user, role->users, served->key, length, served);
	if (table_added(served->by_user))
		return served;
	free(served);
	return NULL;
}

struct served_user *served_user_get(struct participating *role, const struct user *user)
{
	struct served_user *served = served_user_find(role, user->id);

	return served ? served : create(role, user);
}

static struct user *stand_in_new(const char *id)
{
	size_t size = strlen(id) + 1;
	struct user *user = malloc(sizeof(*user) + size);

	if (!user)
		return NULL;
	id = memcpy(user + 1, id, size);
	*user = (struct user){ .id = id, .public_id = id, .disabled = true, .max_clients = 1 };
	return user;
}

struct served_user *served_user_recall(struct participating *role, const char *id)
{
	struct served_user *served = served_user_find(role, id);

	if (served || !id)
		return served;

	const struct user *configured = directory_user(role->node->directory, id);
	if (configured)
		return create(role, configured);

	struct user *stand_in = stand_in_new(id);
	served = stand_in ? create(role, stand_in) : NULL;
	if (served)
		served->stand_in = stand_in;
	else
		free(stand_in);
	return served;
}

bool served_user_repoint(struct served_user *user)
{
	const struct user *configured = directory_user(user->role->node->directory, user->user->id);

	if (configured) {
		free(user->stand_in);
		user->stand_in = NULL;
	} else if (!user->stand_in) {
		user->stand_in = stand_in_new(user->user->id);
		if (!user->stand_in)
			return false;
	}
	user->user = configured ? configured : user->stand_in;
	user->settings_watchers.limit = served_user_watcher_limit(user);
	user->affiliation_watchers.limit = served_user_watcher_limit(user);
	return true;
}

void served_user_free(struct served_user *user)
{
	HASH_DELETE(by_user, user->role->users, user);
	watchers_end(&user->settings_watchers, NULL);
	watchers_end(&user->affiliation_watchers, NULL);
	timer_stop(&user->affiliation_news);
	affiliation_free(user);
	regroups_free(user);
	aliases_free(user);
	bindings_free(user);
	free(user->stand_in);
	free(user);
}

bool served_user_is_signed_on(const struct served_user *user)
{
	return !user->user->disabled && (user->user->contact || bindings_authorised(user) > 0);
}

bool served_user_needs_token(const struct served_user *user)
{
	return access_token_required(user->role->node->directory, user->user);
}

void served_user_end_dialogs(struct served_user *user)
{
	pre_established_end_all(user, "the user signed off");
	watchers_end(&user->settings_watchers, NULL);
	watchers_end(&user->affiliation_watchers, user->user->id);
}
