/* A worker's buffers for reading several datagrams with one system call. */
#pragma once

#include <stdbool.h>
#include <time.h>

#include "datagram.h"

enum {
	INBOX_BATCH = 16
};

/* Room for the time at which the kernel got a packet, if the socket asks for that. */
struct arrival_note {
	_Alignas(struct cmsghdr) uint8_t bytes[CMSG_SPACE(sizeof(struct timespec))];
};

static inline uint64_t nanoseconds(struct timespec time)
{
	return (uint64_t)time.tv_sec * 1000000000 + (uint64_t)time.tv_nsec;
}

/* In nanoseconds by the time of day; UINT64_MAX if it was not noted. */
uint64_t arrival_time(const struct msghdr *header);

struct inbox {
	struct mmsghdr headers[INBOX_BATCH];
	struct {
		struct address source;
		struct iovec space;
		struct arrival_note note;
		uint8_t bytes[DATAGRAM_MAX];
	} slots[INBOX_BATCH];
};

/* Returns how many it read: at most `limit`, and at most INBOX_BATCH. */
size_t inbox_fill(struct inbox *inbox, int fd, size_t limit);
/* False if that datagram was too long. Its bytes last until the next inbox_fill(). */
bool inbox_get(const struct inbox *inbox, size_t index, struct datagram *out);
/* Its arrival_time(). */
uint64_t inbox_arrival(const struct inbox *inbox, size_t index);
