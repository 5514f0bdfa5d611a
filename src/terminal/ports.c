#include "mcptt/terminal/ports.h"

#include <errno.h>
#include <unistd.h>

enum {
	PAIR_ATTEMPTS = 64
};

static const struct terminal_ports no_ports = { .sockets = { -1, -1, -1 } };

static void close_channel(struct terminal_ports *ports, enum channel channel)
{
	if (ports->sockets[channel] >= 0)
		close(ports->sockets[channel]);
	ports->sockets[channel] = -1;
}

void terminal_ports_close(struct terminal_ports *ports)
{
	for (enum channel channel = 0; channel < CHANNEL_COUNT; channel++)
		close_channel(ports, channel);
}

static int set_option(int fd, int level, int name, int value)
{
	return setsockopt(fd, level, name, &value, sizeof(value)) ? -errno : 0;
}

static int bind_channel(struct terminal_ports *ports, enum channel channel, struct address address)
{
	int fd = socket(address_family(&address), SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	socklen_t length = address_length(&address);

	ports->sockets[channel] = fd;
	if (fd < 0 ||
	    (address_is_multicast(&address) && set_option(fd, SOL_SOCKET, SO_REUSEADDR, 1)) ||
	    bind(fd, &address.any, length) || getsockname(fd, &address.any, &length))
		return -errno;
	ports->addresses[channel] = address_from_sockaddr(&address.any);
	return 0;
}

/* The kernel's port is one of the pair, and we try for the other. */
static int try_pair(struct terminal_ports *ports, const struct address *local)
{
	int err = bind_channel(ports, CHANNEL_SPEECH, address_with_port(local, 0));

	if (err)
		return err;

	uint16_t port = address_port(&ports->addresses[CHANNEL_SPEECH]);
	if (port % 2 == 0)
		return bind_channel(ports, CHANNEL_RTCP, address_with_port(local, port + 1));
	ports->sockets[CHANNEL_RTCP] = ports->sockets[CHANNEL_SPEECH];
	ports->addresses[CHANNEL_RTCP] = ports->addresses[CHANNEL_SPEECH];
	return bind_channel(ports, CHANNEL_SPEECH, address_with_port(local, port - 1));
}

int terminal_ports_open(struct terminal_ports *out, const struct address *local)
{
	int err = -EADDRINUSE;

	*out = no_ports;
	for (int attempt = 0; err == -EADDRINUSE && attempt < PAIR_ATTEMPTS; attempt++) {
		terminal_ports_close(out);
		err = try_pair(out, local);
	}
	if (!err)
		err = bind_channel(out, CHANNEL_CONTROL, address_with_port(local, 0));
	if (err)
		terminal_ports_close(out);
	return err;
}

static int join_v4(int fd, const struct address *group, unsigned interface, uint8_t ttl)
{
	struct ip_mreqn request = { .imr_multiaddr = group->v4.sin_addr,
		                    .imr_ifindex = (int)interface };

	if (setsockopt(fd, IPPROTO_IP, IP_ADD_MEMBERSHIP, &request, sizeof(request)) ||
	    setsockopt(fd, IPPROTO_IP, IP_MULTICAST_IF, &request, sizeof(request)))
		return -errno;
	return set_option(fd, IPPROTO_IP, IP_MULTICAST_TTL, ttl);
}

static int join_v6(int fd, const struct address *group, unsigned interface, uint8_t ttl)
{
	struct ipv6_mreq request = { group->v6.sin6_addr, interface };

	if (setsockopt(fd, IPPROTO_IPV6, IPV6_JOIN_GROUP, &request, sizeof(request)) ||
	    set_option(fd, IPPROTO_IPV6, IPV6_MULTICAST_IF, (int)interface))
		return -errno;
	return set_option(fd, IPPROTO_IPV6, IPV6_MULTICAST_HOPS, ttl);
}

static int join(struct terminal_ports *ports, enum channel channel, struct address group,
                unsigned interface, uint8_t ttl)
{
	bool v6 = address_family(&group) == AF_INET6;

	if (!address_is_multicast(&group))
		return -EINVAL;
	if (v6)
		group.v6.sin6_scope_id = interface; /* a link-local group needs one */

	int err = bind_channel(ports, channel, group);
	return err ? err
	           : (v6 ? join_v6 : join_v4)(ports->sockets[channel], &group, interface, ttl);
}

int terminal_ports_join(struct terminal_ports *out, const struct description *group,
                        unsigned interface, uint8_t ttl)
{
	int err = 0;

	*out = no_ports;
	for (enum channel channel = 0; !err && channel < CHANNEL_COUNT; channel++) {
		if (address_family(&group->addresses[channel]) != AF_UNSPEC)
			err = join(out, channel, group->addresses[channel], interface, ttl);
	}
	if (err)
		terminal_ports_close(out);
	return err;
}
