#include <stdlib.h>
#include <string.h>

#include "affiliation_private.h"
#include "binding.h"
#include "group_link.h"
#include "mcptt/base/str.h"
#include "mcptt/call/call_type.h"
#include "mcptt/wire/uri.h"
#include "records.h"
#include "regroup.h"
#include "relay.h"
#include "role.h"

enum {
	DEFAULT_N2 = 200 /* so that a NOTIFY stays within a datagram */
};

struct affiliation_set *affiliation_find_set(const struct served_user *user, const char *client_id)
{
	struct affiliation_set *set;

	LIST_FOREACH (set, &user->affiliation_sets, link) {
		if (str_equal(set->client_id, client_id))
			return set;
	}
	return NULL;
}

struct affiliation_set *affiliation_set_new(const char *client_id)
{
	size_t size = strlen(client_id) + 1;
	struct affiliation_set *set = calloc(1, sizeof(*set) + size);

	if (set)
		memcpy(set->client_id, client_id, size);
	return set;
}

static void touch_sets(struct served_user *user)
{
	if (LIST_EMPTY(&user->affiliation_sets))
		stored_forget(&user->stored_sets);
	else
		stored_keep(&user->stored_sets, user->role->node->store, &affiliation_sets_stored);
}

static void withdraw_all(struct served_user *user, const char *client_id)
{
	struct group_link *link;

	TAILQ_FOREACH (link, &user->group_links, by_user)
		group_link_withdraw(link, client_id);
}

static void remove_set(struct served_user *user, struct affiliation_set *set)
{
	withdraw_all(user, set->client_id);
	LIST_REMOVE(set, link);
	free(set);
	touch_sets(user);
}

static size_t groups_wanted(const struct served_user *user)
{
	const struct group_link *link;
	size_t count = 0;

	TAILQ_FOREACH (link, &user->group_links, by_user)
		count += group_link_is_wanted(link, NULL);
	return count;
}

static size_t group_limit(const struct user *user)
{
	return user->max_affiliations ? user->max_affiliations : DEFAULT_N2;
}

bool affiliation_is_configured(const struct user *profile, const char *group_id)
{
	return uri_list_has(&profile->implicit_affiliations, group_id) ||
	       uri_list_has(&profile->initial_affiliations, group_id);
}

bool affiliation_is_allowed(const struct user *profile, const char *group_id)
{
	return !profile->affiliable_groups.count ||
	       uri_list_has(&profile->affiliable_groups, group_id) ||
	       affiliation_is_configured(profile, group_id);
}

/*
 * A group that the profile forbids, or that would exceed N2, is left out without a word
 * (9.2.2.2.3).
 */
static void want_group(struct served_user *user, const char *client_id, const char *group_id,
                       size_t *wanted)
{
	const struct user *profile = user->user;

	struct group_link *link = group_link_find(user, group_id);
	bool is_new = !link || !group_link_is_wanted(link, NULL);

	if (is_new && *wanted >= group_limit(profile))
		return;
	if (is_new && !affiliation_is_allowed(profile, group_id))
		return;
	/* Those that wait to be withdrawn pile up while their owner is away. */
	if (!link && user->group_link_count < 2 * (group_limit(profile) + DEFAULT_N2))
		link = group_link_new(user, group_id);
	if (!link || !group_link_want(link, client_id))
		return;
	link->configured = affiliation_is_configured(profile, group_id);
	*wanted += is_new;
}

void affiliation_want_configured(struct served_user *user, const char *client_id,
                                 const struct user *before)
{
	const struct string_list *lists[] = { &user->user->initial_affiliations,
		                              &user->user->implicit_affiliations };
	size_t wanted = groups_wanted(user);

	for (size_t i = 0; i < COUNT_OF(lists); i++) {
		for (size_t j = 0; j < lists[i]->count; j++) {
			if (!before || !affiliation_is_configured(before, lists[i]->items[j]))
				want_group(user, client_id, lists[i]->items[j], &wanted);
		}
	}
}

/* A real client takes the place of the configured one. NULL if memory ran out. */
static struct affiliation_set *add_set(struct served_user *user, const char *client_id)
{
	struct affiliation_set *configured = affiliation_find_set(user, CONFIGURED_CLIENT);
	struct affiliation_set *set = affiliation_set_new(client_id);

