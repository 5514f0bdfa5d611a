#include "registrar.h"

#include <string.h>

#include "mcptt/base/log.h"
#include "mcptt/base/str.h"
#include "mcptt/call/call_log.h"
#include "mcptt/wire/uri.h"
#include "role.h"
#include "wish.h"

enum {
	/* Of a user's registrations that are not authorised. Those of one REGISTER always fit. */
	UNAUTHORISED_MAX = REGISTRATION_MAX_CONTACTS
};

static const struct participating_config *config_of(const struct served_user *user)
{
	return &user->role->node->directory->participating;
}

/* A plain registration asks for nothing, though it may be given an authorisation. */
static bool asks_for_authorisation(const struct served_user *user, const struct message *request,
                                   const struct wish *wish)
{
	if (!wish->expires || user->user->disabled)
		return false;
	return request->access_token || (wish->client_id && !served_user_needs_token(user));
}

static struct refusal check_contacts(const struct served_user *user, const struct message *request,
                                     const struct wishes *wishes)
{
	const struct registration *registration = request->registration;

	for (size_t i = 0; i < wishes->count; i++) {
		const struct wish *wish = &wishes->items[i];

		if (wish->expires && wish->expires < config_of(user)->min_registration / 1000 &&
		    !registration->third_party)
			return REFUSAL(423, "the registration is too brief");
		if (wish->binding && str_equal(wish->binding->call_id, request->sip_call_id) &&
		    registration->cseq < wish->binding->cseq)
			return REFUSAL(400, "a later REGISTER has come already");
	}
	return PASSED;
}

/* TS 24.379 7.3.2 */
static struct refusal check_authorisation(const struct served_user *user,
                                          const struct message *request,
                                          const struct wishes *wishes)
{
	size_t coming = 0, leaving = 0;
	bool registers = false;

	for (size_t i = 0; i < wishes->count; i++) {
		const struct wish *wish = &wishes->items[i];
		bool authorised = wish->binding && wish->binding->authorised;

		coming += !authorised && asks_for_authorisation(user, request, wish);
		leaving += authorised && !wish->expires;
		registers |= wish->expires > 0;
	}
	if (coming > leaving && !bindings_have_room(user, coming - leaving))
		return REFUSAL(486, WARNING_164);
	/* A core registers a disabled user for its other services too, and must not be refused. */
	if (registers && (request->access_token ||
	                  (user->user->disabled && !request->registration->third_party)))
		return binding_check_token(user, request);
	return PASSED;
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
		/*
		 * What a stranger names could be anybody, and what a client behind NAT names,
		 * nobody.
		 */
		destination.next_hop = origin->flow;
		destination.is_flow = true;
	}
	/* Under the same Call-ID it has not started anew, and still knows its dialogs. */
	if (binding->is_flow && !origin->trusted &&
	    str_equal(binding->call_id, request->sip_call_id) &&
	    !str_equal(binding->next_hop, origin->flow))
		registration_moved(binding->user->role->node, binding->user->user,
		                   binding->next_hop, origin->flow);

	bool set = !scratch.failed && binding_set_destination(binding, &destination, origin);
	arena_free(&scratch);
	return set;
}

static uint64_t from_now(uint32_t seconds)
{
	return loop_now() + (uint64_t)seconds * 1000;
}

/* A refresh keeps what the client has, unless it is another's or drops the feature tags. */
static void review_authorisation(struct binding *binding, const struct message *request,
                                 const struct wish *wish)
{
	/* With another Call-ID the client has started anew (RFC 3261 10.2). */
	bool is_new = !str_equal(binding->call_id, request->sip_call_id);
	bool signs_on =
		request->access_token || (is_new && !served_user_needs_token(binding->user));

	if (wish->client_id && binding->named && !str_equal(wish->client_id, binding->client_id)) {
		binding_log_off(binding, "another client took its contact");
		signs_on = true;
	} else if (!signs_on && wish->client && binding->had_feature_tags &&
	           !wish->client->has_feature_tags) {
		binding_log_off(binding, "the feature tags were withdrawn");
		return;
	}
	if (signs_on || wish->client_id)
		binding->logged_off = false;
}

static bool record(struct binding *binding, const struct message *request, const struct wish *wish)
{
	binding_register(binding, from_now(wish->expires));
	review_authorisation(binding, request, wish);
	binding->third_party = request->registration->third_party;
	binding->cseq = request->registration->cseq;
	if (wish->client)
		binding->had_feature_tags = wish->client->has_feature_tags;
	if (wish->client && !(str_replace(&binding->contact, wish->client->uri) &&
	                      str_replace(&binding->instance, wish->client->instance)))
		return false;
	return set_destination(binding, request, wish) &&
	       str_replace(&binding->call_id, request->sip_call_id) &&
	       binding_name(binding, wish->client_id);
}

/*
 * A client that never gives an ID cannot be known again after a restart, so the stalest such one
 * makes way: but no MCPTT client for a plain phone.
 */
