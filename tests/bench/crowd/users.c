#include <err.h>
#include <inttypes.h>

#include "crowd.h"

enum {
	MOST_USERS = 1 << 17,
	FIRST_PORT = 10000
};

static struct user users[MOST_USERS];
/* Real sockets, so that the server is not charged for an ICMP error with each packet. */
static struct user shared_by_callers, shared_by_called;

static void open_stream(struct stream *stream)
{
	static unsigned next_port = FIRST_PORT;
	struct sockaddr_in address = loopback_address(hosts.own, next_port);

	stream->fd = udp_open(&address);
	stream->port = ntohs(address.sin_port);
	next_port = stream->port + 2; /* RTCP is implied, though nobody sends any */
}

static void open_ports(struct user *user)
{
	open_stream(&user->speech);
	open_stream(&user->control);
	user->has_ports = true;
}

void users_start(void)
{
	open_ports(&shared_by_callers);
	open_ports(&shared_by_called);
}

struct user *user_numbered(int64_t number)
{
	if (number < 0 || number >= MOST_USERS)
		errx(1, "there is no user %" PRId64, number);
	return &users[number];
}

const struct user *user_ports(const struct user *user, bool calling)
{
	if (user->has_ports)
		return user;
	return calling ? &shared_by_callers : &shared_by_called;
}

void user_show_ports(const struct user *user)
{
	udp_send(user->speech.fd, "", 0, &user->speech.server);
	udp_send(user->control.fd, "", 0, &user->control.server);
}

void order_open(void)
{
	int64_t first = order_argument("first"), count = order_argument("count");

	for (int64_t i = 0; i < count; i++)
		open_ports(user_numbered(first + i));
}

void order_attach(void)
{
	int64_t first = order_argument("first"), count = order_argument("count");

	for (int64_t i = 0; i < count; i++) {
		struct user *user = user_numbered(first + i);

		user->echoed = true;
		user->speech.server = loopback_address(hosts.media, order_argument("speech"));
		user->control.server = loopback_address(hosts.media, order_argument("control"));
		if (i > 0) /* the first is the talker */
			udp_send(user->speech.fd, "", 0, &user->speech.server);
	}
}
