#include "port_pool.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/queue.h>
#include <unistd.h>

#include "mcptt/base/random.h"

enum {
	ATTEMPTS = 128 /* about a millisecond of the signalling thread */
};

struct slot {
	struct stock *stock; /* NULL if it is in use, or the odd port of a free pair */
	bool resting;
	TAILQ_ENTRY(slot) link; /* if it is resting */
	uint16_t place;         /* in `ready`, if it is not */
};

/* Free ports of one kind. One that is freed rests until fewer are ready than are resting. */
struct stock {
	size_t count;
	TAILQ_HEAD(, slot) resting; /* oldest first */
	size_t ready_count;
	struct slot **ready; /* in no order */
};

struct port_pool {
	struct address host;
	unsigned base; /* the even port that slots[0] stands for */
	size_t slot_count;
	size_t in_use;
	struct stock pairs;   /* free even ports whose next port is free too */
	struct stock singles; /* free ports whose mate is in use, or out of range */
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

static void add_ready(struct stock *stock, struct slot *slot)
{
	*slot = (struct slot){ .stock = stock, .place = (uint16_t)stock->ready_count };
	stock->ready[stock->ready_count++] = slot;
	stock->count++;
}

static void add_resting(struct stock *stock, struct slot *slot)
{
	*slot = (struct slot){ .stock = stock, .resting = true };
	TAILQ_INSERT_TAIL(&stock->resting, slot, link);
	stock->count++;
}

static void take_out(struct stock *stock, struct slot *slot)
{
	if (slot->resting) {
		TAILQ_REMOVE(&stock->resting, slot, link);
	} else {
		struct slot *last = stock->ready[--stock->ready_count];

		last->place = slot->place;
		stock->ready[last->place] = last;
	}
	stock->count--;
	slot->stock = NULL;
}

static void wake_oldest(struct stock *stock)
{
	struct slot *slot = TAILQ_FIRST(&stock->resting);

	take_out(stock, slot);
	add_ready(stock, slot);
}

static void put_back(struct port_pool *pool, unsigned port)
{
	struct slot *mate = slot_of(pool, port ^ 1);

	if (mate->stock == &pool->singles) {
		take_out(&pool->singles, mate);
		add_resting(&pool->pairs, slot_of(pool, port & ~1U));
	} else {
		add_resting(&pool->singles, slot_of(pool, port));
	}
}

/* One of at least half the stock, in constant time on average. 0 if there is none. */
static uint16_t draw(struct port_pool *pool, struct stock *stock)
{
	while (2 * stock->ready_count < stock->count)
		wake_oldest(stock);
	if (stock->ready_count == 0)
		return 0;

	struct slot *slot = stock->ready[random_u32() % stock->ready_count];
	take_out(stock, slot);
	return (uint16_t)(pool->base + (slot - pool->slots));
}

/*
 * Pairs are split until single ports outnumber them. The mate of the last port would be easy to
 * guess; and an endpoint needs one of each kind, so this way both run out together.
 */
static uint16_t draw_single(struct port_pool *pool)
{
	if (pool->pairs.count == 0 || pool->singles.count > pool->pairs.count)
		return draw(pool, &pool->singles);

	uint16_t port = draw(pool, &pool->pairs) | (random_u32() & 1);
	add_ready(&pool->singles, slot_of(pool, port ^ 1));
	return port;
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
		uint16_t port = count == 2 ? draw(pool, &pool->pairs) : draw_single(pool);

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

/* False if they are not free. */
static bool take_wanted(struct port_pool *pool, uint16_t port, size_t count)
{
	if (port < pool->base || port - pool->base >= pool->slot_count || (count == 2 && port % 2))
		return false;
	if (count == 1 && slot_of(pool, port)->stock == &pool->singles) {
		take_out(&pool->singles, slot_of(pool, port));
		return true;
	}
	if (slot_of(pool, port & ~1U)->stock != &pool->pairs)
		return false;
	take_out(&pool->pairs, slot_of(pool, port & ~1U));
	if (count == 1)
		add_ready(&pool->singles, slot_of(pool, port ^ 1));
	return true;
}

int port_pool_bind_at(struct port_pool *pool, struct bound_socket *out, size_t count, uint16_t port)
{
	if (!take_wanted(pool, port, count))
		return -EADDRINUSE;

	int err = bind_all(pool, out, count, port);
	for (unsigned next = 0; err && next < count; next++)
		put_back(pool, port + next);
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

static bool stock_init(struct stock *stock, size_t capacity)
{
	TAILQ_INIT(&stock->resting);
	stock->ready = calloc(capacity, sizeof(struct slot *));
	return stock->ready != NULL;
}

static void fill(struct port_pool *pool, unsigned first, unsigned last)
{
	for (unsigned even = pool->base; even <= last; even += 2) {
		bool whole = even >= first && even < last;

		add_ready(whole ? &pool->pairs : &pool->singles,
		          slot_of(pool, even < first ? first : even));
	}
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
	pool->slot_count = slots;
	if (!stock_init(&pool->pairs, slots / 2) || !stock_init(&pool->singles, slots / 2)) {
		port_pool_free(pool);
		return -ENOMEM;
	}
	fill(pool, first, last);
	*out = pool;
	return 0;
}

void port_pool_free(struct port_pool *pool)
{
	if (!pool)
		return;
	free(pool->pairs.ready);
	free(pool->singles.ready);
	free(pool);
}
