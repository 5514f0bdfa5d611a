/*
 * What is left of finished transactions, by a key. Each lasts for a time, and when they take too
 * much memory the oldest goes early.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "listeners.h"
#include "mcptt/base/table.h"

struct remnant {
	UT_hash_handle hh; /* in the order of their age */
	uint64_t made;
	uint32_t lifetime;
	uint32_t mark; /* tells a repeat from another branch or fork */
	struct local_end local;
	struct address peer;
	bool refused;
	uint32_t length; /* of the message to repeat, which may be none */
	char bytes[];    /* that message, and then the key */
};

/* Set `capacity`, in bytes, and zero the rest. */
struct remnants {
	struct remnant *all;
	size_t bytes;
	size_t capacity;
};

/* It replaces one with the same key, and has room for `length` bytes. NULL for lack of memory. */
struct remnant *remnants_add(struct remnants *remnants, const char *key, size_t length,
                             uint64_t now, uint32_t lifetime);
const struct remnant *remnants_find(const struct remnants *remnants, const char *key, uint64_t now);
/* Frees those whose time is over; with UINT64_MAX, all. */
void remnants_expire(struct remnants *remnants, uint64_t now);