	if (!set)
		return NULL;
	LIST_INSERT_HEAD(&user->affiliation_sets, set, link);
	touch_sets(user);
	affiliation_want_configured(user, client_id, NULL);
	if (configured)
		remove_set(user, configured);
	return set;
}

void affiliation_start_client(struct served_user *user, const char *client_id)
{
	if (affiliation_find_set(user, client_id) || !add_set(user, client_id))
		return;
	watchers_notify(&user->affiliation_watchers);
	regroups_greet_client(user);
}

void affiliation_start_configured(struct served_user *user)
{
	if (user->user->contact && !user->user->disabled && LIST_EMPTY(&user->affiliation_sets))
		add_set(user, CONFIGURED_CLIENT);
}

void affiliation_end_client(struct served_user *user, const char *client_id)
{
	for (struct affiliation_set *set = LIST_FIRST(&user->affiliation_sets), *next; set;
	     set = next) {
		next = LIST_NEXT(set, link);
		if (client_id && !str_equal(client_id, set->client_id))
			continue;
		withdraw_all(user, set->client_id);
		relay_leave_groups(user, set->client_id);
		remove_set(user, set);
	}
	affiliation_start_configured(user);
	watchers_notify(&user->affiliation_watchers);
}

void affiliation_free(struct served_user *user)
{
	group_links_free(user);
	for (struct affiliation_set *set = LIST_FIRST(&user->affiliation_sets), *next; set;
	     set = next) {
		next = LIST_NEXT(set, link);
		free(set);
	}
	LIST_INIT(&user->affiliation_sets);
	stored_forget(&user->stored_sets);
	str_replace(&user->p_id, NULL);
}

bool affiliation_at_client(const struct served_user *user, const char *client_id,
                           const char *group_id)
{
	const struct group_link *link = group_link_find(user, group_id);

	return link && group_link_is_wanted(link, client_id);
}

bool affiliation_is_declined(const struct served_user *user, const char *group_id)
{
	const struct affiliation_set *set;

	LIST_FOREACH (set, &user->affiliation_sets, link) {
		if (!set->tag.text[0])
			return false;
	}
	return !LIST_EMPTY(&user->affiliation_sets) &&
	       !affiliation_at_client(user, NULL, group_id) && !regroup_includes(user, group_id);
}

const char *affiliation_client_id(const struct served_user *user, const struct message *request)
{
	const char *given = request->info.client_id;
	const struct binding *binding = binding_of_sender(user, given, request);

	if (affiliation_find_set(user, given))
		return given;
	if (affiliation_find_set(user, CONFIGURED_CLIENT))
		return CONFIGURED_CLIENT;
	return binding ? binding->client_id : given;
}

/* The groups that the tuple keeps come first, so that N2 leaves out new ones and not those. */
static void replace_groups(struct served_user *user, const char *client_id,
                           const struct pidf_tuple *tuple)
{
	struct group_link *link;

	TAILQ_FOREACH (link, &user->group_links, by_user)
		link->listed = false;
	for (size_t i = 0; i < tuple->count; i++) {
		link = group_link_find(user, tuple->affiliations[i].group);
		if (link)
			link->listed = true;
	}
	TAILQ_FOREACH (link, &user->group_links, by_user) {
		if (!link->listed)
			group_link_withdraw(link, client_id);
	}

	size_t wanted = groups_wanted(user);
	for (size_t i = 0; i < tuple->count; i++) {
		if (tuple->affiliations[i].group)
			want_group(user, client_id, tuple->affiliations[i].group, &wanted);
	}
	relay_leave_groups(user, client_id);
}

static struct affiliation_set *find_set_by_tag(const struct served_user *user, const char *tag)
{
	struct affiliation_set *set;

	LIST_FOREACH (set, &user->affiliation_sets, link) {
		if (set->tag.text[0] && str_equal(set->tag.text, tag))
			return set;
	}
	return NULL;
}

