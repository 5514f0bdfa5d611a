/*
 * An io_uring, for what sendmmsg() cannot do: one system call for datagrams from many sockets. No
 * request outlasts that call, so the ring never keeps a port bound that the process has given up,
 * even when it is killed.
 */
#pragma once

#include "sender.h"

struct ring_outcome {
	size_t tried;
	size_t sent;
	int err; /* unless 0, the rest were not tried, and the ring can only be freed */
};

/* Fails where the build, the kernel (before 6.0) or a sandbox does not allow it. */
int ring_new(struct ring **out, unsigned batch_max);
/* Accepts NULL. */
void ring_free(struct ring *ring);
/* In order. */
struct ring_outcome ring_send(struct ring *ring, const struct shipment *batch, size_t count);
