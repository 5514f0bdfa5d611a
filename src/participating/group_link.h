/*
 * One user's affiliation to one group, kept in step with the group's owner by PUBLISH and SUBSCRIBE
 * (TS 24.379 9.2.2.2.6, 9.2.2.2.7). A link frees itself when no client is left in it, but only from
 * the loop, never within one of these calls.
 */
#pragma once

#include "mcptt/call/route.h"
#include "served_user.h"

struct group_link {
	TAILQ_ENTRY(group_link) by_user;
	struct stored stored;
	struct served_user *user;
	char *group_id;
	char *key;       /* its uri_key() */
	int64_t expires; /* as the owner last said; seconds since 1970, or 0 */
	bool missed_call;
	bool configured; /* the profile asked for it */
	bool listed;     /* scratch, for comparing a client's new list with its old one */

	LIST_HEAD(, client_entry) clients;
	struct group_owner *owner;
	TAILQ_ENTRY(group_link) in_queue;
	TAILQ_ENTRY(group_link) in_subscribed;
	bool queued;
	bool stale;      /* the owner does not know the latest list */
	bool subscribed; /* and the owner has accepted */
	bool probing;
	bool resuming; /* what we publish is no news of the user: see call/resumption.h */
	struct leg *publication;
	struct leg *subscription;
	char *entity_tag;
	struct timer renewal;
};

struct group_link *group_link_find(const struct served_user *user, const char *group_id);
/* NULL if no controlling function is known for the group, or memory ran out. */
struct group_link *group_link_new(struct served_user *user, const char *group_id);
/* Withdraws nothing. */
void group_links_free(struct served_user *user);
/* Closes their legs, for good. They stay in the store. */
void group_links_suspend(struct served_user *user);
/*
 * After a reload: moves each whose group now has another owner. Unlike the rest, it frees one that
 * has none.
 */
void group_links_reroute(struct served_user *user);

/* False if memory ran out. */
bool group_link_want(struct group_link *link, const char *client_id);
void group_link_withdraw(struct group_link *link, const char *client_id);
void group_link_withdraw_all(struct group_link *link);
/* Publishes the same list again. */
void group_link_repeat(struct group_link *link);
enum affiliation_status group_link_status(const struct group_link *link, const char *client_id);
/* That of the client that is nearest to being affiliated. */
enum affiliation_status group_link_best_status(const struct group_link *link);
/* Whether that client, or with NULL any, is affiliated or affiliating. */
bool group_link_is_wanted(const struct group_link *link, const char *client_id);