/* The set of the client that the request names, or else comes from. */
static struct refusal choose_set(struct affiliation_set **out, struct served_user *user,
                                 const struct message *request, const char *tuple_id)
{
	const char *client_id = tuple_id ? tuple_id : request->info.client_id;
	struct binding *binding = uri_equal(request->info.calling_user_id, user->user->id)
	                                  ? binding_of_sender(user, client_id, request)
	                                  : NULL;
	size_t others = 0;

	/* Another user cannot make a client up for this one, which could never be rid of it. */
	if (!uri_equal(request->info.calling_user_id, user->user->id) &&
	    !affiliation_find_set(user, client_id))
		client_id = NULL;
	if (binding && !binding_name(binding, client_id))
		return REFUSAL_NO_MEMORY;
	if (!client_id)
		client_id = binding ? binding->client_id
		            : LIST_EMPTY(&user->affiliation_sets)
		                    ? CONFIGURED_CLIENT
		                    : LIST_FIRST(&user->affiliation_sets)->client_id;
	LIST_FOREACH (*out, &user->affiliation_sets, link) {
		if (str_equal((*out)->client_id, client_id))
			return PASSED;
		others += !str_equal((*out)->client_id, CONFIGURED_CLIENT);
	}
	if (others >= user->user->max_clients)
		return REFUSAL(486, WARNING_164);
	*out = add_set(user, client_id);
	return *out ? PASSED : REFUSAL_NO_MEMORY;
}

/* 9.2.2.2.3 */
struct refusal affiliation_take_publication(struct served_user *user, struct leg *leg,
                                            const struct message *request)
{
	static const struct pidf_tuple no_groups;
	const struct pidf *pidf = request->presence;
	const struct pidf_tuple *tuple = pidf && pidf->count ? &pidf->tuples[0] : &no_groups;
	struct affiliation_set *set =
		request->entity_tag ? find_set_by_tag(user, request->entity_tag) : NULL;
	struct refusal refusal = refusal_unless_endless(request);
	struct entity_tag unused;

	if (refusal.status)
		return refusal;
	if (request->entity_tag && !set)
		return REFUSAL_UNKNOWN_ENTITY_TAG;
	if (!pidf && !set && request->expires.value)
		return REFUSAL(400, "the PIDF body is missing");
	if (pidf && !uri_equal(pidf->entity, user->user->id)) { /* 200 only says "received" */
		entity_tag_make(&unused);
		leg_close(leg, message_published(request, &unused));
		return PASSED;
	}
	if (!set || tuple->id)
		refusal = choose_set(&set, user, request, tuple->id);
	if (refusal.status || !str_replace(&user->p_id, pidf ? pidf->p_id : NULL))
		return refusal.status ? refusal : REFUSAL_NO_MEMORY;

	entity_tag_make(&set->tag);
	touch_sets(user);
	leg_close(leg, message_published(request, &set->tag));
	if (pidf || request->expires.value == 0) {
		replace_groups(user, set->client_id, request->expires.value ? tuple : &no_groups);
		watchers_notify(&user->affiliation_watchers);
	}
	return PASSED;
}

void affiliation_note_absence(struct served_user *user, const char *group_id)
{
	struct group_link *link = group_link_find(user, group_id);

	if (!link)
		return;
	link->missed_call = true;
	stored_touch(&link->stored);
}

void affiliation_note_presence(struct served_user *user)
{
	struct group_link *link;

	TAILQ_FOREACH (link, &user->group_links, by_user) {
		if (!link->missed_call)
			continue;
		link->missed_call = false;
		stored_touch(&link->stored);
		group_link_repeat(link);
	}
}

bool affiliation_has_room(const struct served_user *user, const char *group_id)
{
	return affiliation_at_client(user, NULL, group_id) ||
	       groups_wanted(user) < group_limit(user->user);
}

void affiliation_add_implicitly(struct served_user *user, const struct message *request)
{
	const char *client_id =
		request->info.client_id ? request->info.client_id : CONFIGURED_CLIENT;
	struct affiliation_set *set = NULL;

	if (!served_user_is_signed_on(user) || choose_set(&set, user, request, client_id).status)
		return;

	const char *group_id = call_affiliated_group(&request->info, request->info.request_uri);
	size_t wanted = groups_wanted(user);
	if (affiliation_at_client(user, set->client_id, group_id) ||
	    regroup_includes(user, group_id))
		return;
	want_group(user, set->client_id, group_id, &wanted);
	watchers_notify(&user->affiliation_watchers);
}

/* 9.2.2.2.4 */
struct refusal affiliation_take_subscription(struct served_user *user, struct leg *leg,
                                             const struct message *request)
{
	affiliation_start_configured(user);
	watchers_add(&user->affiliation_watchers, leg, request);
	return PASSED;
}
