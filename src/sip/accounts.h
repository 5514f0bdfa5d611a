/* Which user a digest username means. Only users with a password or a hash of one count. */
#pragma once

#include "mcptt/directory/directory.h"

/* A zeroed one may be freed. */
struct accounts {
	const struct directory *directory;
	struct account *by_user_part;
};

int accounts_init(struct accounts *accounts, const struct directory *directory);
void accounts_free(struct accounts *accounts);
/*
 * `username` is the user part, or user@host, of a public identity or MCPTT ID. The URI `hint` only
 * chooses among users who share a user part. NULL if it is unknown or ambiguous.
 */
const struct user *accounts_find(const struct accounts *accounts, const char *username,
                                 const char *hint);
