#include "mcptt/base/address.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>

#include "mcptt/base/str.h"

static struct address make_v4(const void *host, uint16_t port)
{
	struct address address;

	memset(&address, 0, sizeof(address));
	address.v4.sin_family = AF_INET;
	address.v4.sin_port = htons(port);
	memcpy(&address.v4.sin_addr, host, sizeof(address.v4.sin_addr));
	return address;
}

/* A mapped address would slip past every check that is made on its IPv4 form. */
static struct address make_v6(const struct in6_addr *host, uint16_t port)
{
	struct address address;

	if (IN6_IS_ADDR_V4MAPPED(host))
		return make_v4(&host->s6_addr[12], port);
	memset(&address, 0, sizeof(address));
	address.v6.sin6_family = AF_INET6;
	address.v6.sin6_port = htons(port);
	address.v6.sin6_addr = *host;
	return address;
}

bool address_parse(struct address *out, const char *host, uint16_t port)
{
	char bare[INET6_ADDRSTRLEN];
	struct in_addr v4;
	struct in6_addr v6;
	size_t length = strlen(host);

	if (inet_pton(AF_INET, host, &v4) == 1) {
		*out = make_v4(&v4, port);
		return true;
	}
	if (length > 2 && length - 2 < sizeof(bare) && host[0] == '[' && host[length - 1] == ']') {
		memcpy(bare, host + 1, length - 2);
		bare[length - 2] = '\0';
		host = bare;
	}
	if (inet_pton(AF_INET6, host, &v6) != 1)
		return false;
	*out = make_v6(&v6, port);
	return true;
}

struct address address_from_sockaddr(const struct sockaddr *sockaddr)
{
	const struct sockaddr_in *v4 = (const void *)sockaddr;
	const struct sockaddr_in6 *v6 = (const void *)sockaddr;

	if (sockaddr->sa_family == AF_INET)
		return make_v4(&v4->sin_addr, ntohs(v4->sin_port));
	if (sockaddr->sa_family == AF_INET6)
		return make_v6(&v6->sin6_addr, ntohs(v6->sin6_port));
	return (struct address){ .v6 = { 0 } };
}

struct address address_with_port(const struct address *address, uint16_t port)
{
	struct address result = *address;

	if (address_family(address) == AF_INET)
		result.v4.sin_port = htons(port);
	else if (address_family(address) == AF_INET6)
		result.v6.sin6_port = htons(port);
	return result;
}

int address_family(const struct address *address)
{
	return address->any.sa_family;
}

uint16_t address_port(const struct address *address)
{
	return ntohs(address_family(address) == AF_INET6 ? address->v6.sin6_port
	                                                 : address->v4.sin_port);
}

socklen_t address_length(const struct address *address)
{
	return address_family(address) == AF_INET6 ? sizeof(address->v6) : sizeof(address->v4);
}

static const uint8_t *host_bytes(const struct address *address)
{
	if (address_family(address) == AF_INET6)
		return address->v6.sin6_addr.s6_addr;
	return (const uint8_t *)&address->v4.sin_addr;
}

static unsigned host_bits(const struct address *address)
{
	return address_family(address) == AF_INET6 ? 128 : 32;
}

bool address_same_host(const struct address *a, const struct address *b)
{
	return address_family(a) == address_family(b) &&
	       memcmp(host_bytes(a), host_bytes(b), host_bits(a) / 8) == 0;
}

bool address_equal(const struct address *a, const struct address *b)
{
	return address_same_host(a, b) && address_port(a) == address_port(b);
}

bool address_is_unspecified(const struct address *address)
{
	if (address_family(address) == AF_INET6)
		return IN6_IS_ADDR_UNSPECIFIED(&address->v6.sin6_addr);
	return address_family(address) == AF_INET && address->v4.sin_addr.s_addr == INADDR_ANY;
}

bool address_is_multicast(const struct address *address)
{
	uint32_t v4 = ntohl(address->v4.sin_addr.s_addr);

	if (address_family(address) == AF_INET6)
		return IN6_IS_ADDR_MULTICAST(&address->v6.sin6_addr);
	return address_family(address) == AF_INET && (IN_MULTICAST(v4) || v4 == INADDR_BROADCAST);
}

bool address_is_loopback(const struct address *address)
{
	if (address_family(address) == AF_INET6)
		return IN6_IS_ADDR_LOOPBACK(&address->v6.sin6_addr);
	return address_family(address) == AF_INET && host_bytes(address)[0] == IN_LOOPBACKNET;
}

/* Returns the end. inet_ntop() would take a whole sprintf() for IPv4. */
static char *put_host(char *out, const struct address *address)
{
	const uint8_t *bytes = host_bytes(address);

	if (address_family(address) == AF_UNSPEC)
		return stpcpy(out, "none");
	if (address_family(address) == AF_INET6)
		return out + strlen(inet_ntop(AF_INET6, bytes, out, INET6_ADDRSTRLEN));
	for (size_t i = 0; i < sizeof(struct in_addr); i++)
		out = str_put_u32(stpcpy(out, i ? "." : ""), bytes[i]);
	return out;
}

struct address_text address_host(const struct address *address)
{
	struct address_text host;

	*put_host(host.text, address) = '\0';
	return host;
}

struct address_text address_text(const struct address *address)
{
	struct address_text result;
	bool v6 = address_family(address) == AF_INET6;
	char *end = put_host(stpcpy(result.text, v6 ? "[" : ""), address);

	*str_put_u32(stpcpy(end, v6 ? "]:" : ":"), address_port(address)) = '\0';
	return result;
}

bool network_parse(struct network *out, const char *text)
{
	char host[INET6_ADDRSTRLEN + 2];
	size_t length = strcspn(text, "/");
	struct address base;

	if (length >= sizeof(host))
		return false;
	memcpy(host, text, length);
	host[length] = '\0';
	if (!address_parse(&base, host, 0))
		return false;

	uint32_t bits = host_bits(&base);
	const char *prefix = text + length + 1;
	if (text[length] == '/' && !str_to_u32(prefix, strlen(prefix), bits, &bits))
		return false;
	*out = (struct network){ .base = base, .prefix_length = bits };
	return true;
}

bool network_contains(const struct network *network, const struct address *address)
{
	const uint8_t *base = host_bytes(&network->base);
	const uint8_t *host = host_bytes(address);
	unsigned whole = network->prefix_length / 8;
	unsigned rest = network->prefix_length % 8;

	if (address_family(address) != address_family(&network->base) ||
	    memcmp(base, host, whole) != 0)
		return false;
	return rest == 0 || (base[whole] ^ host[whole]) >> (8 - rest) == 0;
}
