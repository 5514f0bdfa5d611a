/* Where an invitation goes next: to a function of this server, to a peer, or to a client. */
#pragma once

#include <stdbool.h>

#include "mcptt/call/leg.h"
#include "mcptt/call/refusal.h"

struct route {
	enum function function;
	const char *target;   /* the PSI, or the client's public identity */
	const char *next_hop; /* NULL within this server */
	bool to_client;
	int family; /* of the party at the far end, as far as we know; else AF_UNSPEC */
};

/*
 * TS 24.379 6.3.1: the function of ours that a request from outside is for. Refuses one that is for
 * none, or for one that its sender may not address.
 */
struct refusal route_incoming(enum function *out, const struct node *node,
                              const struct message *request);
/* Whether the URI is a PSI of ours, or just our address or domain. */
bool route_is_ours(const struct node *node, const char *uri);

/* Each is false if there is no way. */
bool route_to_private_controller(struct route *out, const struct node *node, const char *callee);
bool route_to_group_controller(struct route *out, const struct node *node, const char *group_id);
/* To the controlling function that a 302 names. */
bool route_to_controller_at(struct route *out, const struct node *node, const char *psi);
/* To the participating function that serves the user. */
bool route_to_user(struct route *out, const struct node *node, const char *mcptt_id);
struct route route_to_client(const struct user *user);

/* Addresses the invitation and opens a leg with it, as leg_invite() does. */
struct leg *route_invite(struct node *node, const struct route *route, struct message *invitation,
                         const struct leg_events *events, void *owner);
