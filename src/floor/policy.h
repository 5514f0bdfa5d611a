/* What TS 24.380 4.1.1.4 leaves to local policy: how floor requests rank. */
#pragma once

#include "state.h"

enum {
	PRIORITY_DEFAULT = 0
};

/* The effective priority of a request that asks for `requested`. */
uint8_t policy_priority(const struct floor_member *member, uint8_t requested);
/* Whether a request of this effective priority takes the floor from the holder. */
bool policy_pre_empts(const struct floor_server *server, uint8_t priority);
