#include "remnants.h"

#include <stdlib.h>
#include <string.h>

static size_t size_of(const struct remnant *remnant)
{
	return sizeof(*remnant) + remnant->length + remnant->hh.keylen;
}

static bool is_over(const struct remnant *remnant, uint64_t now)
{
	return now - remnant->made >= remnant->lifetime;
}

static struct remnant *look_up(const struct remnants *remnants, const char *key)
{
	struct remnant *remnant;

	HASH_FIND_STR(remnants->all, key, remnant);
	return remnant;
}

/* NOLINTBEGIN(clang-analyzer-unix.Malloc): it cannot see that discard() moves the table's head */
static void discard(struct remnants *remnants, struct remnant *remnant)
{
	remnants->bytes -= size_of(remnant);
	HASH_DEL(remnants->all, remnant);
	free(remnant);
}

struct remnant *remnants_add(struct remnants *remnants, const char *key, size_t length,
                             uint64_t now, uint32_t lifetime)
{
	size_t key_length = strlen(key);
	size_t size = sizeof(struct remnant) + length + key_length;
	struct remnant *remnant = look_up(remnants, key);

	if (remnant)
		discard(remnants, remnant);
	while (remnants->all && remnants->bytes + size > remnants->capacity)
		discard(remnants, remnants->all);
	remnant = malloc(size);
	if (!remnant)
		return NULL;
	*remnant =
		(struct remnant){ .made = now, .lifetime = lifetime, .length = (uint32_t)length };
	memcpy(remnant->bytes + length, key, key_length);
	HASH_ADD_KEYPTR(hh, remnants->all, remnant->bytes + length, key_length, remnant);
	if (!table_added(remnant->hh)) {
		free(remnant);
		return NULL;
	}
	remnants->bytes += size;
	return remnant;
}

void remnants_expire(struct remnants *remnants, uint64_t now)
{
	while (remnants->all && is_over(remnants->all, now))
		discard(remnants, remnants->all);
}
/* NOLINTEND(clang-analyzer-unix.Malloc) */

const struct remnant *remnants_find(const struct remnants *remnants, const char *key, uint64_t now)
{
	const struct remnant *remnant = look_up(remnants, key);

	return remnant && !is_over(remnant, now) ? remnant : NULL;
}
