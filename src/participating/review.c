#include "review.h"

#include "affiliation.h"
#include "alias.h"
#include "binding.h"
#include "group_owner.h"
#include "mcptt/base/log.h"
#include "mcptt/wire/uri.h"
#include "pre_established.h"
#include "relay.h"

static void sign_off(struct served_user *user, const char *why)
{
	relay_release_all(user, why);
	pre_established_end_all(user, why);
	bindings_unregister_all(user, why);
}

/* What is left of a user that has lost its configured contact, or its stored clients. */
static void clear_up(struct served_user *user)
{
	if (!LIST_EMPTY(&user->affiliation_sets))
		affiliation_end_client(user, NULL);
	aliases_sign_off(user);
	served_user_end_dialogs(user);
}

/* TS 24.379 9.2.2.2.4. Of a user that is served elsewhere, its own function has made sure. */
static bool may_watch(void *owner, const char *watcher_id)
{
	const struct served_user *user = owner;
	const struct served_user *served = served_user_find(user->role, watcher_id);
	const struct user *watcher =
		served ? served->user : directory_user(user->role->node->directory, watcher_id);

	if (user->stand_in)
		return false;
	return !watcher || watcher == user->user ||
	       (!watcher->disabled && user_may(watcher, ALLOW_REQUEST_AFFILIATED_GROUPS));
}

static void review_clients(struct served_user *user, const struct user *before)
{
	const struct user *profile = user->user;

	if (user->stand_in)
		sign_off(user, "the user was removed");
	/* A core registers a disabled user for its other services, and that may stay. */
	else if (profile->disabled && (!before || !before->disabled))
		sign_off(user, "the user was disabled");
	else if (before && !uri_equal(before->public_id, profile->public_id))
		sign_off(user, "the user has another public identity");
	if (!user->role->node->directory->participating.pre_established_psis.count)
		pre_established_end_all(user, "pre-established sessions are no longer offered");
}

/* `before` is NULL if the profile that it had is not known. */
static void review_user(struct served_user *user, const struct user *before)
{
	review_clients(user, before);
	if (served_user_is_signed_on(user))
		affiliation_review(user, before);
	else
		clear_up(user);
	watchers_review(&user->affiliation_watchers, may_watch);
}

/* One whose withdrawals are still under way waits for the next time. */
static void free_removed_users(struct participating *role)
{
	for (struct served_user *user = role->users, *next; user; user = next) {
		next = user->by_user.next;
		if (user->stand_in && user->group_link_count == 0 && !aliases_are_pending(user))
			served_user_free(user);
	}
}

/* A user with a configured contact is signed on from the start, and so is implicitly affiliated. */
static void affiliate_configured_users(struct participating *role)
{
	const struct directory *directory = role->node->directory;

	for (size_t i = 0; i < directory->user_count; i++) {
		const struct user *user = directory_user_at(directory, i);

		if (!user->contact || user->implicit_affiliations.count == 0 ||
		    !directory_serves(directory, user))
			continue;

		struct served_user *served = served_user_get(role, user);
		if (served)
			affiliation_start_configured(served);
		else
			log_error("user=%s is not affiliated: out of memory", user->id);
	}
}

/* A client whose REFER was accepted waits for a call that nobody is setting up any more. */
static void fail_awaited_calls(const struct served_user *user)
{
	struct pre_established *session;

	LIST_FOREACH (session, &user->pre_established, by_user) {
		if (session->request && !session->call)
			pre_established_disconnect(session, NULL);
	}
}

void review_after_start(void *owner)
{
	struct participating *role = owner;

	for (struct served_user *user = role->users; user; user = user->by_user.next) {
		aliases_review(user, true);
		review_user(user, NULL);
		fail_awaited_calls(user);
	}
	free_removed_users(role);
	affiliate_configured_users(role);
}

/* There is not even the memory for a stand-in, so the owners of its groups are not told. */
static void evict(struct served_user *user)
{
	sign_off(user, "the user was removed");
	served_user_free(user);
}

static void repoint_users(struct participating *role, const struct directory *old)
{
	bool reroutes = group_owners_may_differ(role, old);

	group_owners_repoint(role);
	for (struct served_user *user = role->users, *next; user; user = next) {
		next = user->by_user.next;
		if (!served_user_repoint(user)) {
			evict(user);
			continue;
		}
		if (reroutes)
			group_links_reroute(user);
		aliases_review(user, false);
	}
	group_owners_prune(role);
}

static void plan_keep_alives(const struct served_user *user)
{
	struct binding *binding;

	LIST_FOREACH (binding, &user->bindings, link)
		binding_plan_keep_alive(binding);
}

void review_after_reload(void *owner, const struct directory *old)
{
	struct participating *role = owner;

	repoint_users(role, old);
	for (struct served_user *user = role->users; user; user = user->by_user.next) {
		review_user(user, directory_user(old, user->user->id));
		if (old->sip.keep_alive != role->node->directory->sip.keep_alive)
			plan_keep_alives(user);
	}
	free_removed_users(role);
	affiliate_configured_users(role);
}
