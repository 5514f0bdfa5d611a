/* Our SIP sockets, and the choice among them. */
#pragma once

#include "mcptt/wire/uri.h"
#include "stack_private.h"

/* Where a dialog's messages leave from. */
struct local_end {
	const struct listen_config *listener;
	enum transport transport;
};

/* The name that makes nta send from one listener's sockets: TPTAG_IDENT. */
const char *listener_ident(const struct sip_stack *stack, const struct listen_config *listener);

const char *transport_name(enum transport transport);
enum transport transport_of(const struct uri *uri);

int listeners_open(struct sip_stack *stack);
/* Whether the host is an address that we listen on or advertise. */
bool listeners_have_host(const struct sip_stack *stack, const char *host);
bool listeners_have_transport(const struct sip_stack *stack, const char *name);
/* The end at which a message arrived. */
struct local_end listeners_end_of(const struct sip_stack *stack, const tport_t *tport);
/* The end from which to reach a URI; false if we have none of its family and transport. */
bool listeners_end_towards(struct local_end *out, const struct sip_stack *stack,
                           const char *next_hop);
/* The address that the kernel would send from. No packet is sent. */
int route_source(struct address *out, const struct address *destination);
