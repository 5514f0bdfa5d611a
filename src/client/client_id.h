/*
 * MCPTT client IDs. A client's is the same at each start, so that the server knows one again that
 * could not sign off; and another on each machine. Both functions give NULL without memory.
 */
#pragma once

#include "mcptt/base/address.h"
#include "mcptt/base/arena.h"

/* Of the user's first client on this machine. */
const char *client_id_of(struct arena *arena, const char *user);
/*
 * The first of the user's IDs that no process here is using with that server: two clients with one
 * ID would sign each other off. It is ours until `*claim`, a descriptor or -1, is closed.
 */
const char *client_id_claim(struct arena *arena, const char *user, const struct address *server,
                            int *claim);
