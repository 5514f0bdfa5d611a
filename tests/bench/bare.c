/*
 * bench-bare ADDRESS CALLS: the least that any server must do for a group call.
 *
 * Each call has two ports, which are printed on a line. An empty datagram to the speech port makes
 * its sender a listener, and any other is copied to all listeners by sendmmsg(). The control port
 * echoes. Nothing is parsed or checked.
 */
#include <err.h>
#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/epoll.h>

#include "tool.h"

enum {
	FIRST_PORT = 10000,
	MOST_LISTENERS = 1024
};

struct port {
	int fd;
	bool echoes;
	unsigned listeners;
	struct sockaddr_in addresses[MOST_LISTENERS];
	struct mmsghdr copies[MOST_LISTENERS]; /* made once: they all point to `payload` */
};

static char bytes[1500];
static struct iovec payload = { .iov_base = bytes };
static struct port *ports;

static void add_listener(struct port *port, const struct sockaddr_in *address)
{
	if (port->listeners == MOST_LISTENERS)
		errx(1, "too many listeners");
	port->addresses[port->listeners] = *address;
	port->copies[port->listeners].msg_hdr = (struct msghdr){
		.msg_name = &port->addresses[port->listeners],
		.msg_namelen = sizeof(*address),
		.msg_iov = &payload,
		.msg_iovlen = 1,
	};
	port->listeners++;
}

static void serve(struct port *port)
{
	struct sockaddr_in source;
	socklen_t size = sizeof(source);
	ssize_t length =
		recvfrom(port->fd, bytes, sizeof(bytes), 0, (struct sockaddr *)&source, &size);

	if (length < 0)
		return;
	payload.iov_len = (size_t)length;
	if (port->echoes)
		udp_send(port->fd, bytes, payload.iov_len, &source);
	else if (length == 0)
		add_listener(port, &source);
	else if (sendmmsg(port->fd, port->copies, port->listeners, 0) < 0)
		err(1, "sendmmsg");
}

static void open_ports(int epoll, struct sockaddr_in address, size_t count)
{
	ports = allocate(count, sizeof(*ports));
	for (size_t i = 0; i < count; i++) {
		struct epoll_event event = { .events = EPOLLIN, .data.ptr = &ports[i] };

		ports[i].fd = udp_open(&address);
		ports[i].echoes = i % 2;
		udp_enlarge_buffer(ports[i].fd);
		if (epoll_ctl(epoll, EPOLL_CTL_ADD, ports[i].fd, &event) < 0)
			err(1, "epoll_ctl");
		printf("%u%c", ntohs(address.sin_port), ports[i].echoes ? '\n' : ' ');
	}
	puts("ready");
	fflush(stdout);
}

int main(int argc, char **argv)
{
	int epoll = epoll_create1(0);

	if (argc != 3)
		errx(2, "usage: bench-bare ADDRESS CALLS");
	open_ports(epoll, loopback_address(argv[1], FIRST_PORT), 2 * strtoul(argv[2], NULL, 10));
	for (;;) {
		struct epoll_event events[64];
		int count = epoll_wait(epoll, events, COUNT_OF(events), -1);

		if (count < 0 && errno != EINTR)
			err(1, "epoll_wait");
		for (int i = 0; i < count; i++)
			serve(events[i].data.ptr);
	}
}
