#include "registrar.h"

#include <string.h>

#include "binding.h"
#include "mcptt/base/str.h"
#include "mcptt/call/call_log.h"
#include "mcptt/directory/access_token.h"
#include "mcptt/wire/uri.h"
#include "role.h"

/* What a REGISTER asks for one client. */
struct wish {
	const struct contact *contact; /* where requests go: the client, or the core */
	const struct contact *client;  /* NULL if a core does not say */
	const char *client_id;
	uint32_t expires;
};

static const struct participating_config *config_of(const struct served_user *user)
{
	return &user->role->node->directory->participating;
}

static struct wish read_wish(const struct served_user *user, const struct message *request,
                             size_t index)
{
	const struct registration *registration = request->registration;
	const struct contact *contact = &registration->contacts[index];
	uint32_t longest = config_of(user)->max_registration / 1000;
	struct wish wish = {
		.contact = contact,
		.client = registration->third_party ? registration->client : contact,
		.client_id = index == 0 ? request->info.client_id : NULL,
		.expires = contact->expires.present ? contact->expires.value : longest,
	};

	/* A core tells us what it has granted, and would not come back sooner. */
	if (!registration->third_party && wish.expires > longest)
		wish.expires = longest;
	if (wish.client && wish.client->expires.present && wish.client->expires.value == 0)
		wish.expires = 0;
	return wish;
}

static bool is_same_client(const struct binding *binding, const struct wish *wish)
{
	if (!binding->registered || !wish->client || (wish->client_id && binding->named))
		return false;
	if (binding->instance && wish->client->instance)
		return str_equal(binding->instance, wish->client->instance);
	return str_equal(binding->contact, wish->client->uri) ||
	       uri_equal(binding->contact, wish->client->uri);
}

static struct binding *find_binding(const struct served_user *user, const struct message *request,
                                    const struct wish *wish)
{
	struct binding *binding = binding_named(user, wish->client_id);

	if (binding)
		return binding;
	LIST_FOREACH (binding, &user->bindings, link) {
		if (is_same_client(binding, wish) || (binding->third_party && !binding->contact &&
		                                      request->registration->third_party))
			return binding;
	}
	/* A client that was installed anew has another ID at the same contact, and takes its place.
	 */
	const struct wish unnamed = { .client = wish->client };
	LIST_FOREACH (binding, &user->bindings, link) {
		if (is_same_client(binding, &unnamed) ||
		    (!binding->registered && !wish->client_id &&
		     address_equal(&binding->source, &request->origin.source)))
			return binding;
	}
	return NULL;
}

static struct refusal check_contacts(const struct served_user *user, const struct message *request)
{
	const struct registration *registration = request->registration;
	size_t newcomers = 0;

	for (size_t i = 0; i < registration->contact_count; i++) {
		struct wish wish = read_wish(user, request, i);
		const struct binding *binding = find_binding(user, request, &wish);

		if (wish.expires && wish.expires < config_of(user)->min_registration / 1000 &&
		    !registration->third_party)
			return REFUSAL(423, "the registration is too brief");
		if (binding && str_equal(binding->call_id, request->sip_call_id) &&
		    registration->cseq < binding->cseq)
			return REFUSAL(400, "a later REGISTER has come already");
		newcomers += !binding && wish.expires;
	}
	return !newcomers || bindings_have_room(user, newcomers) ? PASSED
	                                                         : REFUSAL(486, WARNING_164);
}

/* The URI of the first value of a Path header. */
static const char *first_hop(struct arena *arena, const char *path)
{
	const char *start = strchr(path, '<');

	return start ? arena_copy(arena, start + 1, strcspn(start + 1, ">")) : path;
}

static bool arrived_on_connection(const struct origin *origin)
{
	struct uri flow;

	return uri_parse(&flow, origin->flow) && flow.transport[0] &&
	       !str_equal(flow.transport, "udp");
}

static bool set_destination(struct binding *binding, const struct message *request,
                            const struct wish *wish)
{
	const struct registration *registration = request->registration;
	const struct origin *origin = &request->origin;
	struct sip_destination destination = { .target = wish->contact->uri,
		                               .next_hop = wish->contact->uri };
	struct arena scratch = { 0 };

	if (registration->third_party) {
		destination.target = binding->user->user->public_id;
	} else if (registration->path && origin->trusted) { /* RFC 3327 */
		destination.route = registration->path;
		destination.next_hop = first_hop(&scratch, registration->path);
	} else if (!origin->trusted || origin->behind_nat || arrived_on_connection(origin)) {
		/* What a stranger names could be anybody, and what a client behind NAT names,
		 * nobody. */
		destination.next_hop = origin->flow;
		destination.is_flow = true;
	}
	bool set = !scratch.failed && binding_set_destination(binding, &destination, origin);
	arena_free(&scratch);
	return set;
}

static void set_expiry(struct binding *binding, uint32_t seconds)
{
	binding->registered_until = loop_now() + (uint64_t)seconds * 1000;
	timer_start(&binding->registration_expiry, (uint64_t)seconds * 1000);
}

static bool record(struct binding *binding, const struct message *request, const struct wish *wish)
{
	binding->registered = true;
	binding->third_party = request->registration->third_party;
	binding->cseq = request->registration->cseq;
	set_expiry(binding, wish->expires);
	if (wish->client && !(str_replace(&binding->contact, wish->client->uri) &&
	                      str_replace(&binding->instance, wish->client->instance)))
		return false;
	return str_replace(&binding->call_id, request->sip_call_id) &&
	       set_destination(binding, request, wish) && binding_name(binding, wish->client_id);
}

