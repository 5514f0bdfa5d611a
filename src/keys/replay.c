#include "replay.h"

#include <sodium.h>
#include <string.h>

void replay_init(struct replay_cache *cache)
{
	pthread_mutex_init(&cache->lock, NULL);
}

void replay_destroy(struct replay_cache *cache)
{
	pthread_mutex_destroy(&cache->lock);
}

static bool insert(struct replay_cache *cache, const struct replay_entry *entry)
{
	struct replay_entry *oldest = cache->entries;

	if (entry->sent <= cache->forgotten)
		return false;
	for (size_t i = 0; i < REPLAY_ENTRIES; i++) {
		if (memcmp(cache->entries[i].digest, entry->digest, sizeof(entry->digest)) == 0)
			return false;
		if (cache->entries[i].sent < oldest->sent)
			oldest = &cache->entries[i];
	}
	if (oldest->sent > cache->forgotten)
		cache->forgotten = oldest->sent;
	*oldest = *entry;
	return true;
}

bool replay_admit(struct replay_cache *cache, const uint8_t *message, size_t length, time_t sent)
{
	uint8_t digest[crypto_hash_sha256_BYTES];
	struct replay_entry entry = { .sent = sent };

	crypto_hash_sha256(digest, message, length);
	memcpy(entry.digest, digest, sizeof(entry.digest));
	pthread_mutex_lock(&cache->lock);
	bool fresh = insert(cache, &entry);
	pthread_mutex_unlock(&cache->lock);
	return fresh;
}
