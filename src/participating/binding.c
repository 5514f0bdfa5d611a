#include "binding.h"

#include <stdlib.h>
#include <string.h>

#include "affiliation.h"
#include "alias.h"
#include "mcptt/base/log.h"
#include "mcptt/base/random.h"
#include "mcptt/base/str.h"
#include "mcptt/directory/access_token.h"
#include "reach.h"
#include "records.h"
#include "relay.h"
#include "role.h"

static void registration_expired(void *owner)
{
	binding_unregister(owner, "the registration expired");
}

static void publication_expired(void *owner)
{
	binding_log_off(owner, "the publication expired");
}

static void keep_way_open(struct binding *binding)
{
	uint32_t interval = binding->user->role->node->directory->sip.keep_alive;

	if (binding->behind_nat && interval)
		timer_start(&binding->keep_alive, interval);
	else
		timer_stop(&binding->keep_alive);
}

void binding_plan_keep_alive(struct binding *binding)
{
	keep_way_open(binding);
	if (timer_running(&binding->keep_alive))
		timer_start(&binding->keep_alive,
		            random_u32() % binding->user->role->node->directory->sip.keep_alive);
}

/* The response, too, crosses the NAT and keeps it open; nothing else about it matters. */
static void keep_alive(void *owner)
{
	static const struct leg_events no_events;
	struct binding *binding = owner;
	struct participating *role = binding->user->role;
	struct route route = reach_binding(binding);

	route.answer_mode = ANSWER_MODE_ABSENT;
	leg_close(route_open(role->node, &route, 1,
	                     message_request(METHOD_OPTIONS, participating_psi(role)), &no_events,
	                     NULL),
	          message_new(200));
	keep_way_open(binding);
}

void bindings_touch(struct served_user *user)
{
	if (LIST_EMPTY(&user->bindings))
		stored_forget(&user->stored_bindings);
	else
		stored_keep(&user->stored_bindings, user->role->node->store, &bindings_stored);
}

static void destroy(struct binding *binding)
{
	LIST_REMOVE(binding, link);
	bindings_touch(binding->user);
	timer_stop(&binding->keep_alive);
	timer_stop(&binding->registration_expiry);
	timer_stop(&binding->publication_expiry);
	free(binding->client_id);
	free(binding->target);
	free(binding->next_hop);
	free(binding->path);
	free(binding->contact);
	free(binding->instance);
	free(binding->call_id);
	free(binding);
}

struct binding *binding_new(struct served_user *user)
{
	struct loop *loop = user->role->node->loop;
	struct binding *binding = calloc(1, sizeof(*binding));
	char made_up[] = "urn:mcpttd:client:0123456789ab";

	if (!binding)
		return NULL;
	binding->user = user;
	timer_init(&binding->keep_alive, loop, keep_alive, binding);
	timer_init(&binding->registration_expiry, loop, registration_expired, binding);
	timer_init(&binding->publication_expiry, loop, publication_expired, binding);
	LIST_INSERT_HEAD(&user->bindings, binding, link);
	random_token(strrchr(made_up, ':') + 1, sizeof("0123456789ab"));
	if (str_replace(&binding->client_id, made_up))
		return binding;
	destroy(binding);
	return NULL;
}

bool bindings_have_room(const struct served_user *user, size_t wanted)
{
	return bindings_authorised(user) + wanted <= user->user->max_clients;
}

size_t bindings_authorised(const struct served_user *user)
{
	const struct binding *binding;
	size_t count = 0;

	LIST_FOREACH (binding, &user->bindings, link)
		count += binding->authorised;
	return count;
}

void bindings_free(struct served_user *user)
{
	for (struct binding *binding = LIST_FIRST(&user->bindings), *next; binding;
	     binding = next) {
		next = LIST_NEXT(binding, link);
		destroy(binding);
	}
}

struct binding *binding_named(const struct served_user *user, const char *client_id)
{
	struct binding *binding;

	LIST_FOREACH (binding, &user->bindings, link) {
		if (str_equal(binding->client_id, client_id))
			return binding;
	}
	return NULL;
}

struct binding *binding_of_sender(const struct served_user *user, const char *client_id,
                                  const struct message *request)
{
	const struct address *source = &request->origin.source;
	struct binding *binding = binding_named(user, client_id);
	struct binding *at_host = NULL;

	if (binding)
		return binding;
	LIST_FOREACH (binding, &user->bindings, link) {
		if (client_id && binding->named)
			continue;
		if (address_equal(&binding->source, source))
			return binding;
		if (!at_host && address_same_host(&binding->source, source))
			at_host =
				binding; /* over another connection, or from a core's other port */
	}
	return at_host;
}

bool binding_name(struct binding *binding, const char *client_id)
{
	char *before = binding->client_id;

	if (!client_id || str_equal(client_id, before))
		return true;
	binding->client_id = strdup(client_id);
	if (!binding->client_id) {
		binding->client_id = before;
		return false;
	}
	if (!binding->named)
		relay_rename_client(binding->user, before, client_id);
	binding->named = true;
	bindings_touch(binding->user);
	if (binding->authorised) {
		log_info("user=%s renamed client=%s to client=%s", binding->user->user->id, before,
		         client_id);
		affiliation_start_client(binding->user, client_id);
		affiliation_end_client(binding->user, before);
	}
	free(before);
	return true;
}

