#pragma once

#include "signalling.h"
#include "stay.h"

struct dock_memo {
	struct stored stored;
	struct dock *dock;
	struct connection_memo connection;
};

struct dock {
	struct media *media;
	const struct interface *interface;
	size_t references;
	bool closed;
	struct endpoint_local local;
	struct route client;
	struct dock_memo *memo; /* NULL without a store */

	struct stay *stay; /* the latest */
	size_t stay_count; /* the last to be left frees the dock, since any may have replies */
	LIST_HEAD(, endpoint) call;
	struct berth berth;
};

/* As dock_open(), but on those ports, and with no owner yet. */
int dock_open_at(struct dock **out, struct media *media, const struct endpoint_local *local);
/* After dock_connect(): where the client's ports had been found. */
void dock_recall(struct dock *dock, const struct address *learned);
