/* Where a request goes next: to a function of this server, to a peer, or to a client. */
#pragma once

#include <stdbool.h>

#include "mcptt/call/leg.h"
#include "mcptt/call/refusal.h"

struct route {
	enum function function;
	struct sip_destination destination; /* empty within this server */
	const struct peer *peer;            /* NULL unless it leads to one */
	enum answer_mode answer_mode; /* what this client is told, in place of the request's */
	/* Of the party at the far end, as far as we know. */
	int family; /* or AF_UNSPEC */
	bool behind_nat;
	struct dock *dock; /* if it is in a pre-established session of ours */
};

/*
 * TS 24.379 6.3.1: the function of ours that a request from outside is for. Refuses one that is for
 * none, or for one that its sender may not address.
 */
struct refusal route_incoming(enum function *out, const struct node *node,
                              const struct message *request);
/* Whether the URI is a PSI of ours, or just our address or domain. */
bool route_is_ours(const struct node *node, const char *uri);

/* Whether an INVITE asks for a pre-established session. */
bool route_is_pre_establishing(const struct node *node, const struct message *invitation);

/* The ID that a phone has dialled, which may have our address for our domain. NULL if it is none.
 */
const char *route_dialled_id(const struct node *node, struct arena *arena, const char *target);

bool route_is_in_our_domain(const struct node *node, const char *id);
/* What has been agreed with the system that the group's ID is in. */
enum mutual_aid route_mutual_aid(const struct node *node, const char *group_id);

/* Each is false if there is no way. */
bool route_to_private_controller(struct route *out, const struct node *node, const char *callee);
bool route_to_group_controller(struct route *out, const struct node *node, const char *group_id);
/* To the controlling function that a 302 names. */
bool route_to_controller_at(struct route *out, const struct node *node, const char *psi);
/* To the owner of a constituent group. False without an agreement on mutual aid, too. */
bool route_to_non_controller(struct route *out, const struct node *node, const char *group_id);
/* To the participating function that serves the user. */
bool route_to_user(struct route *out, const struct node *node, const char *mcptt_id);
struct route route_over_sip(const struct sip_destination *destination);

/*
 * Addresses the request and opens a leg with it, as leg_invite() does. With several routes it goes
 * down all of them, and the leg stays with the first to accept.
 */
struct leg *route_open(struct node *node, const struct route *routes, size_t count,
                       struct message *request, const struct leg_events *events, void *owner);
