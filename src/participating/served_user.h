/* What the participating function holds for one user. It is made on first need and then kept. */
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
	uint32_t calls[CALL_KIND_COUNT];

	LIST_HEAD(, relay) relays;
	struct relay *listened_to; /* its ambient listening call, which any other call ends */
	LIST_HEAD(, pre_established) pre_established; /* the newest first */

	LIST_HEAD(, binding) bindings; /* the latest to register or publish anew first */
	struct watchers settings_watchers;

	LIST_HEAD(, known_regroup) regroups; /* the newest first */
	struct timer regroup_news;
	LIST_HEAD(, affiliation_set) affiliation_sets; /* one for each client */
	TAILQ_HEAD(, group_link) group_links;          /* one for each group */
	size_t group_link_count;
	char *p_id; /* of the latest publication, to echo */
	struct watchers affiliation_watchers;
	struct timer affiliation_news; /* gathers the owners' answers into one NOTIFY */

	struct user_aliases *aliases; /* NULL until it first speaks of any */
};

/* NULL if there is none yet. */
struct served_user *served_user_find(const struct participating *role, const struct user *user);
/* NULL if memory ran out. */
struct served_user *served_user_get(struct participating *role, const struct user *user);
void served_users_free(struct participating *role);

/* Whether it has a service authorisation, or a configured contact that stands for one. */
bool served_user_is_signed_on(const struct served_user *user);
/* Whether only an access token authorises its clients. */
bool served_user_needs_token(const struct served_user *user);
