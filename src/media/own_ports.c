#include "own_ports.h"

#include <errno.h>
#include <ifaddrs.h>
#include <stdlib.h>

struct own_ports {
	struct media_settings settings; /* its `own_addresses` are `others` */
	struct ifaddrs *machine;        /* NULL unless a socket is bound to every address */
	struct address others[];
};

static bool is_this_machine(const struct own_ports *own, const struct address *address)
{
	for (const struct ifaddrs *entry = own->machine; entry; entry = entry->ifa_next) {
		if (!entry->ifa_addr)
			continue;

		struct address local = address_from_sockaddr(entry->ifa_addr);
		if (address_same_host(&local, address))
			return true;
	}
	return address_is_loopback(address);
}

/* Whether a socket that is bound to the host of `bound` gets what is sent to that of `address`. */
static bool reaches(const struct own_ports *own, const struct address *bound,
                    const struct address *address)
{
	return address_is_unspecified(bound) ? is_this_machine(own, address)
	                                     : address_same_host(bound, address);
}

static bool is_media_host(const struct own_ports *own, const struct address *address)
{
	for (size_t i = 0; i < own->settings.interface_count; i++) {
		const struct media_interface *interface = &own->settings.interfaces[i];

		if (address_family(&interface->bind) == address_family(address) &&
		    (reaches(own, &interface->bind, address) ||
		     address_same_host(&interface->advertise, address)))
			return true;
	}
	return false;
}

static bool is_other_port(const struct own_ports *own, const struct address *address)
{
	for (size_t i = 0; i < own->settings.own_address_count; i++)
		if (address_port(address) == address_port(&own->others[i]) &&
		    (reaches(own, &own->others[i], address) || is_media_host(own, address)))
			return true;
	return false;
}

static bool is_in_range(const struct own_ports *own, uint16_t port)
{
	return port >= own->settings.first_port && port <= own->settings.last_port;
}

bool own_ports_include(const struct own_ports *own, const struct address *address)
{
	return is_other_port(own, address) ||
	       (is_in_range(own, address_port(address)) && is_media_host(own, address));
}

/* The advertised host may be a NAT that does not turn packets round. */
struct address own_ports_locate(const struct own_ports *own, const struct address *advertised)
{
	uint16_t port = address_port(advertised);
	struct address found = { 0 };

	if (!is_in_range(own, port) || is_other_port(own, advertised))
		return found;
	for (size_t i = 0; i < own->settings.interface_count; i++) {
		const struct media_interface *interface = &own->settings.interfaces[i];

		if (!address_same_host(&interface->advertise, advertised))
			continue;
		if (!address_is_unspecified(&interface->bind))
			return address_with_port(&interface->bind, port);
		address_parse(&found, address_family(advertised) == AF_INET ? "127.0.0.1" : "::1",
		              port);
	}
	return found;
}

/* Asking for the machine's addresses takes a netlink socket, which a sandbox may forbid. */
static bool binds_every_address(const struct media_settings *settings)
{
	for (size_t i = 0; i < settings->interface_count; i++)
		if (address_is_unspecified(&settings->interfaces[i].bind))
			return true;
	for (size_t i = 0; i < settings->own_address_count; i++)
		if (address_is_unspecified(&settings->own_addresses[i]))
			return true;
	return false;
}

int own_ports_new(struct own_ports **out, const struct media_settings *settings)
{
	size_t count = settings->own_address_count;
	struct own_ports *own = calloc(1, sizeof(*own) + count * sizeof(own->others[0]));

	if (!own)
		return -ENOMEM;
	for (size_t i = 0; i < count; i++)
		own->others[i] = settings->own_addresses[i];
	own->settings = *settings;
	own->settings.own_addresses = own->others;
	if (binds_every_address(settings) && getifaddrs(&own->machine) != 0) {
		int err = -errno;

		own_ports_free(own);
		return err;
	}
	*out = own;
	return 0;
}

void own_ports_free(struct own_ports *own)
{
	if (own && own->machine)
		freeifaddrs(own->machine);
	free(own);
}
