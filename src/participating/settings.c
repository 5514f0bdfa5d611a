#include "settings.h"

#include "binding.h"
#include "mcptt/base/str.h"
#include "mcptt/wire/uri.h"
#include "role.h"

#define NOT_ITS_OWN REFUSAL(403, WARNING_100("user authorisation"))

static bool is_about_itself(const struct served_user *user, const struct message *request)
{
	return !request->info.request_uri || uri_equal(request->info.request_uri, user->user->id);
}

static struct binding *find_by_tag(const struct served_user *user, const char *tag)
{
	struct binding *binding;

	LIST_FOREACH (binding, &user->bindings, link) {
		if (binding->tag.text[0] && str_equal(binding->tag.text, tag))
			return binding;
	}
	return NULL;
}

static bool is_leaving(const struct message *request)
{
	return request->expires.present && request->expires.value == 0;
}

/* Any client of the user can learn another's ID, but not its entity tag. */
static bool is_from_holder(const struct binding *binding, const struct message *request)
{
	const struct origin *origin = &request->origin;

	return request->entity_tag || origin->trusted ||
	       address_equal(&binding->source, &origin->source) ||
	       address_equal(&binding->publisher, &origin->source);
}

/* Without the token, a client may come over another connection but not from another host. */
static struct binding *find_binding(const struct served_user *user, const struct message *request)
{
	if (request->entity_tag)
		return find_by_tag(user, request->entity_tag);

	struct binding *binding = binding_of_sender(user, request->info.client_id, request);
	bool proven = request->access_token && !is_leaving(request);
	if (!binding || proven || !served_user_needs_token(user) ||
	    is_from_holder(binding, request))
		return binding;
	return address_same_host(&binding->source, &request->origin.source) ? binding : NULL;
}

/* 7.3.4: without a token a client sets only what it has already, or what needs none. */
static struct refusal check_authorisation(const struct served_user *user,
                                          const struct binding *binding,
                                          const struct message *request)
{
	bool needs_none = !served_user_needs_token(user);
	bool authorised = binding && binding->authorised;
	bool configured = user->user->contact && (needs_none || request->origin.trusted);

	if (!request->access_token &&
	    (user->user->disabled || !(authorised || configured || (binding && needs_none))))
		return REFUSAL(404, WARNING_141);
	if (!authorised && !bindings_have_room(user, 1))
		return REFUSAL(486, WARNING_164);
	return request->access_token ? binding_check_token(user, request) : PASSED;
}

/* The registration that the sender has made since it restarted, if that is not the binding's. */
static struct binding *newer_registration(const struct binding *binding,
                                          const struct message *request)
{
	const struct address *source = &request->origin.source;
	bool has_moved = !address_equal(&binding->source, source);
	bool is_newer = true;
	struct binding *at_host = NULL;
	struct binding *other;

	LIST_FOREACH (other, &binding->user->bindings, link) {
		is_newer &= other != binding;
		if (other == binding || !other->registered || (other->named && other->authorised))
			continue;
		if (other->third_party) { /* all of a core's clients have its address */
			if (is_newer && request->origin.trusted && other->had_feature_tags &&
			    !other->authorised && !other->named)
				return other;
		} else if (has_moved && address_equal(&other->source, source)) {
			return other;
		} else if (!at_host && address_same_host(&other->source, source)) {
			at_host = other; /* over another connection */
		}
	}
	return address_same_host(&binding->source, source) ? NULL : at_host;
}

/* A client is reached by the registration of the flow from which it last authorised. */
static void follow(struct binding *binding, const struct message *request)
{
	const struct origin *origin = &request->origin;
	struct binding *newer = binding->named ? newer_registration(binding, request) : NULL;

	if (newer)
		binding_take_registration(binding, newer);
	else if (!origin->trusted && !binding->third_party &&
	         !address_same_host(&binding->source, &origin->source))
		binding_drop_registration(binding);
	binding->publisher = origin->source;
}

