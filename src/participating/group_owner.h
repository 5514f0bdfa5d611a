/*
 * A server that owns groups, as our affiliations see it. It paces what we publish there, and
 * notices when the server has restarted and forgotten it all.
 */
#pragma once

#include "group_link.h"

struct group_owner {
	LIST_ENTRY(group_owner) link;
	struct participating *role;
	const struct peer *peer;             /* NULL: this server */
	TAILQ_HEAD(, group_link) queue;      /* those with something to publish */
	TAILQ_HEAD(, group_link) subscribed; /* the oldest first */
	size_t publishing;
	bool unreachable; /* so the queue waits for the next tick */
	struct task pump;
	struct timer tick;
};

/* NULL if memory ran out. */
struct group_owner *group_owner_get(struct participating *role, const struct peer *peer);
/* A reload: first those whose peer is as it was are kept, and after the links have moved, no
 * others. */
void group_owners_repoint(struct participating *role);
/* False if every group is sure to have the owner that it had. */
bool group_owners_may_differ(const struct participating *role, const struct directory *old);
void group_owners_prune(struct participating *role);
void group_owners_free(struct participating *role);
void group_owner_enqueue(struct group_link *link);
void group_owner_dequeue(struct group_link *link);
/* A publication is over. */
void group_owner_done(struct group_owner *owner, bool reached);

/* What the owner asks of a link. */
void group_link_publish(struct group_link *link);
void group_link_probe(struct group_link *link);
