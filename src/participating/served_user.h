/*
 * What the participating function holds for one user. It is made on first need, and kept for as
 * long as the configuration has the user.
 */
#pragma once

#include <stdbool.h>
#include <sys/queue.h>

#include "mcptt/base/table.h"
#include "mcptt/call/watchers.h"

struct participating;

enum call_kind {
	CALLS_PRIVATE,
	CALLS_GROUP,
	CALL_KIND_COUNT,
};

struct served_user {
	UT_hash_handle by_user;
	struct participating *role;
	const struct user *user;
	/* What `user` points to once the configuration has dropped it: a disabled profile. */
	struct user *stand_in;
	uint32_t calls[CALL_KIND_COUNT];

	LIST_HEAD(, relay) relays;
	struct relay *listened_to; /* its ambient listening call, which any other call ends */
	LIST_HEAD(, pre_established) pre_established; /* the newest first */

	LIST_HEAD(, binding) bindings; /* the latest to register or publish anew first */
	struct stored stored_bindings;
	struct watchers settings_watchers;

	LIST_HEAD(, known_regroup) regroups; /* the newest first */
	struct timer regroup_news;
	LIST_HEAD(, affiliation_set) affiliation_sets; /* one for each client */
	TAILQ_HEAD(, group_link) group_links;          /* one for each group */
	size_t group_link_count;
	char *p_id; /* of the latest publication, to echo */
	struct stored stored_sets;
	struct watchers affiliation_watchers;
	struct timer affiliation_news; /* gathers the owners' answers into one NOTIFY */

	struct user_aliases *aliases; /* NULL until it first speaks of any */

	char key[]; /* the uri_key() of its ID */
};

/* NULL if there is none yet. */
struct served_user *served_user_find(const struct participating *role, const char *id);
/* NULL if memory ran out. */
struct served_user *served_user_get(struct participating *role, const struct user *user);
/*
 * The same for any ID. One that is not configured gets a stand-in, so that what the user has left
 * behind can be ended properly.
 */
struct served_user *served_user_recall(struct participating *role, const char *id);
/* Points it into the current directory, or at a stand-in. False, and no change, without memory. */
bool served_user_repoint(struct served_user *user);
/* Its calls and sessions must have ended. Withdraws nothing from anybody. */
void served_user_free(struct served_user *user);
/* How many subscriptions one watcher may have to each piece of its state. */
size_t served_user_watcher_limit(const struct served_user *user);

/* Whether it has a service authorisation, or a configured contact that stands for one. */
bool served_user_is_signed_on(const struct served_user *user);
/* Whether only an access token authorises its clients. */
bool served_user_needs_token(const struct served_user *user);
/* It is not signed on any more: ends its pre-established sessions and its own subscriptions. */
void served_user_end_dialogs(struct served_user *user);
