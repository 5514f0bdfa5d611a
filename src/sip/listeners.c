#include "listeners.h"

#include <errno.h>
#include <netinet/in.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "inlet.h"
#include "mcptt/base/log.h"
#include "mcptt/base/str.h"
#include "tls.h"

enum {
	/* The answers to a large group's invitations arrive together, and must not overflow it. */
	UDP_BUFFER = 4 * 1024 * 1024,
	/* Messages waiting on one TCP connection, and the listen backlog: sofia-sip's maximum. */
	TCP_QUEUE = 1000,
};

/* UDP first: for a URI that names no transport, nta takes the first socket that fits. */
static const enum transport transports[] = { TRANSPORT_UDP, TRANSPORT_TCP, TRANSPORT_TLS };

const char *transport_name(enum transport transport)
{
	if (transport == TRANSPORT_TLS)
		return "tls";
	return transport == TRANSPORT_TCP ? "tcp" : "udp";
}

enum transport transport_of(const struct uri *uri)
{
	if (str_equal(uri->scheme, "sips") || str_equal(uri->transport, "tls"))
		return TRANSPORT_TLS;
	return str_equal(uri->transport, "tcp") ? TRANSPORT_TCP : TRANSPORT_UDP;
}

const char *listener_ident(const struct sip_stack *stack, const struct listen_config *listener)
{
	return stack->listener_names[listener - stack->config.listeners].ident.text;
}

/* The kernel grants less than is asked, without a word, when net.core.rmem_max is lower. */
static void check_udp_buffer(void)
{
	int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	int size = UDP_BUFFER;
	socklen_t length = sizeof(size);

	if (fd < 0)
		return;
	setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &size, length);
	/* Linux reports twice what it granted. */
	if (getsockopt(fd, SOL_SOCKET, SO_RCVBUF, &size, &length) == 0 && size / 2 < UDP_BUFFER)
		log_warning("the SIP receive buffer is only %d bytes, so calls to groups of "
		            "hundreds will be slow to set up: "
		            "raise net.core.rmem_max to %d",
		            size / 2, UDP_BUFFER);
	close(fd);
}

/*
 * sofia-sip calls this for each of its sockets, and its own version skips those of IPv6. The
 * dynamic linker gives it ours instead.
 */
void tport_set_tos(su_socket_t fd, su_addrinfo_t *local, int octet);
void tport_set_tos(su_socket_t fd, su_addrinfo_t *local, int octet)
{
	bool v6 = local->ai_family == AF_INET6;

	inlet_prepare(fd);
	if (octet > 0 && setsockopt(fd, v6 ? IPPROTO_IPV6 : IPPROTO_IP, v6 ? IPV6_TCLASS : IP_TOS,
	                            &octet, sizeof(octet)) != 0)
		log_warning("cannot mark SIP packets: %s", strerror(errno));
}

static int add_tport(struct sip_stack *stack, const struct listen_config *listener,
                     enum transport transport)
{
	bool v6 = address_family(&listener->address) == AF_INET6;
	struct address named =
		address_with_port(&listener->advertise, address_port(&listener->address));
	bool tls = transport == TRANSPORT_TLS;
	unsigned patience = 64 * stack->config.t1;
	char url[200];

	/* nta binds to maddr, and writes the host into Via. */
	snprintf(url, sizeof(url), "%s:%s;maddr=%s%s%s;transport=%s", tls ? "sips" : "sip",
	         address_text(&named).text, v6 ? "[" : "", address_host(&listener->address).text,
	         v6 ? "]" : "", transport_name(transport));
	if (nta_agent_add_tport(
		    stack->agent, URL_STRING_MAKE(url),
		    TPTAG_IDENT(listener_ident(stack, listener)), TPTAG_UDP_RMEM(UDP_BUFFER),
		    TPTAG_UDP_WMEM(UDP_BUFFER), TPTAG_QUEUESIZE(TCP_QUEUE), TPTAG_TIMEOUT(patience),
		    TPTAG_TOS((int)stack->config.dscp << 2),
		    TPTAG_IDLE(patience),  /* until flow_keep() */
		    TPTAG_PONG2PING(1),    /* RFC 5626 4.4.1 */
		    TPTAG_STUN_SERVER(0),  /* it writes every request to stderr */
		    TPTAG_SDWN_ERROR(tls), /* a failed handshake fails its requests */
		    TAG_IF(tls, TPTAG_CERTIFICATE("/dev/null")), /* a folder with no files */
		    TAG_END()) != 0) {
		int err = errno ? errno : EINVAL;

		log_error("cannot listen for SIP on %s/%s: %s",
		          address_text(&listener->address).text, transport_name(transport),
		          strerror(err));
		return -err;
	}
	return 0;
}

/* Only a user agent leaves the port to the kernel, and then has just one socket. */
static void learn_port(const struct sip_stack *stack, struct listen_config *listener)
{
	const su_addrinfo_t *bound =
		tport_get_address(tport_primaries(nta_agent_tports(stack->agent)));

	listener->address = listener->advertise = address_from_sockaddr(bound->ai_addr);
}

static int open_listener(struct sip_stack *stack, struct listen_config *listener,
                         enum transport transport)
{
	bool tls = transport == TRANSPORT_TLS;
	int err = tls ? tls_await_context() : 0;

