/* The subscriptions to one piece of state (RFC 6665), as its notifier sees them. */
#pragma once

#include <stddef.h>
#include <sys/queue.h>

#include "mcptt/call/leg.h"

/* The whole state, for a watcher with that mcptt-calling-user-id and filter. Either may be NULL. */
typedef struct message *watchers_describe(void *owner, const char *user_id, const char *filter);

struct watchers;

/*
 * How the watchers of one kind of state outlive the process. Each has a record of its own, so the
 * state's owner need not be touched for them, nor even be kept.
 */
struct watched_kind {
	struct stored_kind stored; /* WATCHERS_STORED_AS("name") */
	/* Writes what names the owner of the state. */
	void (*name)(void *owner, struct record *record);
	/* Reads that, and finds or makes the owner. NULL if it is gone, or `user_id` may not watch.
	 */
	struct watchers *(*find)(void *context, struct record *record, const char *user_id);
};

#define WATCHERS_STORED_AS(name)                                                                   \
	{                                                                                          \
		name, watcher_save, watcher_restore                                                \
	}
void watcher_save(struct stored *stored, struct record *record);
void watcher_restore(void *context, struct record *record);

struct watchers {
	TAILQ_HEAD(, watcher) list;
	size_t count;
	size_t limit;
	watchers_describe *describe;
	void *owner;
	struct node *node; /* these two are NULL unless the watchers are kept */
	const struct watched_kind *kind;
};

/*
 * `limit` is for each subscribing user. Subscriptions last for years and their clients crash, so
 * past it the oldest is ended rather than the newest refused.
 */
void watchers_init(struct watchers *watchers, size_t limit, watchers_describe *describe,
                   void *owner);
/* After watchers_init(). Those that this server's own functions subscribed are never kept. */
void watchers_keep(struct watchers *watchers, struct node *node, const struct watched_kind *kind);
/* Once the owners have been restored. Each watcher is sent the state soon after the start. */
void watchers_restore(struct node *node, const struct watched_kind *kind, void *context);
/* Accepts the subscription, and sends it the state. */
void watchers_add(struct watchers *watchers, struct leg *leg, const struct message *request);
void watchers_notify(struct watchers *watchers);
/* Ends those whose mcptt-calling-user-id was `user_id`, or all if that is NULL. */
void watchers_end(struct watchers *watchers, const char *user_id);
/* Ends those for whose mcptt-calling-user-id, which may be NULL, `may_watch` says no. */
void watchers_review(struct watchers *watchers,
                     bool (*may_watch)(void *owner, const char *user_id));
