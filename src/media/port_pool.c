#include "port_pool.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/queue.h>
#include <unistd.h>

enum {
	ATTEMPTS = 128 /* about a millisecond of the signalling thread */
};

struct slot {
	TAILQ_ENTRY(slot) link;
	uint64_t freed_at; /* on the pool's `clock` */
	bool single;
};

struct queue {
	TAILQ_HEAD(, slot) slots; /* oldest first */
	size_t count;
};

struct port_pool {
	struct address host;
	unsigned base; /* the even port that slots[0] stands for */
	size_t in_use;
	uint64_t clock;
	struct queue pairs;   /* free even ports whose next port is free too */
	struct queue singles; /* free ports whose mate is in use, or out of range */
	struct slot slots[];
};

static int bind_socket(const struct address *host, uint16_t port)
{
	static const int on = 1;
	struct address local = address_with_port(host, port);
	int fd = socket(address_family(host), SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

	if (fd < 0)
		return -errno;
	if ((address_family(host) == AF_INET6 &&
	     setsockopt(fd, IPPROTO_IPV6, IPV6_V6ONLY, &on, sizeof(on)) != 0) ||
	    bind(fd, &local.any, address_length(&local)) != 0) {
		int err = -errno;

		close(fd);
		return err;
	}
	return fd;
}

static struct slot *slot_of(struct port_pool *pool, unsigned port)
{
	return &pool->slots[port - pool->base];
}

static uint16_t leave_queue(struct port_pool *pool, struct queue *queue, struct slot *slot)
{
	TAILQ_REMOVE(&queue->slots, slot, link);
	queue->count--;
	slot->single = false;
	return (uint16_t)(pool->base + (slot - pool->slots));
}

static void put_back(struct port_pool *pool, unsigned port)
{
	struct slot *mate = slot_of(pool, port ^ 1);
	bool paired = mate->single;
	struct queue *queue = paired ? &pool->pairs : &pool->singles;
	struct slot *slot = slot_of(pool, paired ? port & ~1U : port);

	if (paired)
		leave_queue(pool, &pool->singles, mate);
	slot->single = !paired;
	slot->freed_at = ++pool->clock;
	TAILQ_INSERT_TAIL(&queue->slots, slot, link);
	queue->count++;
}

/* 0 if there is none. */
static uint16_t take_pair(struct port_pool *pool)
{
	struct slot *pair = TAILQ_FIRST(&pool->pairs.slots);

	return pair ? leave_queue(pool, &pool->pairs, pair) : 0;
}

/*
 * An older pair is split rather than a younger single port reused, but only while pairs outnumber
 * single ports: an endpoint needs one of each, so that way both run out together.
 */
static uint16_t take_single(struct port_pool *pool)
{
	struct slot *single = TAILQ_FIRST(&pool->singles.slots);
	struct slot *pair = TAILQ_FIRST(&pool->pairs.slots);

	if (!pair)
		return single ? leave_queue(pool, &pool->singles, single) : 0;
	if (single &&
	    (single->freed_at < pair->freed_at || pool->singles.count > pool->pairs.count))
		return leave_queue(pool, &pool->singles, single);

	struct slot *odd = pair + 1;
	odd->single = true;
	odd->freed_at = pair->freed_at;
	TAILQ_INSERT_HEAD(&pool->singles.slots, odd, link);
	pool->singles.count++;
	return take_pair(pool);
}

static int bind_all(const struct port_pool *pool, struct bound_socket *out, size_t count,
                    uint16_t port)
{
	for (size_t i = 0; i < count; i++) {
		out[i].port = (uint16_t)(port + i);
		out[i].fd = bind_socket(&pool->host, out[i].port);
		if (out[i].fd < 0) {
			if (i > 0)
				close(out[0].fd);
			return out[i].fd;
		}
	}
	return 0;
}

int port_pool_bind(struct port_pool *pool, struct bound_socket *out, size_t count)
{
	uint16_t failed[ATTEMPTS]; /* kept aside, so that this call tries none of them twice */
	size_t failures = 0;
	int err = -EADDRINUSE;

	while (err == -EADDRINUSE && failures < ATTEMPTS) {
		uint16_t port = count == 2 ? take_pair(pool) : take_single(pool);

		if (port == 0)
			break;
		err = bind_all(pool, out, count, port);
		if (err)
			failed[failures++] = port;
	}
	for (size_t i = 0; i < failures; i++)
		for (unsigned next = 0; next < count; next++)
			put_back(pool, failed[i] + next);
	if (!err)
		pool->in_use += count;
	return err;
}

void port_pool_release(struct port_pool *pool, uint16_t port)
{
	put_back(pool, port);
	pool->in_use--;
}

size_t port_pool_in_use(const struct port_pool *pool)
{
	return pool->in_use;
}

int port_pool_new(struct port_pool **out, const struct address *host, uint16_t first, uint16_t last)
{
	if (first == 0 || first > last)
		return -EINVAL;

	int probe = address_is_multicast(host) ? -EADDRNOTAVAIL : bind_socket(host, 0);
	if (probe < 0)
		return probe;
	close(probe);

	unsigned base = first & ~1U;
	size_t slots = (last | 1U) - base + 1;
	struct port_pool *pool = calloc(1, sizeof(*pool) + slots * sizeof(pool->slots[0]));
	if (!pool)
		return -ENOMEM;
	pool->host = *host;
	pool->base = base;
	TAILQ_INIT(&pool->pairs.slots);
	TAILQ_INIT(&pool->singles.slots);
	for (unsigned port = first; port <= last; port++)
		put_back(pool, port);
	*out = pool;
	return 0;
}

void port_pool_free(struct port_pool *pool)
{
	free(pool);
}