bool binding_set_destination(struct binding *binding, const struct sip_destination *destination,
                             const struct origin *origin)
{
	bindings_touch(binding->user);
	binding->source = origin->source;
	binding->is_flow = destination->is_flow;
	binding->behind_nat = destination->is_flow && origin->behind_nat;
	keep_way_open(binding);
	return str_replace(&binding->target, destination->target) &&
	       str_replace(&binding->next_hop, destination->next_hop) &&
	       str_replace(&binding->path, destination->route);
}

void binding_set_expiry(struct binding *binding, uint64_t until)
{
	uint64_t now = loop_now();

	bindings_touch(binding->user);
	binding->registered_until = until;
	timer_start(&binding->registration_expiry, until > now ? until - now : 0);
}

void binding_register(struct binding *binding, uint64_t until)
{
	binding->registered = true;
	binding->publisher = (struct address){ 0 };
	binding_set_expiry(binding, until);
	LIST_REMOVE(binding, link);
	LIST_INSERT_HEAD(&binding->user->bindings, binding, link);
}

static void take_string(char **field, char **other)
{
	free(*field);
	*field = *other;
	*other = NULL;
}

void binding_take_registration(struct binding *binding, struct binding *other)
{
	take_string(&binding->target, &other->target);
	take_string(&binding->next_hop, &other->next_hop);
	take_string(&binding->path, &other->path);
	take_string(&binding->contact, &other->contact);
	take_string(&binding->instance, &other->instance);
	take_string(&binding->call_id, &other->call_id);
	binding->source = other->source;
	binding->is_flow = other->is_flow;
	binding->behind_nat = other->behind_nat;
	binding->third_party = other->third_party;
	binding->had_feature_tags = other->had_feature_tags;
	binding->cseq = other->cseq;
	binding_register(binding, other->registered_until);
	keep_way_open(binding);
	binding_unregister(other, "it is a client that was known already");
}

void binding_drop_registration(struct binding *binding)
{
	bindings_touch(binding->user);
	binding->registered = binding->third_party = false;
	timer_stop(&binding->registration_expiry);
}

struct refusal binding_check_token(const struct served_user *user, const struct message *request)
{
	const char *fault = user->user->disabled ? "the user's profile is disabled" : NULL;

	/* Where no token is configured, the SIP identity is all that there is to check. */
	if (!fault && served_user_needs_token(user))
		fault = request->access_token
		                ? access_token_fault(user->role->node->directory, user->user,
		                                     request->access_token)
		                : "there is no access token";
	if (!fault)
		return PASSED;
	log_info("user=%s is not authorised: %s", user->user->id, fault);
	return REFUSAL(403, WARNING_101);
}

void binding_authorise(struct binding *binding)
{
	if (binding->authorised)
		return;
	bindings_touch(binding->user);
	binding->authorised = true;
	binding->logged_off = false;
	log_info("user=%s signed on client=%s source=%s", binding->user->user->id,
	         binding->client_id, address_text(&binding->source).text);
	affiliation_start_client(binding->user, binding->client_id);
}

static void revoke_authorisation(struct binding *binding, const char *why)
{
	struct served_user *user = binding->user;

	if (!binding->authorised)
		return;
	bindings_touch(user);
	binding->authorised = false;
	binding->logged_off = true;
	binding->tag = (struct entity_tag){ 0 };
	binding->answer_mode = ANSWER_SETTING_ABSENT;
	timer_stop(&binding->publication_expiry);
	log_info("user=%s signed off client=%s \"%s\"", user->user->id, binding->client_id, why);
	affiliation_end_client(user, bindings_authorised(user) ? binding->client_id : NULL);
	if (!bindings_authorised(user))
		aliases_sign_off(user);
	watchers_notify(&user->settings_watchers);
	if (!served_user_is_signed_on(user))
		served_user_end_dialogs(user);
}

void binding_log_off(struct binding *binding, const char *why)
{
	revoke_authorisation(binding, why);
	if (!binding->registered)
		destroy(binding);
}

void binding_unregister(struct binding *binding, const char *why)
{
	struct served_user *user = binding->user;
	struct binding *next;

	revoke_authorisation(binding, why);
	destroy(binding);
	LIST_FOREACH (binding, &user->bindings, link) {
		if (binding->registered)
			return;
	}
	for (binding = LIST_FIRST(&user->bindings); binding; binding = next) {
		next = LIST_NEXT(binding, link);
		binding_log_off(binding, why);
	}
}

void bindings_unregister_all(struct served_user *user, const char *why)
{
	while (!LIST_EMPTY(&user->bindings))
		/* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): LIST_REMOVE has changed the head */
		binding_unregister(LIST_FIRST(&user->bindings), why);
}
