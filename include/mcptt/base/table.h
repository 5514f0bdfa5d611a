/*
 * uthash, with a keyed hash and without its exit() when memory runs out. Include this, never
 * <uthash.h>. After HASH_ADD, table_added() tells whether the item went in.
 */
#pragma once

#include "mcptt/base/random.h"

#define HASH_NONFATAL_OOM 1
#define HASH_FUNCTION(key, length, hash) ((hash) = random_keyed_hash(key, length))
#include <uthash.h>

#define table_added(handle) ((handle).tbl != NULL)