	if (!err)
		err = add_tport(stack, listener, transport);
	if (!err && !address_port(&listener->address))
		learn_port(stack, listener);
	if (!err && tls)
		err = tls_adopt_context(stack, listener);
	if (!err)
		log_info("listening for SIP on %s/%s", address_text(&listener->address).text,
		         transport_name(transport));
	return err;
}

/*
 * nta writes the port that it is bound to into Via. It has each socket's Via twice: one to send,
 * and one by which to know its own.
 */
static void advertise_ports(struct sip_stack *stack)
{
	sip_via_t *known = nta_agent_via(stack->agent);

	for (tport_t *tport = tport_primaries(nta_agent_tports(stack->agent)); tport && known;
	     tport = tport_next(tport), known = known->v_next) {
		const struct listen_config *listener = listeners_end_of(stack, tport).listener;
		struct listener_names *names =
			&stack->listener_names[listener - stack->config.listeners];
		sip_via_t *sent = (sip_via_t *)tport_magic(tport);
		uint16_t port = address_port(&listener->advertise);

		if (port == address_port(&listener->address))
			continue;
		snprintf(names->advertised_port, sizeof(names->advertised_port), "%u", port);
		sent->v_port = known->v_port = names->advertised_port;
	}
}

int listeners_open(struct sip_stack *stack)
{
	const struct sip_config *config = &stack->config;

	stack->listener_names = calloc(config->listener_count, sizeof(*stack->listener_names));
	if (!stack->listener_names)
		return -ENOMEM;
	for (size_t i = 0; i < config->listener_count; i++)
		stack->listener_names[i].ident = address_text(&config->listeners[i].address);

	for (size_t t = 0; t < COUNT_OF(transports); t++) {
		for (size_t i = 0; i < config->listener_count; i++) {
			struct listen_config *listener = &config->listeners[i];
			int err = listener->transports & transports[t]
			                  ? open_listener(stack, listener, transports[t])
			                  : 0;

			if (err)
				return err;
		}
	}
	advertise_ports(stack);
	if (!stack_is_user_agent(stack))
		check_udp_buffer();
	return 0;
}

bool listeners_have_host(const struct sip_stack *stack, const char *host)
{
	const struct sip_config *config = &stack->config;
	struct address address;

	if (!address_parse(&address, host, 0))
		return false;
	for (size_t i = 0; i < config->listener_count; i++) {
		if (address_same_host(&address, &config->listeners[i].address) ||
		    address_same_host(&address, &config->listeners[i].advertise))
			return true;
	}
	return false;
}

bool listeners_have_transport(const struct sip_stack *stack, const char *name)
{
	const struct sip_config *config = &stack->config;
	unsigned ours = 0;

	for (size_t i = 0; i < config->listener_count; i++)
		ours |= config->listeners[i].transports;
	for (size_t t = 0; t < COUNT_OF(transports); t++) {
		if (str_equal_nocase(name, transport_name(transports[t])))
			return ours & transports[t];
	}
	return false;
}

struct local_end listeners_end_of(const struct sip_stack *stack, const tport_t *tport)
{
	const struct sip_config *config = &stack->config;
	const char *ident = tport_ident(tport_is_secondary(tport) ? tport_parent(tport) : tport);
	struct local_end end = { config->listeners,
		                 tport_is_tcp(tport) ? TRANSPORT_TCP : TRANSPORT_UDP };

	if (tport_has_tls(tport))
		end.transport = TRANSPORT_TLS;
	for (size_t i = 1; i < config->listener_count; i++) {
		if (str_equal(ident, listener_ident(stack, &config->listeners[i])))
			end.listener = &config->listeners[i];
	}
	return end;
}

int route_source(struct address *out, const struct address *destination)
{
	int fd = socket(address_family(destination), SOCK_DGRAM | SOCK_CLOEXEC, 0);
	struct address chosen = { .v6 = { 0 } };
	socklen_t length = sizeof(chosen);

	if (fd < 0)
		return -errno;
	bool known = connect(fd, &destination->any, address_length(destination)) == 0 &&
	             getsockname(fd, &chosen.any, &length) == 0;
	int err = known ? 0 : -errno;
	close(fd);
	*out = address_from_sockaddr(&chosen.any);
	return err;
}

static bool is_on_route(const struct address *local, const struct address *destination)
{
	struct address chosen;

	return route_source(&chosen, destination) == 0 && address_same_host(&chosen, local);
}

bool listeners_end_towards(struct local_end *out, const struct sip_stack *stack,
                           const char *next_hop)
{
	const struct sip_config *config = &stack->config;
	struct address destination;
	struct uri uri;

	if (!uri_parse(&uri, next_hop))
		return false;
	bool numeric = address_parse(&destination, uri.host, SIP_DEFAULT_PORT);
	*out = (struct local_end){ .transport = transport_of(&uri) };

	for (size_t i = 0; i < config->listener_count; i++) {
		const struct listen_config *listener = &config->listeners[i];

		if (!(listener->transports & out->transport) ||
		    (numeric && address_family(&listener->address) != address_family(&destination)))
			continue;
		if (!out->listener ||
		    (numeric && !address_same_host(&listener->address, &out->listener->address) &&
		     is_on_route(&listener->address, &destination)))
			out->listener = listener;
	}
	return out->listener != NULL;
}
