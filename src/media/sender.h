/* Sends datagrams with as few system calls as the kernel allows. */
#pragma once

#include "datagram.h"

enum {
	SENDER_BATCH = 32
};

struct way {
	int fd;
	enum stream stream;
	struct address destination;
};

struct shipment {
	const struct way *way;
	const uint8_t *bytes;
	size_t length;
};

struct sender {
	struct tally *tally;
	struct ring *ring; /* NULL without io_uring */
};

/* It works even if this fails, which says why it has no io_uring. */
int sender_open(struct sender *sender, struct tally *tally);
void sender_close(struct sender *sender);
/*
 * At most SENDER_BATCH. One that the kernel refuses is counted as dropped. Only neighbours of one
 * stream, from different sockets, may change places.
 */
void sender_send(struct sender *sender, const struct shipment *batch, size_t count);
/* For the log: what it costs to do without io_uring, and why that must be. */
void sender_explain(int err);
