/* A worker's buffers for reading several datagrams with one system call. */
#pragma once

#include <stdbool.h>

#include "datagram.h"

enum {
	INBOX_BATCH = 16
};

struct inbox {
	struct mmsghdr headers[INBOX_BATCH];
	struct {
		struct address source;
		struct iovec space;
		uint8_t bytes[DATAGRAM_MAX];
	} slots[INBOX_BATCH];
};

/* Returns how many it read: at most `limit`, and at most INBOX_BATCH. */
size_t inbox_fill(struct inbox *inbox, int fd, size_t limit);
/* False if that datagram was too long. Its bytes last until the next inbox_fill(). */
bool inbox_get(const struct inbox *inbox, size_t index, struct datagram *out);
