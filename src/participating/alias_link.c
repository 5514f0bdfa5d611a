#include "alias_link.h"

#include <stdlib.h>
#include <time.h>

#include "mcptt/base/log.h"
#include "mcptt/base/random.h"
#include "mcptt/base/str.h"
#include "mcptt/call/alias.h"
#include "mcptt/wire/pidf_build.h"
#include "mcptt/wire/uri.h"

static void publish(void *owner);

static uint32_t probe_interval(const struct participating *role)
{
	return role->node->directory->participating.affiliation_probe;
}

static void unsubscribe(struct alias_link *link)
{
	if (link->subscribed)
		TAILQ_REMOVE(&link->user->role->alias_subscriptions, link, in_subscriptions);
	leg_close(link->subscription, message_new(200));
	link->subscription = NULL;
	link->subscribed = false;
	link->probing = false;
	timer_stop(&link->republication);
}

static void disconnect(struct alias_link *link)
{
	unsubscribe(link);
	leg_close(link->publication, message_new(200));
	link->publication = NULL;
}

void alias_link_free(struct alias_link *link)
{
	struct user_aliases *aliases = link->user->aliases;

	disconnect(link);
	TAILQ_REMOVE(&aliases->links, link, by_user);
	aliases->link_count--;
	aliases_touch(link->user);
	free(link->alias_id);
	free(link->entity_tag);
	free(link);
}

/* ALIAS_NOT_ACTIVATED frees the link. */
static void report(struct alias_link *link, enum alias_status status)
{
	struct watchers *watchers = &link->user->aliases->watchers;

	if (status == link->status)
		return;
	link->status = status;
	aliases_touch(link->user);
	if (status != ALIAS_ACTIVATING) /* or a restart of the owner would displace somebody else */
		link->take_over = false;
	if (status == ALIAS_NOT_ACTIVATED)
		alias_link_free(link);
	watchers_notify(watchers);
}

/* At a time of its own, so that an owner that has just come back is not flooded. */
static void try_again(struct alias_link *link)
{
	uint32_t interval = probe_interval(link->user->role);

	unsubscribe(link);
	if (link->status == ALIAS_ACTIVATED)
		report(link, ALIAS_ACTIVATING);
	timer_start(&link->republication, interval / 2 + random_u32() % interval);
}

static bool is_passing_failure(int status)
{
	return status == 408 || status == 480 || status >= 500;
}

static struct message *request_to_owner(const struct alias_link *link, enum method method)
{
	return alias_request(method, participating_psi(link->user->role), link->alias_id,
	                     link->user->user->id);
}

/* The subscription: what the owner says counts. */

static void subscription_answered(void *owner, const struct message *response)
{
	struct alias_link *link = owner;

	(void)response;
	link->subscribed = true;
	TAILQ_INSERT_TAIL(&link->user->role->alias_subscriptions, link, in_subscriptions);
}

static const struct pidf_affiliation *find_listed(const struct pidf *pidf, const char *user_id)
{
	for (size_t i = 0; i < pidf->count; i++) {
		const struct pidf_tuple *tuple = &pidf->tuples[i];

		for (size_t j = 0; j < tuple->count; j++) {
			if (uri_equal(alias_listed_user(pidf, tuple, &tuple->affiliations[j]),
			              user_id))
				return &tuple->affiliations[j];
		}
	}
	return NULL;
}

/* Publishes again halfway to the time that the owner grants. */
static void plan_renewal(struct alias_link *link, int64_t expires)
{
	int64_t seconds = (expires - time(NULL)) / 2;

	if (expires && seconds < UINT32_MAX / 4)
		timer_start(&link->republication, (uint64_t)(seconds > 1 ? seconds : 1) * 1000);
}

