/* The subscriptions to one piece of state (RFC 6665), as its notifier sees them. */
#pragma once

#include <stddef.h>
#include <sys/queue.h>

#include "mcptt/call/leg.h"

/* The whole state, for a watcher with that mcptt-calling-user-id and filter. Either may be NULL. */
typedef struct message *watchers_describe(void *owner, const char *user_id, const char *filter);

struct watchers {
	TAILQ_HEAD(, watcher) list;
	size_t count;
	size_t limit;
	watchers_describe *describe;
	void *owner;
};

/*
 * `limit` is for each subscribing user. Subscriptions last for years and their clients crash, so
 * past it the oldest is ended rather than the newest refused.
 */
void watchers_init(struct watchers *watchers, size_t limit, watchers_describe *describe,
                   void *owner);
/* Accepts the subscription, and sends it the state. */
void watchers_add(struct watchers *watchers, struct leg *leg, const struct message *request);
void watchers_notify(struct watchers *watchers);
/* Ends those whose mcptt-calling-user-id was `user_id`, or all if that is NULL. */
void watchers_end(struct watchers *watchers, const char *user_id);
