#include "mcptt/call/watchers.h"

#include <stdlib.h>

#include "mcptt/base/str.h"
#include "mcptt/wire/uri.h"

struct watcher {
	TAILQ_ENTRY(watcher) link;
	struct watchers *watchers;
	struct leg *leg;
	char *user_id;
	char *filter;
};

static void destroy(struct watcher *watcher)
{
	TAILQ_REMOVE(&watcher->watchers->list, watcher, link);
	watcher->watchers->count--;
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

static void notify(const struct watcher *watcher)
{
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
	static const struct leg_events events = { .closed = closed };
	bool fetch = request->expires.present && request->expires.value == 0;
	struct watcher *watcher = calloc(1, sizeof(*watcher));
	struct uri_key key;
	const char *user_id = user_key(&key, request->info.calling_user_id);

	if (!watcher) {
		leg_close(leg, NULL);
		return;
	}
	if (!fetch)
		make_room(watchers, user_id);
	watcher->watchers = watchers;
	watcher->leg = leg;
	TAILQ_INSERT_TAIL(&watchers->list, watcher, link);
	watchers->count++;
	if (!str_replace(&watcher->user_id, user_id) ||
	    !str_replace(&watcher->filter, request->tuple_filter)) {
		end(watcher, NULL);
		return;
	}
	leg_accept(leg, &events, watcher);
	leg_answer(leg, grant(request));
	notify(watcher);
}

void watchers_notify(struct watchers *watchers)
{
	const struct watcher *watcher;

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
