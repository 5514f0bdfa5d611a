#include "reach.h"

#include "affiliation.h"
#include "binding.h"
#include "mcptt/base/str.h"

static struct route to_client(const struct user *user, struct sip_destination destination,
                              enum answer_setting setting)
{
	bool manual = setting ? setting == ANSWER_SETTING_MANUAL : user->manual_answer;

	destination.to = user->public_id;
	destination.user_id = user->id;

	struct route route = route_over_sip(&destination);
	route.answer_mode = manual ? ANSWER_MODE_MANUAL : ANSWER_MODE_AUTO;
	return route;
}

static struct route to_configured_contact(const struct user *user, enum answer_setting setting)
{
	return to_client(
		user,
		(struct sip_destination){ .target = user->public_id, .next_hop = user->contact },
		setting);
}

/* The registration through which a client that has only published is reached, if there is one. */
static const struct binding *core_registration(const struct served_user *user)
{
	const struct binding *binding;

	LIST_FOREACH (binding, &user->bindings, link) {
		if (binding->third_party)
			return binding;
	}
	return NULL;
}

struct route reach_binding(const struct binding *binding)
{
	const struct user *user = binding->user->user;
	const struct binding *way =
		binding->registered ? binding : core_registration(binding->user);

	if (!way && user->contact && !binding->is_flow)
		return to_configured_contact(user, binding->answer_mode);
	if (!way)
		way = binding;

	const struct sip_destination destination = { .target = way->target,
		                                     .next_hop = way->next_hop,
		                                     .route = way->path,
		                                     .is_flow = way->is_flow };
	struct route route = to_client(user, destination, binding->answer_mode);
	route.behind_nat = way->behind_nat;
	return route;
}

/* Clients behind one core are reached by one request, which the core forks. */
static void add_route(struct routes *routes, struct route route)
{
	for (size_t i = 0; i < routes->count; i++) {
		const struct sip_destination *known = &routes->items[i].destination;

		if (str_equal(known->target, route.destination.target) &&
		    str_equal(known->next_hop, route.destination.next_hop) &&
		    str_equal(known->route, route.destination.route))
			return;
	}
	if (routes->count < ROUTES_MAX)
		routes->items[routes->count++] = route;
}

static void add_bindings(struct routes *routes, const struct served_user *user,
                         const char *group_id)
{
	const struct binding *binding;

	LIST_FOREACH (binding, &user->bindings, link) {
		if (binding->authorised &&
		    (!group_id || affiliation_at_client(user, binding->client_id, group_id)))
			add_route(routes, reach_binding(binding));
	}
}

void reach_clients(struct routes *out, const struct served_user *user, const char *group_id)
{
	out->count = 0;
	if (group_id && affiliation_is_declined(user, group_id))
		return;
	add_bindings(out, user, group_id);
	/*
	 * The group's owner may know of an affiliation that we do not: its own, or from before a
	 * restart.
	 */
	if (out->count == 0)
		add_bindings(out, user, NULL);
	if (out->count == 0 && user->user->contact)
		add_route(out, to_configured_contact(user->user, ANSWER_SETTING_ABSENT));
}

void reach_locate_user(void *role, const struct user *user, struct route *route)
{
	const struct served_user *served = served_user_find(role, user->id);
	struct routes clients;

	clients.count = 0;
	if (served)
		reach_clients(&clients, served, NULL);
	route->family = (clients.count ? clients.items[0]
	                               : to_configured_contact(user, ANSWER_SETTING_ABSENT))
	                        .family;
	for (size_t i = 0; i < clients.count; i++)
		route->behind_nat |= clients.items[i].behind_nat;
}
