#include "slowing.h"

#include <assert.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "mcptt/base/table.h"

enum {
	MINUTE = 60 * 1000,
	FIRST_WAIT = 2000, /* it doubles with each further failure */
	LONGEST_WAIT = 15 * MINUTE,
	IPV6_SUBNET_BYTES = 8,
};

struct policy {
	unsigned limit;         /* the failure that brings the first wait */
	uint64_t forgive_every; /* one failure */
};

static const struct policy name_policy = { 5, 60 * (uint64_t)MINUTE };
static const struct policy host_policy = { 30, MINUTE };

struct key {
	struct address host;
	uint32_t has_name;
	uint32_t name;
};

struct record {
	struct key key;
	unsigned failures;
	uint64_t forgiven_until;
	uint64_t closed_until;
	unsigned last_guess;
	struct address proven; /* where the name last came from with the right password */
	UT_hash_handle hh;
};

/* One IPv6 subscriber has a whole /64, and "alice" and "alice@host" may be one account. */
static struct key key_of(const struct address *source, const char *username)
{
	struct key key = { .host = address_with_port(source, 0), .has_name = username != NULL };

	if (address_family(source) == AF_INET6)
		memset(key.host.v6.sin6_addr.s6_addr + IPV6_SUBNET_BYTES, 0,
		       sizeof(struct in6_addr) - IPV6_SUBNET_BYTES);
	if (username)
		key.name = random_keyed_hash(username, strcspn(username, "@"));
	return key;
}

static struct record *find(const struct slowing *slowing, struct key key)
{
	struct record *record;

	HASH_FIND(hh, slowing->records, &key, sizeof(key), record);
	return record;
}

static void forget_oldest(struct slowing *slowing)
{
	struct record *oldest = slowing->records;

	assert(!oldest->hh.prev); /* which the static analyser cannot see in uthash */
	HASH_DEL(slowing->records, oldest);
	free(oldest);
}

void slowing_free(struct slowing *slowing)
{
	while (slowing->records)
		forget_oldest(slowing);
}

/* Finds or makes the record, and makes it the youngest. NULL for lack of memory. */
static struct record *touch(struct slowing *slowing, struct key key)
{
	struct record *record = find(slowing, key);

	if (record)
		HASH_DEL(slowing->records, record);
	else
		record = calloc(1, sizeof(*record));
	if (!record)
		return NULL;
	if (slowing->records && HASH_COUNT(slowing->records) >= slowing->capacity)
		forget_oldest(slowing);
	record->key = key;
	HASH_ADD(hh, slowing->records, key, sizeof(key), record);
	if (table_added(record->hh))
		return record;
	free(record);
	return NULL;
}

static uint64_t wait_of(const struct record *record, uint64_t now)
{
	return record && record->closed_until > now ? record->closed_until - now : 0;
}

/*
 * Neighbours behind one NAT share a host. So a user who has signed on from there is spared the
 * host's wait, and on the very port that it used, the wait of its name too.
 */
uint64_t slowing_wait(const struct slowing *slowing, const struct attempt *attempt)
{
	const struct record *name = find(slowing, key_of(attempt->source, attempt->username));
	uint64_t name_wait = wait_of(name, attempt->time);

	if (name && address_family(&name->proven) != AF_UNSPEC)
		return address_equal(&name->proven, attempt->source) ? 0 : name_wait;

	uint64_t host_wait = wait_of(find(slowing, key_of(attempt->source, NULL)), attempt->time);
	return host_wait > name_wait ? host_wait : name_wait;
}

static void count_failure(struct record *record, const struct policy *policy, uint64_t now)
{
	uint64_t forgiven = (now - record->forgiven_until) / policy->forgive_every;

	if (forgiven >= record->failures) {
		record->failures = 0;
		record->forgiven_until = now;
	} else {
		record->failures -= (unsigned)forgiven;
		record->forgiven_until += forgiven * policy->forgive_every;
	}
	if (++record->failures < policy->limit)
		return;

	uint64_t wait = (uint64_t)FIRST_WAIT << (record->failures - policy->limit);
	if (wait > LONGEST_WAIT) {
		wait = LONGEST_WAIT;
		record->failures--; /* so that the count, too, has a ceiling */
	}
	record->closed_until = now + wait;
}

void slowing_note_failure(struct slowing *slowing, const struct attempt *attempt)
{
	unsigned guess = random_keyed_hash(attempt->response, strlen(attempt->response));
	struct record *name = touch(slowing, key_of(attempt->source, attempt->username));

	if (name) {
		if (name->failures && name->last_guess == guess)
			return;
		name->last_guess = guess;
		if (address_equal(&name->proven, attempt->source))
			name->proven = (struct address){ .v6 = { 0 } };
		count_failure(name, &name_policy, attempt->time);
	}

	struct record *host = touch(slowing, key_of(attempt->source, NULL));
	if (host)
		count_failure(host, &host_policy, attempt->time);
}

/* The failures stay: the user's own requests must not buy a guessing neighbour new tries. */
void slowing_note_success(struct slowing *slowing, const struct attempt *attempt)
{
	struct record *name = touch(slowing, key_of(attempt->source, attempt->username));

	if (name)
		name->proven = *attempt->source;
}
