/* How many calls each user is in, for the limits of the user profile. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "mcptt/directory/directory.h"

enum usage_kind {
	USAGE_PRIVATE_CALLS,
	USAGE_GROUP_CALLS,
	USAGE_KIND_COUNT,
};

/* Holds only users who are in a call. A zeroed table is empty. */
struct usage_table {
	struct usage *users;
};

bool usage_at_limit(const struct usage_table *table, const struct user *user, enum usage_kind kind);
/* NULL if memory ran out. */
struct usage *usage_add(struct usage_table *table, const struct user *user, enum usage_kind kind);
/* Accepts NULL. */
void usage_remove(struct usage_table *table, struct usage *usage, enum usage_kind kind);
