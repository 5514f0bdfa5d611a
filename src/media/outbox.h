/* Gathers a worker's datagrams, so that those from one socket leave with one system call. */
#pragma once

#include <stdbool.h>

#include "datagram.h"

enum {
	OUTBOX_BATCH = 128
};

/* What to send: `head`, which is copied, and then `body`, which must last until the flush. */
struct parcel {
	const uint8_t *head;
	size_t head_length; /* at most MESSAGE_MAX */
	const uint8_t *body;
	size_t body_length;
};

struct outbox_batch {
	int fd;
	unsigned count;
	struct mmsghdr headers[OUTBOX_BATCH];
	struct outbox_slot {
		struct address destination;
		struct iovec parts[2];
		uint8_t head[MESSAGE_MAX];
	} slots[OUTBOX_BATCH];
};

struct outbox {
	struct tally *tally;
	/* Apart, or members of the other family or with their own ports would break up batches. */
	struct outbox_batch v4;
	struct outbox_batch v6;
	struct outbox_batch unshared;
};

/* `shared`: the socket serves many parties. */
void outbox_add(struct outbox *outbox, int fd, bool shared, const struct address *destination,
                const struct parcel *parcel);
void outbox_flush(struct outbox *outbox);
