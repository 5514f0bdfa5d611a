/* What a group link says to its owner, and hears from it (TS 24.379 9.2.2.2.6, 9.2.2.2.7). */
#include <stdio.h>
#include <time.h>

#include "group_link_private.h"
#include "group_owner.h"
#include "mcptt/base/log.h"
#include "mcptt/base/str.h"
#include "mcptt/call/resumption.h"
#include "mcptt/wire/pidf_build.h"
#include "mcptt/wire/uri.h"
#include "role.h"

static void forget_subscription(struct group_link *link)
{
	if (link->subscribed)
		TAILQ_REMOVE(&link->owner->subscribed, link, in_subscribed);
	leg_close(link->subscription, message_new(200));
	link->subscription = NULL;
	link->subscribed = false;
	link->probing = false;
}

void group_link_disconnect(struct group_link *link)
{
	forget_subscription(link);
	leg_close(link->publication, message_new(200));
	link->owner->publishing -= link->publication != NULL;
	link->publication = NULL;
	group_owner_dequeue(link);
	timer_stop(&link->renewal);
}

void group_link_resume(struct group_link *link)
{
	link->resuming = true;
	group_link_mark_stale(link);
}

/* Its owner has forgotten it. */
static void start_again(struct group_link *link)
{
	forget_subscription(link);
	str_replace(&link->entity_tag, NULL);
	stored_touch(&link->stored);
	if (group_link_change(link, AFFILIATION_AFFILIATED, AFFILIATION_AFFILIATING))
		group_link_tell_watchers(link);
	group_link_mark_stale(link);
}

static struct message *request_to_owner(const struct group_link *link, enum method method)
{
	struct message *request = message_request(method, participating_psi(link->user->role));

	if (!request)
		return NULL;
	request->event = EVENT_PRESENCE;
	request->expires = EXPIRES_NEVER;
	request->info.request_uri = arena_strdup(&request->arena, link->group_id);
	request->info.calling_user_id = arena_strdup(&request->arena, link->user->user->id);
	return request;
}

/* A link keeps no route, which would point into the directory. NULL as from route_open(). */
static struct leg *send_to_owner(struct group_link *link, struct message *request,
                                 const struct leg_events *events)
{
	struct node *node = link->user->role->node;
	struct route route;

	if (route_to_group_controller(&route, node, link->group_id))
		return route_open(node, &route, 1, request, events, link);
	message_unref(request);
	return NULL;
}

/* The subscription: what the owner says counts. */

static void subscription_answered(void *owner, const struct message *response)
{
	struct group_link *link = owner;

	(void)response;
	link->subscribed = true;
	TAILQ_INSERT_TAIL(&link->owner->subscribed, link, in_subscribed);
}

static const struct pidf_affiliation *find_listed(const struct group_link *link,
                                                  const struct pidf *pidf, const char *client_id)
{
	for (size_t i = 0; i < pidf->count; i++) {
		const struct pidf_tuple *tuple = &pidf->tuples[i];

		for (size_t j = 0; j < tuple->count; j++) {
			if (str_equal(tuple->affiliations[j].client, client_id) &&
			    uri_equal(tuple->id, link->user->user->id))
				return &tuple->affiliations[j];
		}
	}
	return NULL;
}

/* 9.2.2.2.7: publish again halfway to the time that the owner grants. */
static void plan_renewal(struct group_link *link, int64_t expires)
{
	int64_t seconds = (expires - time(NULL)) / 2;

	if (!expires || (timer_running(&link->renewal) && expires == link->expires))
		return;
	link->expires = expires;
	if (seconds < UINT32_MAX / 4)
		timer_start(&link->renewal, (uint64_t)(seconds > 1 ? seconds : 1) * 1000);
}

static void subscription_notified(void *owner, const struct message *state)
{
	struct group_link *link = owner;
	struct client_entry *entry;
	bool changed = false;

	if (!state->presence)
		return;
	LIST_FOREACH (entry, &link->clients, link) {
		const struct pidf_affiliation *listed =
			find_listed(link, state->presence, entry->client_id);

		if (listed)
			plan_renewal(link, listed->expires);
		if (entry->status == (listed ? AFFILIATION_AFFILIATING : AFFILIATION_AFFILIATED)) {
			/* An owner that drops a client is not argued with: the client is told. */
			entry->status = listed ? AFFILIATION_AFFILIATED : AFFILIATION_NONE;
			stored_touch(&link->stored);
			changed = true;
		}
	}
	group_link_change(link, AFFILIATION_NONE, AFFILIATION_NONE);
	if (changed)
		group_link_tell_watchers(link);
	if (LIST_EMPTY(&link->clients) && !link->stale && !link->publication)
		group_link_free(link);
}

