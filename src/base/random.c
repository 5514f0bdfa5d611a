#include "mcptt/base/random.h"

#include <pthread.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

static pthread_once_t started = PTHREAD_ONCE_INIT;
static unsigned char hash_key[crypto_shorthash_KEYBYTES];

/* A call needs a dozen small values; one system call serves many calls. */
static _Thread_local unsigned char pool[256];
static _Thread_local size_t pool_left;

static void start(void)
{
	if (sodium_init() < 0)
		abort(); /* no source of randomness: tags and ports could be guessed */
	crypto_shorthash_keygen(hash_key);
}

static unsigned char random_byte(void)
{
	if (pool_left == 0) {
		pthread_once(&started, start);
		randombytes_buf(pool, sizeof(pool));
		pool_left = sizeof(pool);
	}
	return pool[--pool_left];
}

uint32_t random_u32(void)
{
	uint32_t value = 0;

	for (size_t i = 0; i < sizeof(value); i++)
		value = value << 8 | random_byte();
	return value;
}

void random_token(char *token, size_t size)
{
	static const char alphabet[] = "abcdefghijklmnopqrstuvwxyz234567";

	for (size_t i = 0; i + 1 < size; i++)
		token[i] = alphabet[random_byte() % (sizeof(alphabet) - 1)];
	token[size - 1] = '\0';
}

unsigned random_keyed_hash(const void *bytes, size_t length)
{
	unsigned char digest[crypto_shorthash_BYTES];
	unsigned hash;

	pthread_once(&started, start);
	crypto_shorthash(digest, bytes, length, hash_key);
	memcpy(&hash, digest, sizeof(hash));
	return hash;
}
