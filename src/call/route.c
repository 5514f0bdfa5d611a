#include "mcptt/call/route.h"

#include "mcptt/base/str.h"
#include "mcptt/wire/uri.h"
#include "psi.h"

static bool runs(const struct node *node, enum function function)
{
	return node->functions[function].entry != NULL;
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

struct route route_over_sip(const struct sip_destination *destination)
{
	return (struct route){ .function = FUNCTION_GATEWAY,
		               .destination = *destination,
		               .family = family_of(destination->next_hop) };
}

const char *route_dialled_id(const struct node *node, struct arena *arena, const char *target)
{
	struct uri_key key;
	struct uri uri;

	if (!uri_parse(&uri, target) || !uri.user[0] || !uri_key(&key, target))
		return NULL;
	if (!psi_is_our_host(node->directory, uri.host))
		return arena_strdup(arena, key.text);

	const char *id = arena_printf(arena, "sip:%s@%s", uri.user, node->directory->domain);
	return uri_parse(&uri, id) ? id : NULL;
}

bool route_is_in_our_domain(const struct node *node, const char *id)
{
	struct uri uri;

	return uri_parse(&uri, id) && str_equal_nocase(uri.host, node->directory->domain);
}

enum mutual_aid route_mutual_aid(const struct node *node, const char *group_id)
{
	const struct peer *peer = peer_of(node, group_id);

	return peer ? peer->mutual_aid : MUTUAL_AID_NONE;
}

static const char *psi_of(const struct peer *peer, enum function function)
{
	if (function == FUNCTION_NON_CONTROLLING)
		return peer->non_controlling;
	return function == FUNCTION_CONTROLLING ? peer->controlling : peer->participating;
}

static bool to_peer(struct route *out, const struct peer *peer, enum function function)
{
	if (!peer)
		return false;
	*out = route_over_sip(&(struct sip_destination){ .target = psi_of(peer, function),
	                                                 .next_hop = peer->address });
	out->peer = peer;
	return out->destination.target != NULL;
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
	if (psi_is_among(node->directory, &node->directory->controlling.psis, psi))
		return to_this_server(out, node, FUNCTION_CONTROLLING);
	if (!to_peer(out, peer_of(node, psi), FUNCTION_CONTROLLING))
		return false;
	out->destination.target = psi;
	return true;
}

bool route_to_non_controller(struct route *out, const struct node *node, const char *group_id)
{
	if (directory_group(node->directory, group_id))
		return to_this_server(out, node, FUNCTION_NON_CONTROLLING);
	return route_mutual_aid(node, group_id) &&
	       to_peer(out, peer_of(node, group_id), FUNCTION_NON_CONTROLLING);
}

bool route_to_user(struct route *out, const struct node *node, const char *mcptt_id)
{
	const struct user *user = directory_user(node->directory, mcptt_id);

	if (!user || !directory_serves(node->directory, user) ||
	    !to_this_server(out, node, FUNCTION_TERMINATING))
		return to_owner_of(out, node, mcptt_id, FUNCTION_TERMINATING);
	node->locate_user(node->functions[FUNCTION_TERMINATING].role, user, out);
	return true;
}

/* A binding may be gone by the time the request is sent. */
static struct sip_destination copy_destination(struct arena *arena,
                                               struct sip_destination destination)
{
	destination.target = arena_strdup(arena, destination.target);
	destination.to = arena_strdup(arena, destination.to);
	destination.next_hop = arena_strdup(arena, destination.next_hop);
	destination.route = arena_strdup(arena, destination.route);
	destination.user_id = arena_strdup(arena, destination.user_id);
	return destination;
}

static void add_branches(struct message *request, const struct route *routes, size_t count)
{
	struct route *branches = arena_alloc(&request->arena, count * sizeof(*branches));

	for (size_t i = 0; branches && i < count; i++) {
		branches[i] = routes[i];
		branches[i].destination = copy_destination(&request->arena, routes[i].destination);
	}
	request->branches = branches;
	request->branch_count = count;
}

/* What is for a radio's client is for the IWF, unless it comes from there. */
static enum function next_function(const struct node *node, const struct route *route)
{
	const struct user *user =
		runs(node, FUNCTION_IWF) && route->function == FUNCTION_GATEWAY &&
				!route->destination.plain
			? directory_user(node->directory, route->destination.user_id)
			: NULL;

	return user && user->radio ? FUNCTION_IWF : route->function;
}

struct leg *route_open(struct node *node, const struct route *routes, size_t count,
                       struct message *request, const struct leg_events *events, void *owner)
{
	if (!request)
		return NULL;
	request->from_this_server = true;
	if (count > 1) {
		add_branches(request, routes, count);
		return leg_invite(node, FUNCTION_FORK, request, events, owner);
	}
	request->destination = copy_destination(&request->arena, routes->destination);
	if (routes->answer_mode)
		request->answer_mode = routes->answer_mode;
	return leg_invite(node, next_function(node, routes), request, events, owner);
}
