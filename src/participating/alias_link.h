/*
 * One user's claim to one functional alias, kept in step with the alias's owner by PUBLISH and
 * SUBSCRIBE (TS 24.379 9A.2.2.2.6, 9A.2.2.2.7). A link frees itself when the alias is not activated
 * any more.
 */
#pragma once

#include "role.h"

struct user_aliases {
	TAILQ_HEAD(, alias_link) links;
	size_t link_count;
	struct watchers watchers;
	/* Of the latest publication. */
	struct entity_tag tag;
	char *client_id;
	char *p_id;
};

struct alias_link {
	TAILQ_ENTRY(alias_link) by_user;
	struct served_user *user;
	char *alias_id;
	enum alias_status status;

	struct route route;
	TAILQ_ENTRY(alias_link) in_subscriptions;
	bool take_over;
	bool stale;      /* what the open publication says is no longer wanted */
	bool subscribed; /* and the owner has accepted */
	bool probing;
	struct leg *publication;
	struct leg *subscription;
	char *entity_tag;
	struct timer republication;
};

void alias_links_start(struct participating *role);
/* Frees every link, and deactivates nothing. */
void alias_links_stop(struct participating *role);

/* NULL if there is none. */
struct alias_link *alias_link_find(const struct served_user *user, const char *alias_id);
/* Not yet activating. NULL if no owner is known for the alias, or memory ran out. */
struct alias_link *alias_link_new(struct served_user *user, const char *alias_id);

/* Neither tells the user's watchers. The second may free the link. */
void alias_link_activate(struct alias_link *link, bool take_over);
void alias_link_deactivate(struct alias_link *link);
