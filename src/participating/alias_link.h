/*
 * One user's claim to one functional alias, kept in step with the alias's owner by PUBLISH and
 * SUBSCRIBE (TS 24.379 9A.2.2.2.6, 9A.2.2.2.7). A link frees itself when the alias is not activated
 * any more.
 */
#pragma once

#include "role.h"

struct user_aliases {
	struct stored stored;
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

/* Makes the user's `aliases`, if it has none. False if memory ran out. */
bool aliases_prepare(struct served_user *user);
/* They have changed, and must be stored. */
void aliases_touch(struct served_user *user);

void alias_links_start(struct participating *role);
/* Closes the legs of every link, for good, and deactivates nothing. */
void alias_links_stop(struct participating *role);

/* NULL if there is none. */
struct alias_link *alias_link_find(const struct served_user *user, const char *alias_id);
/* Not yet activating. NULL if no owner is known for the alias, or memory ran out. */
struct alias_link *alias_link_new(struct served_user *user, const char *alias_id);

/* Deactivates nothing. */
void alias_link_free(struct alias_link *link);
/* After a start: tells the owner again what the user wants. */
void alias_link_resume(struct alias_link *link);
/* After a reload, and before the old directory goes. Frees a link whose alias has no owner now. */
void alias_link_reroute(struct alias_link *link);

/* Neither tells the user's watchers. The second may free the link. */
void alias_link_activate(struct alias_link *link, bool take_over);
void alias_link_deactivate(struct alias_link *link);
