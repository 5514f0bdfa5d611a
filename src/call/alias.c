#include "mcptt/call/alias.h"

#include <stdlib.h>

#include "mcptt/call/call_type.h"
#include "mcptt/wire/uri.h"

#define NO_HOLDER REFUSAL(403, WARNING_145)
#define OWNER_AWAY REFUSAL(480, "the owner of the functional alias does not say who holds it")

struct resolution {
	struct leg *call;
	struct leg *fetch;
	const struct message *invitation;
	alias_resolved *resolved;
	void *owner;
};

bool route_to_alias_owner(struct route *out, const struct node *node, const char *alias_id)
{
	*out = (struct route){ .function = FUNCTION_CONTROLLING };
	return (node->directory->controlling.enabled &&
	        directory_alias(node->directory, alias_id)) ||
	       route_to_group_controller(out, node, alias_id);
}

struct message *alias_request(enum method method, const char *psi, const char *alias_id,
                              const char *user_id)
{
	struct message *request = message_request(method, psi);

	if (!request)
		return NULL;
	request->event = EVENT_PRESENCE;
	request->expires = EXPIRES_NEVER;
	request->info.request_uri = arena_strdup(&request->arena, alias_id);
	request->info.calling_user_id = arena_strdup(&request->arena, user_id);
	return request;
}

/* We write a tuple for each user. The filter of 9A.3.2.2 suggests one for the alias. */
const char *alias_listed_user(const struct pidf *pidf, const struct pidf_tuple *tuple,
                              const struct pidf_affiliation *listed)
{
	return uri_equal(tuple->id, pidf->entity) ? listed->user : tuple->id;
}

bool call_is_to_alias(const struct message *invitation)
{
	enum call_type type = call_type_of(invitation);

	return invitation->info.call_to_functional_alias_ind == INDICATION_TRUE &&
	       (type == CALL_PRIVATE || type == CALL_FIRST_TO_ANSWER);
}

struct message *alias_redirection(const char *alias_id, const char *holder)
{
	struct message *response = message_refusal(300, NULL, "the alias's holder is to be called");

	if (!response)
		return NULL;
	response->names_holder = true;
	response->info.request_uri = arena_strdup(&response->arena, holder);
	response->info.called_functional_alias = arena_strdup(&response->arena, alias_id);
	return response;
}

bool alias_is_redirection(const struct message *invitation, const struct message *response)
{
	return response->status == 300 && response->info.request_uri &&
	       call_is_to_alias(invitation) && call_type_of(invitation) == CALL_PRIVATE;
}

static void destroy(struct resolution *resolution)
{
	leg_close(resolution->fetch, message_new(200));
	message_unref(resolution->invitation);
	free(resolution);
}

static void add_holders(struct message *invitation, const struct pidf *pidf,
                        const struct pidf_tuple *tuple)
{
	struct resource_list *list = &invitation->recipients;
	struct uri uri;

	for (size_t i = 0; i < tuple->count && list->count < ALIAS_MAX_CALLED; i++) {
		const struct pidf_affiliation *listed = &tuple->affiliations[i];
		const char *user = alias_listed_user(pidf, tuple, listed);
		bool holds = !listed->alias_status || listed->alias_status == ALIAS_ACTIVATED;

		if (holds && uri_parse(&uri, user) &&
		    !uri_equal(user, invitation->info.calling_user_id))
			list->uris[list->count++] = arena_strdup(&invitation->arena, user);
	}
}

static struct refusal readdress(struct message *invitation, const struct pidf *pidf)
{
	struct resource_list *list = &invitation->recipients;
	const char *alias_id = call_sole_recipient(invitation);

	invitation->info.call_to_functional_alias_ind = INDICATION_ABSENT;
	invitation->info.called_functional_alias = alias_id;
	list->count = 0;
	list->uris = arena_alloc(&invitation->arena, ALIAS_MAX_CALLED * sizeof(*list->uris));
	if (!pidf->of_aliases || !uri_equal(pidf->entity, alias_id))
		return NO_HOLDER;
	for (size_t i = 0; list->uris && i < pidf->count; i++)
		add_holders(invitation, pidf, &pidf->tuples[i]);
	if (invitation->arena.failed)
		return REFUSAL_NO_MEMORY;
	return list->count ? PASSED : NO_HOLDER;
}

static void fetch_answered(void *owner, const struct message *response)
{
	(void)owner;
	(void)response;
}

static void fetch_notified(void *owner, const struct message *state)
{
	struct resolution *resolution = owner;

	if (!state->presence)
		return;

	struct message *invitation = message_derive(resolution->invitation);
	struct refusal refusal =
		invitation ? readdress(invitation, state->presence) : REFUSAL_NO_MEMORY;
	if (refusal.status)
		leg_refuse(resolution->call, resolution->invitation, refusal);
	else
		resolution->resolved(resolution->owner, resolution->call, invitation);
	message_unref(invitation);
	destroy(resolution);
}

static void fetch_closed(void *owner, const struct message *reason)
{
	struct resolution *resolution = owner;
	bool unknown = reason->status == 403 || reason->status == 404;

	resolution->fetch = NULL;
	leg_refuse(resolution->call, resolution->invitation, unknown ? NO_HOLDER : OWNER_AWAY);
	destroy(resolution);
}

static void call_closed(void *owner, const struct message *reason)
{
	(void)reason;
	destroy(owner);
}

struct refusal alias_resolve(struct node *node, const char *psi, struct leg *leg,
                             const struct message *invitation, alias_resolved *resolved,
                             void *owner)
{
	static const struct leg_events call_events = { .closed = call_closed };
	static const struct leg_events fetch_events = { .answered = fetch_answered,
		                                        .notified = fetch_notified,
		                                        .closed = fetch_closed };
	const char *alias_id = call_sole_recipient(invitation);
	struct route route;

	if (!alias_id || !route_to_alias_owner(&route, node, alias_id))
		return NO_HOLDER;

	struct resolution *resolution = malloc(sizeof(*resolution));
	if (!resolution)
		return REFUSAL_NO_MEMORY;
	*resolution = (struct resolution){ leg, NULL, message_ref(invitation), resolved, owner };

	struct message *request =
		alias_request(METHOD_SUBSCRIBE, psi, alias_id, invitation->info.calling_user_id);
	if (request) {
		request->expires.value = 0;
		request->tuple_filter = request->info.request_uri;
	}
	resolution->fetch = route_open(node, &route, 1, request, &fetch_events, resolution);
	if (!resolution->fetch) {
		destroy(resolution);
		return REFUSAL_NO_MEMORY;
	}
	leg_accept(leg, &call_events, resolution);
	return PASSED;
}