static void subscription_notified(void *owner, const struct message *state)
{
	struct alias_link *link = owner;
	const struct user *user = link->user->user;

	if (!state->presence)
		return;

	const struct pidf_affiliation *listed = find_listed(state->presence, user->id);
	enum alias_status status = listed ? listed->alias_status : ALIAS_DEACTIVATING;
	if (listed && (!status || status == ALIAS_ACTIVATED)) {
		plan_renewal(link, listed->expires);
		report(link, ALIAS_ACTIVATED);
	} else if (status == ALIAS_TAKE_OVER_POSSIBLE &&
	           user_may(user, ALLOW_TAKEOVER_FUNCTIONAL_ALIAS_OTHER_USER)) {
		unsubscribe(link); /* the offer stands until the user publishes again */
		report(link, status);
	} else if (status != ALIAS_ACTIVATING) {
		report(link, ALIAS_NOT_ACTIVATED);
	}
}

static void subscription_refreshed(void *owner, const struct message *reply)
{
	(void)reply;
	((struct alias_link *)owner)->probing = false;
}

static void owner_has_forgotten(struct participating *role, const struct peer *peer)
{
	log_warning("peer=%s has lost our functional aliases: publishing them again", peer->domain);
	for (struct alias_link *link = TAILQ_FIRST(&role->alias_subscriptions), *next; link;
	     link = next) {
		next = TAILQ_NEXT(link, in_subscriptions);
		if (link->route.peer == peer)
			try_again(link);
	}
}

static void subscription_closed(void *owner, const struct message *reason)
{
	struct alias_link *link = owner;

	link->subscription = NULL;
	if (link->probing)
		owner_has_forgotten(link->user->role, link->route.peer);
	else if (link->subscribed || is_passing_failure(reason->status))
		try_again(link);
	else /* this owner takes no subscriptions, so its 200 must do */
		report(link, ALIAS_ACTIVATED);
}

static void subscribe(struct alias_link *link)
{
	static const struct leg_events events = {
		.answered = subscription_answered,
		.notified = subscription_notified,
		.modified = subscription_refreshed,
		.closed = subscription_closed,
	};
	struct message *request = request_to_owner(link, METHOD_SUBSCRIBE);

	if (request)
		request->tuple_filter = request->info.calling_user_id;
	link->subscription =
		route_open(link->user->role->node, &link->route, 1, request, &events, link);
	if (!link->subscription)
		try_again(link);
}

/* If a peer still knows the oldest of our subscriptions, it has not restarted. */
static void probe_owners(void *owner)
{
	struct participating *role = owner;
	const struct directory *directory = role->node->directory;

	for (size_t i = 0; i < directory->peer_count; i++) {
		struct alias_link *link = TAILQ_FIRST(&role->alias_subscriptions);

		while (link && link->route.peer != directory_peer_at(directory, i))
			link = TAILQ_NEXT(link, in_subscriptions);
		if (link && !link->probing) {
			link->probing = true;
			leg_modify(link->subscription, message_new(0));
		}
	}
	timer_start(&role->alias_probe, probe_interval(role));
}

/* The publication: what the user wants. */

static void publication_closed(void *owner, const struct message *response)
{
	struct alias_link *link = owner;
	int status = response->status;
	bool tag_is_lost = status == 412 && link->entity_tag;

	link->publication = NULL;
	aliases_touch(link->user);
	if (status < 300 || tag_is_lost)
		str_replace(&link->entity_tag, tag_is_lost ? NULL : response->entity_tag);
	if (link->stale || tag_is_lost) {
		publish(link);
	} else if (is_passing_failure(status)) {
		try_again(link);
	} else if (status < 300 && link->status != ALIAS_DEACTIVATING) {
		subscribe(link);
	} else {
		if (status >= 300)
			log_info("user=%s is refused alias=%s: %d \"%s\"", link->user->user->id,
			         link->alias_id, status,
			         response->warnings[0] ? response->warnings[0] : "");
		report(link, ALIAS_NOT_ACTIVATED);
	}
}

