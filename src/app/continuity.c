#include "continuity.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "mcptt/base/str.h"

static bool keeps_listener(const struct sip_config *next, const struct listen_config *old)
{
	for (size_t i = 0; i < next->listener_count; i++) {
		const struct listen_config *each = &next->listeners[i];

		if (address_equal(&each->address, &old->address) &&
		    address_equal(&each->advertise, &old->advertise) &&
		    (each->transports & old->transports) == old->transports)
			return true;
	}
	return false;
}

static bool keeps_listeners(const struct sip_config *next, const struct sip_config *running)
{
	for (size_t i = 0; i < running->listener_count; i++) {
		if (!keeps_listener(next, &running->listeners[i]))
			return false;
	}
	return true;
}

static bool keeps_media(const struct media_config *next, const struct media_config *running)
{
	size_t kept = 0;

	for (size_t i = 0; i < running->interface_count; i++) {
		for (size_t j = 0; j < next->interface_count; j++)
			kept += address_equal(&next->interfaces[j].address,
			                      &running->interfaces[i].address) &&
			        address_equal(&next->interfaces[j].advertise,
			                      &running->interfaces[i].advertise);
	}
	return kept == running->interface_count && next->first_port <= running->first_port &&
	       next->last_port >= running->last_port;
}

const char *continuity_break(const struct directory *running, const struct directory *next)
{
	const struct {
		bool is_kept;
		const char *name;
	} settings[] = {
		{ str_equal(next->store.file, running->store.file), "<store>" },
		{ keeps_listeners(&next->sip, &running->sip), "<listen>" },
		{ keeps_media(&next->media, &running->media), "<media>" },
		{ str_equal(next->domain, running->domain), "the domain" },
		{ next->participating.enabled >= running->participating.enabled,
		  "<participating>" },
		{ next->controlling.enabled >= running->controlling.enabled, "<controlling>" },
		{ next->non_controlling.enabled >= running->non_controlling.enabled,
		  "<non-controlling>" },
		{ next->iwf.enabled >= running->iwf.enabled, "<iwf>" },
	};

	for (size_t i = 0; i < COUNT_OF(settings); i++) {
		if (!settings[i].is_kept)
			return settings[i].name;
	}
	return NULL;
}

static bool holds_port(const struct directory *running, uint16_t port)
{
	for (size_t i = 0; i < running->sip.listener_count; i++) {
		if (address_port(&running->sip.listeners[i].address) == port)
			return true;
	}
	return (running->admin.enabled && address_port(&running->admin.address) == port) ||
	       (port >= running->media.first_port && port <= running->media.last_port);
}

/* Of a port that may be our own, only the host is tried. */
static void try_address(struct text *problems, const struct directory *running, const char *element,
                        const struct address *address, int type)
{
	uint16_t port = address_port(address);
	struct address tried = address_with_port(address, holds_port(running, port) ? 0 : port);
	int fd = socket(address_family(address), type | SOCK_CLOEXEC, 0);
	int reuse = type == SOCK_STREAM;

	if (fd < 0 || setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &reuse, sizeof(reuse)) != 0 ||
	    bind(fd, &tried.any, address_length(&tried)) != 0)
		text_printf(problems, "%s cannot have %s: %s\n", element,
		            (port ? address_text(address) : address_host(address)).text,
		            strerror(errno));
	if (fd >= 0)
		close(fd);
}

void continuity_try_addresses(struct text *problems, const struct directory *running,
                              const struct directory *next)
{
	for (size_t i = 0; i < next->sip.listener_count; i++) {
		const struct listen_config *each = &next->sip.listeners[i];

		if (each->transports & TRANSPORT_UDP)
			try_address(problems, running, "<listen>", &each->address, SOCK_DGRAM);
		if (each->transports & (TRANSPORT_TCP | TRANSPORT_TLS))
			try_address(problems, running, "<listen>", &each->address, SOCK_STREAM);
	}
	for (size_t i = 0; i < next->media.interface_count; i++)
		try_address(problems, running, "<media>", &next->media.interfaces[i].address,
		            SOCK_DGRAM);
	if (next->admin.enabled)
		try_address(problems, running, "<admin>", &next->admin.address, SOCK_STREAM);
}
