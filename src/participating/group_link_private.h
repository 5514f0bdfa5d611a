/* Shared by the files that each have a part of a group link. */
#pragma once

#include "group_link.h"

struct client_entry {
	LIST_ENTRY(client_entry) link;
	enum affiliation_status status;
	char client_id[];
};

/* group_link.c */

void group_link_free(struct group_link *link);
/* NULL if memory ran out. */
struct client_entry *group_link_add_entry(struct group_link *link, const char *client_id);
/* AFFILIATION_NONE as `to` removes them. True if there were any. */
bool group_link_change(struct group_link *link, enum affiliation_status from,
                       enum affiliation_status to);
void group_link_tell_watchers(const struct group_link *link);
/* The owner must hear the list again. One PUBLISH at a time keeps them in order. */
loop_callback group_link_mark_stale;

/* group_link_exchange.c */

/* Closes its legs, and leaves its owner's queue. */
void group_link_disconnect(struct group_link *link);
/* Publishes its list to an owner that may well have it already. */
void group_link_resume(struct group_link *link);