static void describe_wish(struct message *request, const struct alias_link *link)
{
	struct entity_tag p_id;

	entity_tag_make(&p_id);

	struct pidf *pidf = pidf_new(&request->arena, link->alias_id, p_id.text, 1);
	struct pidf_tuple *tuple =
		pidf ? pidf_add_tuple(pidf, &request->arena, link->user->user->id, 1) : NULL;
	if (!tuple)
		return;
	pidf->of_aliases = true;
	pidf->take_over = link->take_over;
	request->presence = pidf;
	request->entity_tag = arena_strdup(&request->arena, link->entity_tag);
	if (link->status == ALIAS_DEACTIVATING)
		request->expires.value = 0;
	else
		tuple->affiliations[tuple->count++].user = tuple->id;
}

/*
 * One PUBLISH at a time keeps them in order. Each is followed by a new subscription, so that no
 * NOTIFY from before it can be taken for its outcome.
 */
static void publish(void *owner)
{
	static const struct leg_events events = { .closed = publication_closed };
	struct alias_link *link = owner;

	link->stale = link->publication != NULL;
	aliases_touch(link->user);
	if (link->stale || link->user->role->shut_down)
		return;
	unsubscribe(link);

	struct message *request = request_to_owner(link, METHOD_PUBLISH);
	if (request)
		describe_wish(request, link);
	link->publication =
		route_open(link->user->role->node, &link->route, 1, request, &events, link);
	if (!link->publication)
		try_again(link);
}

void alias_link_activate(struct alias_link *link, bool take_over)
{
	if (link->status == ALIAS_ACTIVATED ||
	    (link->status == ALIAS_ACTIVATING && link->take_over == take_over))
		return;
	link->status = ALIAS_ACTIVATING;
	link->take_over = take_over;
	publish(link);
}

void alias_link_deactivate(struct alias_link *link)
{
	if (link->status == ALIAS_TAKE_OVER_POSSIBLE) {
		alias_link_free(link);
	} else if (link->status != ALIAS_DEACTIVATING) {
		link->status = ALIAS_DEACTIVATING;
		link->take_over = false;
		publish(link);
	}
}

void alias_link_resume(struct alias_link *link)
{
	if (link->status != ALIAS_TAKE_OVER_POSSIBLE)
		publish(link);
}

void alias_link_reroute(struct alias_link *link)
{
	const struct sip_destination before = link->route.destination;
	const struct sip_destination *now = &link->route.destination;

	if (!route_to_alias_owner(&link->route, link->user->role->node, link->alias_id)) {
		report(link, ALIAS_NOT_ACTIVATED);
	} else if (!str_equal(now->next_hop, before.next_hop) ||
	           !str_equal(now->target, before.target)) {
		disconnect(link);
		alias_link_resume(link);
	}
}

struct alias_link *alias_link_find(const struct served_user *user, const char *alias_id)
{
	struct alias_link *link;

	if (!user->aliases || !alias_id)
		return NULL;
	TAILQ_FOREACH (link, &user->aliases->links, by_user) {
		if (uri_equal(link->alias_id, alias_id))
			return link;
	}
	return NULL;
}

struct alias_link *alias_link_new(struct served_user *user, const char *alias_id)
{
	struct participating *role = user->role;
	struct route route;

	if (!route_to_alias_owner(&route, role->node, alias_id))
		return NULL;

	struct alias_link *link = calloc(1, sizeof(*link));
	if (!link || !str_replace(&link->alias_id, alias_id)) {
		free(link);
		return NULL;
	}
	link->user = user;
	link->route = route;
	timer_init(&link->republication, role->node->loop, publish, link);
	TAILQ_INSERT_TAIL(&user->aliases->links, link, by_user);
	user->aliases->link_count++;
	return link;
}

void alias_links_start(struct participating *role)
{
	TAILQ_INIT(&role->alias_subscriptions);
	timer_init(&role->alias_probe, role->node->loop, probe_owners, role);
	timer_start(&role->alias_probe, probe_interval(role));
}

void alias_links_stop(struct participating *role)
{
	timer_stop(&role->alias_probe);
	for (struct served_user *user = role->users; user; user = user->by_user.next) {
		struct alias_link *link = user->aliases ? TAILQ_FIRST(&user->aliases->links) : NULL;

		for (; link; link = TAILQ_NEXT(link, by_user))
			disconnect(link);
	}
}