/* A refresh without a token keeps what the client has; one that drops the feature tags logs it off.
 */
static void update_authorisation(struct binding *binding, const struct message *request,
                                 const struct wish *wish, bool is_new)
{
	const struct served_user *user = binding->user;
	bool tags_dropped =
		wish->client && binding->had_feature_tags && !wish->client->has_feature_tags;

	if (wish->client)
		binding->had_feature_tags = wish->client->has_feature_tags;
	if (request->access_token ||
	    (is_new && !user->user->disabled &&
	     !access_token_required(user->role->node->directory, user->user)))
		binding_authorise(binding);
	else if (tags_dropped)
		binding_log_off(binding, "the feature tags were withdrawn");
}

static struct refusal grant(struct served_user *user, const struct message *request,
                            const struct wish *wish)
{
	struct binding *binding = find_binding(user, request, wish);
	/* With another Call-ID the client has started anew (RFC 3261 10.2). */
	bool is_new = !binding || !str_equal(binding->call_id, request->sip_call_id);

	if (wish->expires == 0) {
		if (binding)
			binding_unregister(binding, "it unregistered");
		return PASSED;
	}
	/* Checked before, but granting one contact can change what the next one matches. */
	if (!binding && !bindings_have_room(user, 1))
		return REFUSAL(486, WARNING_164);
	if (!binding)
		binding = binding_new(user);
	if (!binding)
		return REFUSAL_NO_MEMORY;
	if (!record(binding, request, wish)) {
		binding_unregister(binding, "out of memory");
		return REFUSAL_NO_MEMORY;
	}
	update_authorisation(binding, request, wish, is_new);
	return PASSED;
}

static void unregister_all(struct served_user *user)
{
	while (!LIST_EMPTY(&user->bindings))
		binding_unregister(LIST_FIRST(&user->bindings), "it unregistered");
}

/* A core that encloses nothing speaks for all the user's clients. False if it has none yet. */
static bool refresh_all(struct served_user *user, uint32_t seconds)
{
	struct binding *binding;
	bool any = false;

	LIST_FOREACH (binding, &user->bindings, link) {
		if (binding->third_party)
			set_expiry(binding, seconds);
		any |= binding->third_party;
	}
	return any;
}

static struct refusal apply(struct served_user *user, const struct message *request)
{
	const struct registration *registration = request->registration;
	struct refusal refusal = PASSED;

	if (registration->remove_all)
		unregister_all(user);
	if (registration->contact_count == 0)
		return PASSED;

	struct wish first = read_wish(user, request, 0);
	if (registration->third_party && !first.client && !first.client_id) {
		if (first.expires == 0)
			unregister_all(user);
		if (first.expires == 0 ||
		    (!request->access_token && refresh_all(user, first.expires)))
			return PASSED;
	}
	refusal = check_contacts(user, request);
	if (!refusal.status && request->access_token && first.expires)
		refusal = binding_check_token(user, request);
	for (size_t i = 0; !refusal.status && i < registration->contact_count; i++) {
		struct wish wish = read_wish(user, request, i);

		refusal = grant(user, request, &wish);
	}
	return refusal;
}

/* RFC 3261 10.3: all that the user has registered here. */
static void list_contacts(struct message *response, struct registration *registration,
                          const struct served_user *user)
{
	struct contact *contacts =
		arena_alloc(&response->arena, user->user->max_clients * sizeof(*contacts));
	const struct binding *binding;
	uint64_t now = loop_now();

	registration->contacts = contacts;
	LIST_FOREACH (binding, &user->bindings, link) {
		if (!contacts || !binding->registered || binding->third_party ||
		    binding->registered_until <= now)
			continue;
		contacts[registration->contact_count++] = (struct contact){
			.uri = arena_strdup(&response->arena, binding->contact),
			.instance = arena_strdup(&response->arena, binding->instance),
			.expires = { true,
			             (uint32_t)((binding->registered_until - now + 999) / 1000) },
		};
	}
}

static struct message *respond(const struct served_user *user, const struct message *request)
{
	const struct registration *asked = request->registration;
	struct message *response = message_new(200);
	struct registration *granted =
		response ? arena_alloc(&response->arena, sizeof(*granted)) : NULL;

	if (!granted)
		return response;
	message_borrow(response, request);
	response->registration = granted;
	if (asked->third_party)
		*granted = (struct registration){ .contacts = asked->contacts,
			                          .contact_count = asked->contact_count };
	else
		list_contacts(response, granted, user);
	granted->path = request->origin.trusted ? asked->path : NULL;
	if (asked->contact_count)
		response->expires = (struct seconds){ true, read_wish(user, request, 0).expires };
	if (request->access_token && bindings_authorised(user) > 1)
		response->info.multiple_devices_ind = INDICATION_TRUE;
	return response;
}

void registrar_take(struct served_user *user, struct leg *leg, const struct message *request)
{
	struct refusal refusal = apply(user, request);

	if (!refusal.status) {
		leg_close(leg, respond(user, request));
		return;
	}

	struct message *response = refusal_message(refusal);
	if (response && refusal.status == 423)
		response->expires =
			(struct seconds){ true, config_of(user)->min_registration / 1000 };
	call_log_refused(request, response);
	leg_close(leg, response);
}
