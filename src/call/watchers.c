#include "mcptt/call/watchers.h"

#include <stdlib.h>

#include "mcptt/base/str.h"
#include "mcptt/call/records.h"
#include "mcptt/wire/uri.h"

enum {
	NOTIFIED_PER_MILLISECOND = 2, /* after a restart */
};

struct watcher {
	TAILQ_ENTRY(watcher) link;
	struct watchers *watchers;
	struct leg *leg;
	char *user_id;
	char *filter;
	struct stored stored;
	struct timer reminder; /* a NOTIFY may have been lost with the last process */
};

struct restoring {
	struct node *node;
	const struct watched_kind *kind;
	void *context;
	size_t count;
};

static void destroy(struct watcher *watcher)
{
	TAILQ_REMOVE(&watcher->watchers->list, watcher, link);
	watcher->watchers->count--;
	stored_forget(&watcher->stored);
	timer_stop(&watcher->reminder);
	free(watcher->user_id);
	free(watcher->filter);
	free(watcher);
}

static void end(struct watcher *watcher, const struct message *reason)
{
	leg_close(watcher->leg, reason);
	destroy(watcher);
}

static void closed(void *owner, const struct message *reason)
{
	(void)reason;
	destroy(owner);
}

static const struct leg_events events = { .closed = closed };

static struct watcher *create(struct watchers *watchers, struct leg *leg)
{
	struct watcher *watcher = calloc(1, sizeof(*watcher));

	if (!watcher)
		return NULL;
	watcher->watchers = watchers;
	watcher->leg = leg;
	TAILQ_INSERT_TAIL(&watchers->list, watcher, link);
	watchers->count++;
	return watcher;
}

static void notify(void *owner)
{
	struct watcher *watcher = owner;

	timer_stop(&watcher->reminder);
	leg_notify(watcher->leg, watcher->watchers->describe(watcher->watchers->owner,
	                                                     watcher->user_id, watcher->filter));
}

void watchers_init(struct watchers *watchers, size_t limit, watchers_describe *describe,
                   void *owner)
{
	*watchers = (struct watchers){ .limit = limit, .describe = describe, .owner = owner };
	TAILQ_INIT(&watchers->list);
}

static struct message *grant(const struct message *request)
{
	struct message *response = message_new(200);

	if (response)
		response->expires = request->expires.present
		                            ? request->expires
		                            : (struct seconds){ true, 3600 }; /* RFC 3856 6.4 */
	return response;
}

static void make_room(const struct watchers *watchers, const char *user_id)
{
	struct watcher *oldest = NULL;
	struct watcher *watcher;
	size_t count = 0;

	TAILQ_FOREACH (watcher, &watchers->list, link) {
		if (str_equal(watcher->user_id, user_id) && count++ == 0)
			oldest = watcher;
	}
	if (oldest && count >= watchers->limit)
		end(oldest, message_refusal(480, NULL, "too many subscriptions"));
}

/* In the one spelling that a watcher keeps; NULL for none. */
static const char *user_key(struct uri_key *key, const char *user_id)
{
	return uri_key(key, user_id) ? key->text : NULL;
}

void watchers_add(struct watchers *watchers, struct leg *leg, const struct message *request)
{
	bool fetch = request->expires.present && request->expires.value == 0;
	struct uri_key key;
	const char *user_id = user_key(&key, request->info.calling_user_id);

	if (!fetch)
		make_room(watchers, user_id);

	struct watcher *watcher = create(watchers, leg);
	if (!watcher) {
		leg_close(leg, NULL);
		return;
	}
	if (!str_replace(&watcher->user_id, user_id) ||
	    !str_replace(&watcher->filter, request->tuple_filter)) {
		end(watcher, NULL);
		return;
	}
	leg_accept(leg, &events, watcher);
	leg_answer(leg, grant(request));
	if (watchers->kind && request->sip_call_id && !fetch)
		stored_keep(&watcher->stored, watchers->node->store, &watchers->kind->stored);
	notify(watcher);
}

void watchers_notify(struct watchers *watchers)
{
	struct watcher *watcher;

	TAILQ_FOREACH (watcher, &watchers->list, link)
		notify(watcher);
}

void watchers_end(struct watchers *watchers, const char *user_id)
{
	struct uri_key key;

	user_id = user_key(&key, user_id);
	for (struct watcher *watcher = TAILQ_FIRST(&watchers->list), *next; watcher;
	     watcher = next) {
		next = TAILQ_NEXT(watcher, link);
		if (!user_id || str_equal(user_id, watcher->user_id))
			end(watcher, message_refusal(480, NULL, "the state is gone"));
	}
}

void watchers_review(struct watchers *watchers, bool (*may_watch)(void *owner, const char *user_id))
{
	for (struct watcher *watcher = TAILQ_FIRST(&watchers->list), *next; watcher;
	     watcher = next) {
		next = TAILQ_NEXT(watcher, link);
		if (!may_watch(watchers->owner, watcher->user_id))
			end(watcher, message_refusal(403, NULL, "it may watch no longer"));
	}
}

void watchers_keep(struct watchers *watchers, struct node *node, const struct watched_kind *kind)
{
	watchers->node = node;
	watchers->kind = kind;
}

static void describe(struct watcher *watcher, struct node *node, struct record *record)
{
	record_own_text(record, "watcher", &watcher->user_id);
	record_own_text(record, "watcher-filter", &watcher->filter);
	record_leg(record, "watcher-leg", node, &watcher->leg, &events, watcher);
}

void watcher_save(struct stored *stored, struct record *record)
{
	struct watcher *watcher = CONTAINER_OF(stored, struct watcher, stored);
	const struct watchers *watchers = watcher->watchers;

	watchers->kind->name(watchers->owner, record);
	describe(watcher, watchers->node, record);
}

void watcher_restore(void *context, struct record *record)
{
	struct restoring *restoring = context;
	const char *user_id = NULL;

	record_text(record, "watcher", &user_id);

	struct watchers *watchers = restoring->kind->find(restoring->context, record, user_id);
	struct watcher *watcher = watchers ? create(watchers, NULL) : NULL;
	if (!watcher)
		return;
	describe(watcher, restoring->node, record);
	if (!watcher->leg || record_failed(record)) {
		end(watcher, NULL);
		return;
	}
	watchers_keep(watchers, restoring->node, restoring->kind);
	stored_adopt(&watcher->stored, record);
	timer_init(&watcher->reminder, restoring->node->loop, notify, watcher);
	timer_start(&watcher->reminder, restoring->count++ / NOTIFIED_PER_MILLISECOND);
}

void watchers_restore(struct node *node, const struct watched_kind *kind, void *context)
{
	store_restore(node->store, &kind->stored, &(struct restoring){ node, kind, context, 0 });
}
