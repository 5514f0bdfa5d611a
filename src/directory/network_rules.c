/* Rules about addresses and ports: each socket can be bound, and each next hop reached. */
#include <arpa/inet.h>

#include "mcptt/base/str.h"
#include "mcptt/directory/duration.h"
#include "rules.h"
#include "value.h"

enum {
	SIP_PORT = 5060,
	SIPS_PORT = 5061,
	STREAM_TRANSPORTS = TRANSPORT_TCP | TRANSPORT_TLS, /* both take a TCP port */
};

const char *const transport_names[] = { "udp", "tcp", "tls", NULL };

static bool is_none(const struct address *address)
{
	return address_family(address) == AF_UNSPEC;
}

static const char *family_name(const struct address *address)
{
	return address_family(address) == AF_INET6 ? "IPv6" : "IPv4";
}

static bool hosts_overlap(const struct address *a, const struct address *b)
{
	return !is_none(a) && address_family(a) == address_family(b) &&
	       (address_same_host(a, b) || address_is_unspecified(a) || address_is_unspecified(b));
}

static bool takes_port(const struct listen_config *listener, unsigned transports,
                       const struct address *address)
{
	if (transports & STREAM_TRANSPORTS)
		transports |= STREAM_TRANSPORTS;
	return (listener->transports & transports) && address_port(address) != 0 &&
	       address_port(&listener->address) == address_port(address) &&
	       hosts_overlap(&listener->address, address);
}

static void report_unadvertised(const struct item *item, const struct address *address)
{
	problem(item->problems, xml_line(item->node, "address"),
	        "<%s> on %s needs advertise; give the %s address at which peers reach this server",
	        item->node->name, address_host(address).text, family_name(address));
}

static void check_advertised(const struct item *item, const struct address *advertised,
                             bool family_is_bound)
{
	unsigned line = xml_line(item->node, "advertise");

	if (address_is_unspecified(advertised))
		problem(item->problems, line,
		        "<%s> advertise: nobody can send to %s; give the address at which peers "
		        "reach this server",
		        item->node->name, address_host(advertised).text);
	else if (!family_is_bound)
		problem(item->problems, line,
		        "<%s> advertise: %s is %s and address is not; give the same family in both",
		        item->node->name, address_host(advertised).text, family_name(advertised));
}

static bool listens_for_tls(const struct sip_config *sip)
{
	for (size_t i = 0; i < sip->listener_count; i++)
		if (sip->listeners[i].transports & TRANSPORT_TLS)
			return true;
	return false;
}

static bool has_host_bits(const struct network *network)
{
	bool is_ipv4 = address_family(&network->base) == AF_INET;
	uint8_t bytes[sizeof(struct in6_addr)] = { 0 };

	inet_pton(is_ipv4 ? AF_INET : AF_INET6, address_host(&network->base).text, bytes);
	for (size_t bit = network->prefix_length; bit < 8 * sizeof(bytes); bit++)
		if (bytes[bit / 8] & 0x80 >> bit % 8)
			return true;
	return false;
}

void trust_rule(const struct item *item)
{
	const struct network *network = item->record;
	unsigned line = xml_line(item->node, "network");
	const char *text = xml_value(item->node, "network");

	if (address_family(&network->base) == AF_UNSPEC)
		return;
	if (network->prefix_length == 0)
		warning(item->problems, line,
		        "<trust> network: " QUOTED
		        " is every address, so anybody may act as any user, without a password",
		        text);
	else if (has_host_bits(network))
		warning(item->problems, line,
		        "<trust> network: " QUOTED " names a host but trusts its whole /%u; leave "
		        "out the prefix, or give the network's own address",
		        text, network->prefix_length);
}

void sip_rule(const struct item *item)
{
	struct sip_config *sip = &item->snapshot->directory.sip;
	const char *blamed = xml_attribute(item->node, "min-se") ? "min-se" : "session-expires";

	if (sip->session_expires && sip->min_se > sip->session_expires)
		problem(item->problems, xml_line(item->node, blamed),
		        "<sip> min-se (%us) is above session-expires (%us); it may be at most that",
		        sip->min_se / SECOND, sip->session_expires / SECOND);
	if (!sip->realm)
		sip->realm = item->snapshot->directory.domain;
	if (listens_for_tls(sip) && !xml_find(item->node->children, "tls"))
		problem(item->problems, item->node->line,
		        "<sip> has a <listen> for tls and no certificate; add <tls "
		        "certificate=\"FILE\"/>");
}

static void check_listener_is_new(const struct item *item, const struct listen_config *listener)
{
	const struct listen_config *earlier = item->snapshot->directory.sip.listeners;

	while (earlier < listener && !takes_port(earlier, listener->transports, &listener->address))
		earlier++;
	if (earlier < listener)
		problem(item->problems, item->node->line,
		        "<listen> on %s duplicates the one on %s; give another address, port or "
		        "transport",
		        address_text(&listener->address).text,
		        address_text(&earlier->address).text);
}

void listen_rule(const struct item *item)
{
	struct listen_config *listener = item->record;
	const struct address *address = &listener->address;
	struct address *advertise = &listener->advertise;

	if (!xml_attribute(item->node, "port"))
		listener->address = address_with_port(
			address, listener->transports == TRANSPORT_TLS ? SIPS_PORT : SIP_PORT);
	if ((listener->transports & STREAM_TRANSPORTS) == STREAM_TRANSPORTS)
		problem(item->problems, xml_line(item->node, "transports"),
		        "<listen> transports: tcp and tls cannot share a port; give tls a <listen> "
		        "of its own");
	check_listener_is_new(item, listener);
	if (!xml_attribute(item->node, "advertise")) {
		*advertise = *address;
		if (address_is_unspecified(address))
			report_unadvertised(item, address);
	} else if (!is_none(address) && !is_none(advertise)) {
		check_advertised(item, advertise,
		                 address_family(advertise) == address_family(address));
		if (address_port(advertise) == 0)
			*advertise = address_with_port(advertise, address_port(address));
	}
}

