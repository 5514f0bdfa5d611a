/* Where a request outside a dialog goes. Plain values, so that a binding can keep them. */
#pragma once

#include <stdbool.h>

struct sip_destination {
	const char *target;   /* Request-URI */
	const char *to;       /* NULL: the same */
	const char *next_hop; /* a sip URI, with its transport */
	const char *route;    /* the value of a Route header (RFC 3327), or NULL */
	/*
	 * `next_hop` is where the client's registration came from (sip_received_flow()). The whole
	 * dialog stays on that flow, whatever Contact says, and no new connection is opened to it.
	 */
	bool is_flow;
	bool plain; /* no MCPTT client: a request asks for no feature tags, and names no service */
	/* The client's MCPTT ID: the one user who may act in the dialog. NULL for a peer. */
	const char *user_id;
	struct sip_login *login; /* on whose behalf a user agent sends; may be NULL */
};