static void subscription_refreshed(void *owner, const struct message *reply)
{
	(void)reply;
	((struct group_link *)owner)->probing = false;
}

static void subscription_closed(void *owner, const struct message *reason)
{
	struct group_link *link = owner;
	struct group_owner *server = link->owner;

	link->subscription = NULL;
	if (link->probing) {
		log_warning("peer=%s has lost our affiliations: publishing them again",
		            server->peer->domain);
		while (!TAILQ_EMPTY(&server->subscribed))
			start_again(TAILQ_FIRST(&server->subscribed));
	} else if (link->subscribed || reason->status == 408 || reason->status >= 500) {
		/* Not at once, or an owner that ends every subscription would be flooded. */
		forget_subscription(link);
		if (group_link_change(link, AFFILIATION_AFFILIATED, AFFILIATION_AFFILIATING))
			group_link_tell_watchers(link);
		timer_start(&link->renewal,
		            link->user->role->node->directory->participating.affiliation_probe);
	} else if (group_link_change(link, AFFILIATION_AFFILIATING, AFFILIATION_AFFILIATED)) {
		group_link_tell_watchers(
			link); /* this owner takes no subscriptions, so its 200 must do */
	}
}

static void subscribe(struct group_link *link)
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
	link->subscription = send_to_owner(link, request, &events);
}

void group_link_probe(struct group_link *link)
{
	if (link->probing)
		return;
	link->probing = true;
	leg_modify(link->subscription, message_new(0));
}

/* The publication: what the clients want. */

static void take_acceptance(struct group_link *link, const struct message *response)
{
	str_replace(&link->entity_tag, response->entity_tag);
	link->resuming = false;
	stored_touch(&link->stored);
	if (link->stale) {
		group_owner_enqueue(link);
		return;
	}
	if (group_link_change(link, AFFILIATION_DEAFFILIATING, AFFILIATION_NONE))
		group_link_tell_watchers(link);
	if (LIST_EMPTY(&link->clients))
		group_link_free(link);
	else if (!link->subscription)
		subscribe(link);
}

/* Unlike 9.2.2.2.6, we try again after a time-out: a crew must not lose its group to a restart. */
static void publication_closed(void *owner, const struct message *response)
{
	struct group_link *link = owner;
	struct served_user *user = link->user;
	int status = response->status;
	bool reached = status != 408 && status != 480 && status < 500;

	link->publication = NULL;
	group_owner_done(link->owner, reached);
	if (status < 300) {
		take_acceptance(link, response);
	} else if (status == 412 && link->entity_tag) {
		start_again(link);
	} else if (!reached) {
		group_link_mark_stale(link);
	} else {
		log_info("user=%s is not affiliated to group=%s: %d \"%s\"", user->user->id,
		         link->group_id, status,
		         response->warnings[0] ? response->warnings[0] : "");
		group_link_tell_watchers(link);
		group_link_free(link);
	}
}

static void list_clients(struct message *request, const struct group_link *link)
{
	const struct client_entry *entry;
	struct entity_tag unique;
	char p_id[sizeof(RESUMED_P_ID_PREFIX) + sizeof(unique.text)];
	size_t count = 0;

	entity_tag_make(&unique);
	snprintf(p_id, sizeof(p_id), "%s%s", link->resuming ? RESUMED_P_ID_PREFIX : "",
	         unique.text);
	LIST_FOREACH (entry, &link->clients, link)
		count++;

	struct pidf *pidf = pidf_new(&request->arena, link->group_id, p_id, 1);
	struct pidf_tuple *tuple =
		pidf ? pidf_add_tuple(pidf, &request->arena, link->user->user->id, count) : NULL;
	LIST_FOREACH (entry, &link->clients, link) {
		if (tuple && entry->status != AFFILIATION_DEAFFILIATING)
			tuple->affiliations[tuple->count++].client =
				arena_strdup(&request->arena, entry->client_id);
	}
	request->presence = pidf;
}

void group_link_publish(struct group_link *link)
{
	static const struct leg_events events = { .closed = publication_closed };
	struct message *request = request_to_owner(link, METHOD_PUBLISH);

	if (request) {
		list_clients(request, link);
		request->entity_tag = arena_strdup(&request->arena, link->entity_tag);
		if (!group_link_is_wanted(link, NULL))
			request->expires.value = 0;
	}
	link->stale = false;
	link->publication = send_to_owner(link, request, &events);
	if (!link->publication) {
		group_owner_done(link->owner, false);
		timer_start(&link->renewal,
		            link->user->role->node->directory->participating.affiliation_probe);
	}
}
