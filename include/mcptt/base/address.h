/* Numeric IPv4 and IPv6 addresses, with a port, and networks. Nothing here asks the DNS. */
#pragma once

#include <netinet/in.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/socket.h>

/*
 * A zeroed address is "none". Those made by these functions have no stray bytes, so they can be
 * keys of a table.
 */
struct address {
	union {
		struct sockaddr any;
		struct sockaddr_in v4;
		struct sockaddr_in6 v6;
	};
};

struct network {
	struct address base;
	unsigned prefix_length;
};

/* Returned by value, so that `address_text(&a).text` can be an argument. */
struct address_text {
	char text[INET6_ADDRSTRLEN + sizeof("[]:65535")];
};

/* IPv6 may stand in brackets. An IPv4-mapped IPv6 address becomes the IPv4 one. */
bool address_parse(struct address *out, const char *host, uint16_t port);
/* From what the kernel gave; "none" for other families. */
struct address address_from_sockaddr(const struct sockaddr *sockaddr);
struct address address_with_port(const struct address *address, uint16_t port);

int address_family(const struct address *address); /* AF_UNSPEC for "none" */
uint16_t address_port(const struct address *address);
socklen_t address_length(const struct address *address);

bool address_equal(const struct address *a, const struct address *b);
bool address_same_host(const struct address *a, const struct address *b);
bool address_is_unspecified(const struct address *address); /* 0.0.0.0 or :: */
bool address_is_multicast(const struct address *address);   /* or the IPv4 broadcast address */
bool address_is_loopback(const struct address *address);

struct address_text address_host(const struct address *address); /* 127.0.0.1 or ::1 */
struct address_text address_text(const struct address *address); /* 127.0.0.1:5060 or [::1]:5060 */

/* "10.0.0.0/8", "fd00::/8", or a single address. */
bool network_parse(struct network *out, const char *text);
bool network_contains(const struct network *network, const struct address *address);
