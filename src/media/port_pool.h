/* The UDP ports of one interface, for the signalling thread alone. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "mcptt/base/address.h"

struct port_pool;

struct bound_socket {
	int fd;
	uint16_t port;
};

/* -EADDRNOTAVAIL if `host` is not this machine's. */
int port_pool_new(struct port_pool **out, const struct address *host, uint16_t first,
                  uint16_t last);
void port_pool_free(struct port_pool *pool);

/*
 * Binds `count` sockets: 1 to any port, or 2 to an even port and the next. They are drawn at
 * random, so that nobody can guess them, but not from those freed last, so that late packets of an
 * old call do not meet a new one. -EADDRINUSE if there are none, or if other programs hold all of
 * the 128 that were drawn.
 */
int port_pool_bind(struct port_pool *pool, struct bound_socket *out, size_t count);
/* The same from that port on. -EADDRINUSE unless they are ours, and free. */
int port_pool_bind_at(struct port_pool *pool, struct bound_socket *out, size_t count,
                      uint16_t port);
/* Its socket has been closed. */
void port_pool_release(struct port_pool *pool, uint16_t port);
size_t port_pool_in_use(const struct port_pool *pool);
