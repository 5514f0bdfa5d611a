#include "group_owner.h"

#include <stdlib.h>

#include "mcptt/base/log.h"
#include "mcptt/base/str.h"
#include "role.h"

enum {
	/* After a restart there may be a hundred thousand to publish again. */
	MAX_PUBLISHING = 32
};

static void pump(void *argument)
{
	struct group_owner *owner = argument;
	struct group_link *link;

	if (owner->role->shut_down)
		return;
	while (owner->publishing < MAX_PUBLISHING && (link = TAILQ_FIRST(&owner->queue))) {
		group_owner_dequeue(link);
		owner->publishing++;
		group_link_publish(link);
	}
}

/*
 * Subscriptions last for ever, so a server that was killed would never be found out. One refresh
 * speaks for all: if the server still knows the oldest subscription, it has not restarted.
 */
static void tick(void *argument)
{
	struct group_owner *owner = argument;

	timer_start(&owner->tick, owner->role->node->directory->participating.affiliation_probe);
	if (owner->peer && !TAILQ_EMPTY(&owner->subscribed))
		group_link_probe(TAILQ_FIRST(&owner->subscribed));
	pump(owner);
}

struct group_owner *group_owner_get(struct participating *role, const struct peer *peer)
{
	struct group_owner *owner;

	LIST_FOREACH (owner, &role->group_owners, link) {
		if (owner->peer == peer)
			return owner;
	}
	owner = calloc(1, sizeof(*owner));
	if (!owner)
		return NULL;
	owner->role = role;
	owner->peer = peer;
	TAILQ_INIT(&owner->queue);
	TAILQ_INIT(&owner->subscribed);
	task_init(&owner->pump, role->node->loop, pump, owner);
	timer_init(&owner->tick, role->node->loop, tick, owner);
	timer_start(&owner->tick, role->node->directory->participating.affiliation_probe);
	LIST_INSERT_HEAD(&role->group_owners, owner, link);
	return owner;
}

static void destroy(struct group_owner *owner)
{
	LIST_REMOVE(owner, link);
	task_cancel(&owner->pump);
	timer_stop(&owner->tick);
	free(owner);
}

static const struct peer *current_peer(const struct group_owner *owner)
{
	return owner->peer ? directory_peer(owner->role->node->directory, owner->peer->domain)
	                   : NULL;
}

static bool is_same_owner(const struct peer *now, const struct peer *before)
{
	return now && str_equal(now->address, before->address) &&
	       str_equal(now->controlling, before->controlling);
}

void group_owners_repoint(struct participating *role)
{
	struct group_owner *owner;

	LIST_FOREACH (owner, &role->group_owners, link) {
		const struct peer *peer = current_peer(owner);

		if (is_same_owner(peer, owner->peer))
			owner->peer = peer;
	}
}

bool group_owners_may_differ(const struct participating *role, const struct directory *old)
{
	const struct directory *directory = role->node->directory;

	if (directory->peer_count != old->peer_count)
		return true;
	for (size_t i = 0; i < old->peer_count; i++) {
		const struct peer *peer = directory_peer_at(old, i);

		if (!is_same_owner(directory_peer(directory, peer->domain), peer))
			return true;
	}
	/* A group may have moved between a peer and this server. */
	return directory->peer_count && directory->controlling.enabled;
}

void group_owners_prune(struct participating *role)
{
	for (struct group_owner *owner = LIST_FIRST(&role->group_owners), *next; owner;
	     owner = next) {
		next = LIST_NEXT(owner, link);
		if (owner->peer != current_peer(owner))
			destroy(owner);
	}
}

void group_owners_free(struct participating *role)
{
	for (struct group_owner *owner = LIST_FIRST(&role->group_owners), *next; owner;
	     owner = next) {
		next = LIST_NEXT(owner, link);
		destroy(owner);
	}
}

void group_owner_enqueue(struct group_link *link)
{
	struct group_owner *owner = link->owner;

	if (link->queued)
		return;
	link->queued = true;
	TAILQ_INSERT_TAIL(&owner->queue, link, in_queue);
	if (!owner->unreachable)
		task_queue(&owner->pump);
}

void group_owner_dequeue(struct group_link *link)
{
	if (link->queued)
		TAILQ_REMOVE(&link->owner->queue, link, in_queue);
	link->queued = false;
}

void group_owner_done(struct group_owner *owner, bool reached)
{
	if (owner->peer && reached == owner->unreachable)
		log_write(reached ? LOG_LEVEL_INFO : LOG_LEVEL_WARNING, "peer=%s %s",
		          owner->peer->domain,
		          reached ? "takes affiliations again"
		                  : "takes no affiliations: trying again");
	owner->publishing--;
	owner->unreachable = !reached;
	if (reached)
		task_queue(&owner->pump);
}