static bool make_room(struct served_user *user, const struct binding *newcomer,
                      const struct wishes *wishes)
{
	struct binding *stalest = NULL;
	struct binding *binding;

	if (bindings_have_room(user, 1))
		return true;
	LIST_FOREACH (binding, &user->bindings, link) {
		if (binding->authorised && !binding->named && !wishes_have(wishes, binding) &&
		    (newcomer->had_feature_tags || !binding->had_feature_tags))
			stalest = binding;
	}
	if (stalest)
		binding_unregister(stalest, "a newer client took its place");
	else
		log_info("user=%s is not authorised: source=%s is one more than max-clients",
		         user->user->id, address_text(&newcomer->source).text);
	return stalest != NULL;
}

static void authorise(struct served_user *user, const struct message *request,
                      const struct wishes *wishes, const struct wish *wish)
{
	struct binding *binding = wish->binding;

	if (!binding || binding->authorised || user->user->disabled)
		return;
	if (request->access_token || (!served_user_needs_token(user) && !binding->logged_off &&
	                              make_room(user, binding, wishes)))
		binding_authorise(binding);
}

/* The registration that a client had before it said which client it is. */
static bool is_superseded(const struct binding *binding, const struct message *request,
                          const struct wishes *wishes)
{
	const struct wish *first = &wishes->items[0];

	return first->binding && !request->registration->third_party &&
	       wish_refreshes(first, binding, request) && !wishes_have(wishes, binding);
}

static void evict(struct served_user *user, const struct message *request,
                  const struct wishes *wishes)
{
	size_t unauthorised = 0;

	for (struct binding *binding = LIST_FIRST(&user->bindings), *next; binding;
	     binding = next) {
		next = LIST_NEXT(binding, link);
		if (is_superseded(binding, request, wishes) ||
		    (!binding->authorised && ++unauthorised > UNAUTHORISED_MAX))
			binding_unregister(binding, "a newer registration took its place");
	}
}

/* RFC 3261 10.3, step 7. All has been checked, so only memory can fail. */
static struct refusal grant(struct served_user *user, const struct message *request,
                            struct wishes *wishes)
{
	struct wish *const end = wishes->items + wishes->count;

	for (struct wish *wish = wishes->items; wish < end; wish++) {
		if (wish->expires && !wish->binding)
			wish->binding = binding_new(user);
		if (wish->expires && !(wish->binding && record(wish->binding, request, wish))) {
			if (wish->binding)
				binding_unregister(wish->binding, "out of memory");
			return REFUSAL_NO_MEMORY;
		}
	}
	for (struct wish *wish = wishes->items; wish < end; wish++) {
		if (!wish->expires && wish->binding) {
			binding_unregister(wish->binding, "it unregistered");
			wish->binding = NULL;
		}
	}
	for (const struct wish *wish = wishes->items; wish < end; wish++)
		authorise(user, request, wishes, wish);
	evict(user, request, wishes);
	return PASSED;
}

/* A core that encloses nothing speaks for all the user's clients. False if it has none yet. */
static bool refresh_all(struct served_user *user, uint32_t seconds)
{
	struct binding *binding;
	bool any = false;

	LIST_FOREACH (binding, &user->bindings, link) {
		if (binding->third_party)
			binding_set_expiry(binding, from_now(seconds));
		any |= binding->third_party;
	}
	return any;
}

static struct refusal apply(struct served_user *user, const struct message *request)
{
	const struct registration *registration = request->registration;
	struct wishes wishes;

	if (registration->remove_all)
		bindings_unregister_all(user, "it unregistered");
	if (registration->contact_count == 0)
		return PASSED;

	wishes_read(&wishes, user, request);
	const struct wish *first = &wishes.items[0];
	if (registration->third_party && !first->client && !request->info.client_id) {
		if (first->expires == 0)
			bindings_unregister_all(user, "it unregistered");
		if (first->expires == 0 ||
		    (!request->access_token && refresh_all(user, first->expires)))
			return PASSED;
	}

	struct refusal refusal = check_contacts(user, request, &wishes);
	if (!refusal.status)
		refusal = check_authorisation(user, request, &wishes);
	if (refusal.status == 403 && first->binding &&
	    wish_is_from_holder(first, first->binding, request))
		binding_log_off(first->binding, "its access token was refused");
	return refusal.status ? refusal : grant(user, request, &wishes);
}

/* RFC 3261 10.3: all that the user has registered here. */
static void list_contacts(struct message *response, struct registration *registration,
                          const struct served_user *user)
{
	const struct binding *binding;
	uint64_t now = loop_now();
	size_t count = 0;

	LIST_FOREACH (binding, &user->bindings, link)
		count++;

	struct contact *contacts = arena_alloc(&response->arena, count * sizeof(*contacts));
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
		response->expires = (struct seconds){ true, wish_read(user, request, 0).expires };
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
