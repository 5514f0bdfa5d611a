/* What the benchmarks' programs share. They end at the first error of their own. */
#pragma once

#include <netinet/in.h>
#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof(*(array)))

/* Zeroed memory. */
void *allocate(size_t count, size_t size);

/* Refuses any host but a loopback address. */
struct sockaddr_in loopback_address(const char *host, unsigned port);

/* A socket that does not block, on the first free port from that of `address`, which it updates. */
int udp_open(struct sockaddr_in *address);

void udp_set(int fd, int option, int value);
void udp_enlarge_buffer(int fd);
void udp_send(int fd, const void *bytes, size_t length, const struct sockaddr_in *to);