/* A client that has not registered is reached the way that its PUBLISH came. */
static bool record(struct binding *binding, const struct message *request)
{
	const struct origin *origin = &request->origin;
	const struct poc_settings *settings = request->settings;
	const struct sip_destination way_back = {
		.target = binding->user->user->public_id,
		.next_hop = origin->flow,
		.is_flow = !origin->trusted || origin->behind_nat,
	};
	bool authorises = request->access_token || !served_user_needs_token(binding->user);
	bool may_move = authorises || is_from_holder(binding, request);

	if (authorises && !request->entity_tag)
		follow(binding, request);
	/* The entity's id is no key: some clients make one up for each request. */
	if (settings && settings->count)
		binding->answer_mode = settings->entities[0].answer_mode;
	entity_tag_make(&binding->tag);
	bindings_touch(binding->user);
	if (request->expires.present && request->expires.value != UINT32_MAX)
		timer_start(&binding->publication_expiry, (uint64_t)request->expires.value * 1000);
	else
		timer_stop(&binding->publication_expiry);
	return (binding->registered || !may_move ||
	        binding_set_destination(binding, &way_back, origin)) &&
	       binding_name(binding, request->info.client_id);
}

static struct refusal publish(struct binding **out, struct served_user *user,
                              const struct message *request)
{
	struct binding *binding = *out;
	struct refusal refusal = check_authorisation(user, binding, request);

	if (refusal.status == 403 && binding && is_from_holder(binding, request))
		binding_log_off(binding, "its access token was refused");
	if (refusal.status)
		return refusal;
	if (!binding)
		binding = binding_new(user);
	if (!binding)
		return REFUSAL_NO_MEMORY;
	if (!record(binding, request)) {
		binding_log_off(binding, "out of memory");
		return REFUSAL_NO_MEMORY;
	}
	binding_authorise(binding);
	watchers_notify(&user->settings_watchers);
	*out = binding;
	return PASSED;
}

/* 7.3.5 */
static void log_off(struct binding *binding, struct leg *leg, const struct message *request)
{
	struct entity_tag last;

	entity_tag_make(&last);
	leg_close(leg, message_published(request, &last));
	binding_log_off(binding, "it logged off");
}

void settings_publish(struct served_user *user, struct leg *leg, const struct message *request)
{
	struct binding *binding = find_binding(user, request);
	bool leaving = is_leaving(request);
	struct refusal refusal = PASSED;

	if (request->entity_tag && !binding)
		refusal = REFUSAL_UNKNOWN_ENTITY_TAG;
	else if (!is_about_itself(user, request))
		refusal = NOT_ITS_OWN;
	else if (leaving && !binding)
		refusal = REFUSAL(404, WARNING_141);
	else if (!leaving && !request->entity_tag && !request->settings && !request->access_token)
		refusal = REFUSAL(400, "the poc-settings body is missing");
	else if (!leaving)
		refusal = publish(&binding, user, request);

	if (refusal.status) {
		leg_refuse(leg, request, refusal);
	} else if (leaving) {
		log_off(binding, leg, request);
	} else {
		struct message *response = message_published(request, &binding->tag);

		if (response && request->access_token && bindings_authorised(user) > 1)
			response->info.multiple_devices_ind = INDICATION_TRUE;
		leg_close(leg, response);
	}
}

/* 7.3.6 */
struct refusal settings_subscribe(struct served_user *user, struct leg *leg,
                                  const struct message *request)
{
	if (!is_about_itself(user, request))
		return NOT_ITS_OWN;
	watchers_add(&user->settings_watchers, leg, request);
	return PASSED;
}

struct message *settings_describe(void *owner, const char *user_id, const char *filter)
{
	const struct served_user *user = owner;
	struct message *state = message_request(METHOD_SUBSCRIBE, participating_psi(user->role));
	struct poc_settings *settings =
		state ? arena_alloc(&state->arena, sizeof(*settings)) : NULL;
	const struct binding *binding;

	(void)user_id;
	(void)filter;
	if (!settings)
		return state;
	settings->entities =
		arena_alloc(&state->arena, bindings_authorised(user) * sizeof(*settings->entities));
	LIST_FOREACH (binding, &user->bindings, link) {
		if (settings->entities && binding->authorised && binding->answer_mode)
			settings->entities[settings->count++] =
				(struct poc_entity){ arena_strdup(&state->arena,
				                                  binding->client_id),
				                     binding->answer_mode };
	}
	state->settings = settings;
	return state;
}
