#include "served_user.h"

#include <stdlib.h>

#include "affiliation.h"
#include "alias.h"
#include "binding.h"
#include "mcptt/directory/access_token.h"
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

struct served_user *served_user_find(const struct participating *role, const struct user *user)
{
	struct served_user *served;

	HASH_FIND(by_user, role->users, &user, sizeof(user), served);
	return served;
}

struct served_user *served_user_get(struct participating *role, const struct user *user)
{
	struct served_user *served = served_user_find(role, user);
	size_t watchers = (size_t)WATCHERS_PER_CLIENT * user->max_clients;

	if (served)
		return served;
	served = calloc(1, sizeof(*served));
	if (!served)
		return NULL;
	served->role = role;
	served->user = user;
	TAILQ_INIT(&served->group_links);
	watchers_init(&served->settings_watchers, watchers, settings_describe, served);
	watchers_init(&served->affiliation_watchers, watchers, affiliation_describe, served);
	timer_init(&served->affiliation_news, role->node->loop, tell_watchers, served);
	HASH_ADD(by_user, role->users, user, sizeof(user), served);
	if (table_added(served->by_user))
		return served;
	free(served);
	return NULL;
}

void served_users_free(struct participating *role)
{
	struct served_user *user = role->users;

	HASH_CLEAR(by_user, role->users);
	while (user) {
		struct served_user *next = user->by_user.next;

		timer_stop(&user->affiliation_news);
		affiliation_free(user);
		regroups_free(user);
		aliases_free(user);
		bindings_free(user);
		free(user);
		user = next;
	}
}

bool served_user_is_signed_on(const struct served_user *user)
{
	return !user->user->disabled && (user->user->contact || bindings_authorised(user) > 0);
}

bool served_user_needs_token(const struct served_user *user)
{
	return access_token_required(user->role->node->directory, user->user);
}
