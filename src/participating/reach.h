/* The ways to a user's clients. */
#pragma once

#include "mcptt/call/route.h"
#include "served_user.h"

enum {
	ROUTES_MAX = 16 /* of more clients, the newest */
};

struct routes {
	struct route items[ROUTES_MAX];
	size_t count;
};

/* A route holds the client's answer mode, and points into its binding. */
struct route reach_binding(const struct binding *binding);
/*
 * Its authorised clients, else its configured contact. With `group_id`, only those that want that
 * group.
 */
void reach_clients(struct routes *out, const struct served_user *user, const char *group_id);
/* The node's `locate_user`. */
void reach_locate_user(void *role, const struct user *user, struct route *route);
