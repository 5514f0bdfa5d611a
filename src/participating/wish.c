#include "wish.h"

#include "mcptt/base/str.h"
#include "mcptt/wire/uri.h"
#include "role.h"

/* How sure it is that a wish is about a binding. */
enum match {
	MATCH_NONE,
	MATCH_REMOVABLE,  /* another client's, which any client of the user may unregister */
	MATCH_BY_SOURCE,  /* it published from where it now registers */
	MATCH_DISPLACED,  /* a client that was installed anew has another ID at the same contact */
	MATCH_BY_CONTACT, /* or by instance */
	MATCH_BY_CALL_ID,
	MATCH_BY_NAME,
};

struct wish wish_read(const struct served_user *user, const struct message *request, size_t index)
{
	const struct registration *registration = request->registration;
	const struct contact *contact = &registration->contacts[index];
	uint32_t longest = user->role->node->directory->participating.max_registration / 1000;
	struct wish wish = {
		.contact = contact,
		.client = registration->third_party ? registration->client : contact,
		.client_id = index == 0 ? request->info.client_id : NULL,
		.expires = contact->expires.present ? contact->expires.value : longest,
		.is_first = index == 0,
	};

	/* A core tells us what it has granted, and would not come back sooner. */
	if (!registration->third_party && wish.expires > longest)
		wish.expires = longest;
	if (wish.client && wish.client->expires.present && wish.client->expires.value == 0)
		wish.expires = 0;
	return wish;
}

static bool is_same_uri(const char *a, const char *b)
{
	return str_equal(a, b) || uri_equal(a, b);
}

static bool is_for_client(const struct wish *wish, const char *uri, const char *instance)
{
	if (!wish->client)
		return false;
	if (instance && wish->client->instance)
		return str_equal(instance, wish->client->instance);
	return is_same_uri(uri, wish->client->uri);
}

bool wish_refreshes(const struct wish *wish, const struct binding *binding,
                    const struct message *request)
{
	return binding->registered && str_equal(binding->call_id, request->sip_call_id) &&
	       is_for_client(wish, binding->contact, binding->instance);
}

/* Any client of the user can learn another's ID, contact and instance, but not its Call-ID. */
bool wish_is_from_holder(const struct wish *wish, const struct binding *binding,
                         const struct message *request)
{
	const struct registration *registration = request->registration;
	const struct origin *origin = &request->origin;

	if (registration->third_party) /* the core chooses which clients it calls */
		return true;
	if (binding->registered && str_equal(binding->call_id, request->sip_call_id))
		return true;
	if (!origin->trusted || !binding->registered)
		return address_equal(&binding->source, &origin->source) ||
		       (!origin->trusted && address_equal(&binding->publisher, &origin->source));
	/* Many clients may have a proxy's address. */
	return address_equal(&binding->source, &origin->source) &&
	       is_same_uri(binding->contact, wish->client->uri) &&
	       str_equal(binding->path, registration->path);
}

static bool is_guarded(const struct wish *wish, const struct binding *binding,
                       const struct message *request)
{
	return binding->authorised && served_user_needs_token(binding->user) &&
	       !request->access_token && !wish_is_from_holder(wish, binding, request);
}

/* Clients behind different NATs may well have one private address. */
static bool has_contact(const struct wish *wish, const struct binding *binding,
                        const struct origin *origin)
{
	if (!binding->registered || !is_for_client(wish, binding->contact, binding->instance))
		return false;
	return !binding->behind_nat || !wish->expires ||
	       (binding->instance && wish->client->instance) ||
	       address_same_host(&binding->source, &origin->source);
}

static bool awaits_registration(const struct binding *binding, const struct origin *origin)
{
	if (!binding->registered)
		return address_equal(&binding->source, &origin->source);
	return !origin->trusted && address_equal(&binding->publisher, &origin->source) &&
	       !address_equal(&binding->source, &origin->source);
}

static enum match match(const struct wish *wish, const struct binding *binding,
                        const struct message *request)
{
	bool other_name = wish->client_id && binding->named;

	if (str_equal(binding->client_id, wish->client_id))
		return MATCH_BY_NAME;
	if (wish_refreshes(wish, binding, request))
		return MATCH_BY_CALL_ID;
	if (has_contact(wish, binding, &request->origin))
		return other_name ? MATCH_DISPLACED : MATCH_BY_CONTACT;
	if (binding->third_party && !binding->contact && request->registration->third_party)
		return MATCH_BY_CONTACT;
	return wish->is_first && !other_name && awaits_registration(binding, &request->origin)
	               ? MATCH_BY_SOURCE
	               : MATCH_NONE;
}

static struct binding *find_binding(const struct served_user *user, const struct message *request,
                                    const struct wish *wish, const struct wishes *earlier)
{
	enum match surest = MATCH_NONE;
	struct binding *found = NULL;
	struct binding *binding;

	LIST_FOREACH (binding, &user->bindings, link) {
		enum match how = match(wish, binding, request);

		if (how && is_guarded(wish, binding, request))
			how = wish->expires ? MATCH_NONE : MATCH_REMOVABLE;
		if (how > surest && !wishes_have(earlier, binding)) {
			surest = how;
			found = binding;
		}
	}
	return found;
}

/* Of a contact that comes twice, the later says for how long. */
static bool repeat(struct wishes *earlier, const struct wish *wish)
{
	for (size_t i = 0; i < earlier->count; i++) {
		const struct contact *client = earlier->items[i].client;

		if (!client || is_for_client(wish, client->uri, client->instance)) {
			earlier->items[i].expires = wish->expires;
			return true;
		}
	}
	return false;
}

void wishes_read(struct wishes *out, const struct served_user *user, const struct message *request)
{
	out->count = 0;
	for (size_t i = 0; i < request->registration->contact_count; i++) {
		struct wish wish = wish_read(user, request, i);
		const struct binding *named = binding_named(user, wish.client_id);

		if (repeat(out, &wish))
			continue;
		if (named && is_guarded(&wish, named, request))
			wish.client_id = NULL;
		wish.binding = find_binding(user, request, &wish, out);
		out->items[out->count++] = wish;
	}
}

bool wishes_have(const struct wishes *wishes, const struct binding *binding)
{
	for (size_t i = 0; i < wishes->count; i++) {
		if (wishes->items[i].binding == binding)
			return true;
	}
	return false;
}
