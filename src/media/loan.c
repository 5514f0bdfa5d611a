#include "mcptt/media/loan.h"

#include <assert.h>
#include <errno.h>
#include <unistd.h>

#include "signalling.h"

static_assert((int)LOAN_PORTS == (int)STREAM_COUNT, "a loan has a port for each stream");

/* `port` is 0 for any. */
static int lend(struct loan *loan, const struct interface *interface, enum stream first,
                size_t count, uint16_t port)
{
	struct port_pool *pool = interface->ports.pool;
	struct bound_socket bound[2];
	int err = port ? port_pool_bind_at(pool, bound, count, port)
	               : port_pool_bind(pool, bound, count);

	for (size_t i = 0; !err && i < count; i++) {
		loan->sockets[first + i] = bound[i].fd;
		loan->addresses[first + i] =
			address_with_port(&interface->advertise, bound[i].port);
	}
	return err;
}

static int open_ports(struct loan *loan, struct media *media, int family, uint16_t speech,
                      const uint16_t *control)
{
	const struct interface *interface = media_interface(media, family);

	*loan = (struct loan){ .sockets = { -1, -1, -1 } };

	int err = interface ? lend(loan, interface, STREAM_RTP, 2, speech) : -EAFNOSUPPORT;
	if (err || !control)
		return err;
	err = lend(loan, interface, STREAM_CONTROL, 1, *control);
	if (err) {
		close(loan->sockets[STREAM_RTP]);
		close(loan->sockets[STREAM_RTCP]);
		loan_return(loan, media);
	}
	return err;
}

int loan_open(struct loan *out, struct media *media, int family, bool with_control)
{
	static const uint16_t any;

	return open_ports(out, media, family, any, with_control ? &any : NULL);
}

int loan_reopen(struct loan *loan, struct media *media)
{
	const struct address speech = loan->addresses[STREAM_RTP];
	uint16_t control = address_port(&loan->addresses[STREAM_CONTROL]);

	return open_ports(loan, media, address_family(&speech), address_port(&speech),
	                  control ? &control : NULL);
}

void loan_return(struct loan *loan, struct media *media)
{
	for (enum stream stream = 0; stream < STREAM_COUNT; stream++) {
		const struct address *address = &loan->addresses[stream];

		if (is_set(address))
			port_pool_release(
				media_interface(media, address_family(address))->ports.pool,
				address_port(address));
	}
	*loan = (struct loan){ .sockets = { -1, -1, -1 } };
}

bool loan_leads_to_own_port(const struct media *media, const struct address *advertised)
{
	struct address own = own_ports_locate(media->own, advertised);

	return is_set(&own);
}

struct address loan_destination(const struct media *media, const struct address *advertised)
{
	struct address own = own_ports_locate(media->own, advertised);

	return is_set(&own) ? own : *advertised;
}