static const struct address *find_family(const struct host_list *list, const struct address *like)
{
	for (size_t i = 0; i < list->count; i++)
		if (address_family(&list->hosts[i]) == address_family(like))
			return &list->hosts[i];
	return NULL;
}

static void check_range_is_free(const struct item *item, const struct address *host)
{
	const struct sip_config *sip = &item->snapshot->directory.sip;
	const struct media_config *media = &item->snapshot->directory.media;

	for (size_t i = 0; i < sip->listener_count; i++) {
		const struct listen_config *listener = &sip->listeners[i];
		uint16_t port = address_port(&listener->address);
		struct address ours = address_with_port(host, port);

		if (port >= media->first_port && port <= media->last_port &&
		    takes_port(listener, TRANSPORT_UDP, &ours))
			problem(item->problems, xml_line(item->node, "ports"),
			        "<media> ports: %u-%u holds the SIP port of %s; give a range "
			        "without it",
			        media->first_port, media->last_port,
			        address_text(&listener->address).text);
	}
}

void media_rule(const struct item *item)
{
	struct media_config *media = &item->snapshot->directory.media;
	const struct host_list *bound = &item->snapshot->media_hosts;
	const struct host_list *advertised = &item->snapshot->media_advertised;
	const struct xml_attribute *given = xml_attribute(item->node, "advertise");
	bool already_refused = given && *given->value && advertised->count == 0;

	media->interface_count = bound->count;
	for (size_t i = 0; i < bound->count; i++) {
		const struct address *host = &bound->hosts[i];
		const struct address *advertise = find_family(advertised, host);

		media->interfaces[i].address = *host;
		media->interfaces[i].advertise = advertise ? *advertise : *host;
		if (!advertise && !already_refused && address_is_unspecified(host))
			report_unadvertised(item, host);
		check_range_is_free(item, host);
	}
	for (size_t i = 0; bound->count && i < advertised->count; i++)
		check_advertised(item, &advertised->hosts[i],
		                 find_family(bound, &advertised->hosts[i]) != NULL);
}

void admin_rule(const struct item *item)
{
	const struct sip_config *sip = &item->snapshot->directory.sip;
	struct admin_config *admin = &item->snapshot->directory.admin;

	admin->enabled = true;
	if (!is_none(&admin->address) && !address_is_loopback(&admin->address) &&
	    !xml_attribute(item->node, "token"))
		problem(item->problems, xml_line(item->node, "address"),
		        "<admin> on %s needs a token; only a loopback address may go without",
		        address_host(&admin->address).text);
	for (size_t i = 0; i < sip->listener_count; i++)
		if (takes_port(&sip->listeners[i], TRANSPORT_TCP, &admin->address))
			problem(item->problems, xml_line(item->node, "port"),
			        "<admin> port: SIP listens on %s; give another port",
			        address_text(&sip->listeners[i].address).text);
}

/* Listeners that are missing or broken have been reported, and are not held against every user. */
static bool can_send(const struct sip_config *sip, unsigned transport, const struct address *to)
{
	for (size_t i = 0; i < sip->listener_count; i++) {
		const struct listen_config *listener = &sip->listeners[i];

		if (is_none(&listener->address) || listener->transports == 0)
			return true;
		if ((listener->transports & transport) &&
		    (is_none(to) || address_family(to) == address_family(&listener->address)))
			return true;
	}
	return sip->listener_count == 0;
}

/* Of enum transport; 0 if it is unknown. A sips URI means TLS, over TCP (RFC 3261 26.2.2). */
static unsigned transport_of(const struct uri *uri)
{
	bool secure = str_equal(uri->scheme, "sips");

	if (!*uri->transport)
		return secure ? TRANSPORT_TLS : TRANSPORT_UDP;

	int place = keyword_find(transport_names, uri->transport);
	unsigned named = place < 0 ? 0 : 1U << place;
	if (secure)
		return named & STREAM_TRANSPORTS ? TRANSPORT_TLS : 0;
	return named;
}

/* Completes a sentence about the URI; NULL if nothing is wrong. */
static const char *next_hop_fault(const struct sip_config *sip, const struct uri *uri)
{
	unsigned transport = transport_of(uri);
	struct address to = { .v6 = { 0 } }; /* stays "none" for a host name */

	if (!transport)
		return "has an unknown transport; give udp, tcp or tls, and with sips: none";
	if (address_parse(&to, uri->host, uri->port) &&
	    (address_is_unspecified(&to) || address_is_multicast(&to)))
		return "names no single host; give a unicast address";
	if (!can_send(sip, transport, &to))
		return "cannot be reached; add a <listen> of its address family and transport "
		       "(udp, unless it names one)";
	return NULL;
}

void check_next_hop(const struct item *item, const char *attribute_name, const char *next_hop)
{
	struct uri uri;

	if (!uri_parse(&uri, next_hop))
		return;
	const char *fault = next_hop_fault(&item->snapshot->directory.sip, &uri);
	if (fault)
		problem(item->problems, xml_line(item->node, attribute_name),
		        "<%s> %s: " QUOTED " %s", item->node->name, attribute_name, next_hop,
		        fault);
}
