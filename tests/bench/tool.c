#include "tool.h"

#include <arpa/inet.h>
#include <err.h>
#include <errno.h>
#include <stdint.h>
#include <stdlib.h>

void *allocate(size_t count, size_t size)
{
	void *memory = calloc(count, size);

	if (!memory)
		err(1, "calloc");
	return memory;
}

struct sockaddr_in loopback_address(const char *host, unsigned port)
{
	struct sockaddr_in address = { .sin_family = AF_INET, .sin_port = htons(port) };

	if (inet_pton(AF_INET, host, &address.sin_addr) != 1 ||
	    ntohl(address.sin_addr.s_addr) >> IN_CLASSA_NSHIFT != IN_LOOPBACKNET)
		errx(1, "%s is no loopback address", host);
	return address;
}

int udp_open(struct sockaddr_in *address)
{
	int fd = socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK, 0);

	if (fd < 0)
		err(1, "socket");
	while (bind(fd, (const struct sockaddr *)address, sizeof(*address)) < 0) {
		if (errno != EADDRINUSE || ntohs(address->sin_port) == UINT16_MAX)
			err(1, "bind");
		address->sin_port = htons(ntohs(address->sin_port) + 1);
	}
	return fd;
}

void udp_set(int fd, int option, int value)
{
	if (setsockopt(fd, SOL_SOCKET, option, &value, sizeof(value)) < 0)
		err(1, "setsockopt");
}

void udp_enlarge_buffer(int fd)
{
	udp_set(fd, SO_RCVBUF, 4 << 20);
}

void udp_send(int fd, const void *bytes, size_t length, const struct sockaddr_in *to)
{
	if (sendto(fd, bytes, length, 0, (const struct sockaddr *)to, sizeof(*to)) < 0)
		err(1, "sendto");
}
