/* The I_MESSAGEs that were accepted lately (RFC 3830 5.4). Any thread may use the cache. */
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <time.h>

enum {
	REPLAY_ENTRIES = 1024,
	REPLAY_DIGEST_SIZE = 16,
};

struct replay_entry {
	uint8_t digest[REPLAY_DIGEST_SIZE];
	time_t sent;
};

struct replay_cache {
	pthread_mutex_t lock;
	struct replay_entry entries[REPLAY_ENTRIES];
	time_t forgotten; /* the latest time of a message that had to make room */
};

/* On zeroed memory. */
void replay_init(struct replay_cache *cache);
void replay_destroy(struct replay_cache *cache);
/*
 * Remembers a message, and tells whether it is new. A full cache forgets its oldest, and from then
 * on takes anything as old as that for a replay.
 */
bool replay_admit(struct replay_cache *cache, const uint8_t *message, size_t length, time_t sent);
