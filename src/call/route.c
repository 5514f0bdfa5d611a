#include "mcptt/call/route.h"

#include <string.h>

#include "mcptt/base/str.h"
#include "mcptt/wire/uri.h"

static bool runs(const struct node *node, enum function function)
{
	return node->functions[function].entry != NULL;
}

static bool is_our_address(const struct directory *directory, const char *host)
{
	struct address address;

	if (!address_parse(&address, host, 0))
		return false;
	for (size_t i = 0; i < directory->sip.listener_count; i++) {
		const struct listen_config *listener = &directory->sip.listeners[i];

		if (address_same_host(&address, &listener->address) ||
		    address_same_host(&address, &listener->advertise))
			return true;
	}
	return false;
}

/* Test tools write our address where the PSI has a domain: sip:participating@127.0.0.1:5060. */
static bool names_psi(const struct directory *directory, const struct string_list *psis,
                      const char *target)
{
	struct uri wanted;
	struct uri psi;

	if (!uri_parse(&wanted, target))
		return false;
	for (size_t i = 0; i < psis->count; i++) {
		if (uri_parse(&psi, psis->items[i]) && str_equal(psi.user, wanted.user) &&
		    (str_equal(psi.host, wanted.host) || is_our_address(directory, wanted.host)))
			return true;
	}
	return false;
}

static bool names_the_server(const struct directory *directory, const char *target)
{
	struct uri uri;

	return uri_parse(&uri, target) && !uri.user[0] &&
	       (str_equal(uri.host, directory->domain) || is_our_address(directory, uri.host));
}

bool route_is_ours(const struct node *node, const char *uri)
{
	const struct directory *directory = node->directory;

	return names_psi(directory, &directory->participating.psis, uri) ||
	       names_psi(directory, &directory->participating.terminating_psis, uri) ||
	       names_psi(directory, &directory->controlling.psis, uri) ||
	       names_the_server(directory, uri);
}

/* Some clients put the group itself in the Request-URI. */
static bool names_group(const struct directory *directory, const struct message *invitation)
{
	return !invitation->is_focus &&
	       (directory_group(directory, invitation->target) ||
	        uri_equal(invitation->target, invitation->info.request_uri));
}

bool route_incoming(enum function *out, const struct node *node, const struct message *invitation)
{
	const struct directory *directory = node->directory;
	const char *target = invitation->target;
	bool participating = names_psi(directory, &directory->participating.psis, target);
	bool controlling = names_psi(directory, &directory->controlling.psis, target);

	if (!participating && !controlling &&
	    names_psi(directory, &directory->participating.terminating_psis, target)) {
		*out = FUNCTION_TERMINATING;
		return true;
	}
	if (!participating && !controlling &&
	    (names_group(directory, invitation) || names_the_server(directory, target))) {
		participating = runs(node, FUNCTION_ORIGINATING);
		controlling = !participating;
	}
	/* At a PSI that both roles share, a user of ours must not get past the participating
	 * checks. */
	if (participating && controlling && !invitation->is_focus)
		participating =
			!invitation->info.calling_user_id ||
			directory_user_by_public_id(directory, invitation->asserted_identity);

	if (participating)
		*out = invitation->is_focus ? FUNCTION_TERMINATING : FUNCTION_ORIGINATING;
	else
		*out = FUNCTION_CONTROLLING;
	return participating || controlling;
}

static int family_of(const char *next_hop)
{
	struct address address;
	struct uri uri;

	return uri_parse(&uri, next_hop) && address_parse(&address, uri.host, 0)
	               ? address_family(&address)
	               : AF_UNSPEC;
}

static const struct peer *peer_of(const struct node *node, const char *id)
{
	struct uri uri;

	return uri_parse(&uri, id) ? directory_peer(node->directory, uri.host) : NULL;
}

static const struct peer *own_peer(const struct node *node)
{
	return directory_peer(node->directory, node->directory->domain);
}

static bool to_peer(struct route *out, const struct peer *peer, enum function function)
{
	if (!peer)
		return false;
	*out = (struct route){
		.function = FUNCTION_GATEWAY,
		.target =
			function == FUNCTION_CONTROLLING ? peer->controlling : peer->participating,
		.next_hop = peer->address,
		.family = family_of(peer->address),
	};
	return out->target != NULL;
}

static bool to_this_server(struct route *out, const struct node *node, enum function function)
{
	*out = (struct route){ .function = function };
	return runs(node, function);
}

/* TS 24.379 11.1.1.3.1.1: a private call is controlled in the caller's system, if that can. */
bool route_to_private_controller(struct route *out, const struct node *node, const char *callee)
{
	return to_this_server(out, node, FUNCTION_CONTROLLING) ||
	       to_peer(out, own_peer(node), FUNCTION_CONTROLLING) ||
	       to_peer(out, peer_of(node, callee), FUNCTION_CONTROLLING);
}

/* An ID that nobody claims goes to our own system's function, which says what is wrong with it. */
static bool to_owner_of(struct route *out, const struct node *node, const char *id,
                        enum function function)
{
	return to_peer(out, peer_of(node, id), function) || to_this_server(out, node, function) ||
	       to_peer(out, own_peer(node), function);
}

bool route_to_group_controller(struct route *out, const struct node *node, const char *group_id)
{
	return (directory_group(node->directory, group_id) &&
	        to_this_server(out, node, FUNCTION_CONTROLLING)) ||
	       to_owner_of(out, node, group_id, FUNCTION_CONTROLLING);
}

bool route_to_controller_at(struct route *out, const struct node *node, const char *psi)
{
	if (names_psi(node->directory, &node->directory->controlling.psis, psi))
		return to_this_server(out, node, FUNCTION_CONTROLLING);
	if (!to_peer(out, peer_of(node, psi), FUNCTION_CONTROLLING))
		return false;
	out->target = psi;
	return true;
}

bool route_to_user(struct route *out, const struct node *node, const char *mcptt_id)
{
	const struct user *user = directory_user(node->directory, mcptt_id);

	if (!user || !to_this_server(out, node, FUNCTION_TERMINATING))
		return to_owner_of(out, node, mcptt_id, FUNCTION_TERMINATING);
	out->family = family_of(user->contact);
	return true;
}

struct route route_to_client(const struct user *user)
{
	return (struct route){
		.function = FUNCTION_GATEWAY,
		.target = user->public_id,
		.next_hop = user->contact,
		.to_client = true,
		.family = family_of(user->contact),
	};
}

struct leg *route_invite(struct node *node, const struct route *route, struct message *invitation,
                         const struct leg_events *events, void *owner)
{
	if (!invitation)
		return NULL;
	invitation->target = arena_strdup(&invitation->arena, route->target);
	invitation->next_hop = arena_strdup(&invitation->arena, route->next_hop);
	invitation->to_client = route->to_client;
	invitation->from_this_server = true;
	return leg_invite(node, route->function, invitation, events, owner);
}
