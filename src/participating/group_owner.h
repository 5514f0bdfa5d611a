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
void group_owner_enqueue(struct group_link *link);
void group_owner_dequeue(struct group_link *link);
/* A publication is over. */
void group_owner_done(struct group_owner *owner, bool reached);

/* What the owner asks of a link. */
void group_link_publish(struct group_link *link);
void group_link_probe(struct group_link *link);
