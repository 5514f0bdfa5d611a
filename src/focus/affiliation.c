#include "mcptt/focus/affiliation.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "mcptt/base/log.h"
#include "mcptt/base/str.h"
#include "mcptt/base/table.h"
#include "mcptt/call/watchers.h"
#include "mcptt/focus/alert.h"
#include "mcptt/wire/pidf_build.h"
#include "mcptt/wire/uri.h"

enum {
	MAX_CLIENTS = 64, /* that requests can imply */
	MAX_WATCHERS =
		4 /* the member's participating function, and what is left of its earlier lives */
};

/* Made when a participating function first speaks of the member, and kept: members are finite. */
struct affiliation {
	UT_hash_handle by_member;
	UT_hash_handle by_tag;
	struct focus *focus;
	const struct group *group;
	const struct member *member;
	bool published; /* until then the configuration says whether it is affiliated */
	/* So the publication that follows only confirms a client that is there already. */
	bool implied;
	struct entity_tag tag;
	struct arena arena;
	const char **clients;
	size_t client_count;
	const char *p_id;
	struct watchers watchers;
};

static struct affiliation *find(const struct focus *focus, const struct member *member)
{
	struct affiliation *affiliation;

	HASH_FIND(by_member, focus->affiliations, &member, sizeof(member), affiliation);
	return affiliation;
}

static bool is_listed(const struct affiliation *affiliation, const char *client_id)
{
	for (size_t i = 0; i < affiliation->client_count; i++) {
		if (str_equal(client_id, affiliation->clients[i]))
			return true;
	}
	return false;
}

bool affiliation_holds(const struct focus *focus, const struct member *member,
                       const char *client_id)
{
	const struct affiliation *affiliation = find(focus, member);

	if (!affiliation || !affiliation->published)
		return member->affiliated;
	return !client_id || member->affiliated ? affiliation->client_count > 0
	                                        : is_listed(affiliation, client_id);
}

size_t affiliation_count(const struct focus *focus, const struct group *group)
{
	size_t count = 0;

	for (size_t i = 0; i < group->member_count; i++)
		count += affiliation_holds(focus, &group->members[i], NULL);
	return count;
}

/* 9.2.2.3.5 */
static struct message *describe(void *owner, const char *user_id, const char *filter)
{
	const struct affiliation *affiliation = owner;
	struct message *state = message_request(METHOD_SUBSCRIBE, focus_psi(affiliation->focus));
	struct pidf *pidf =
		state ? pidf_new(&state->arena, affiliation->group->id, affiliation->p_id, 1)
		      : NULL;
	struct pidf_tuple *tuple =
		pidf ? pidf_add_tuple(pidf, &state->arena, affiliation->member->id,
	                              affiliation->client_count)
		     : NULL;

	(void)user_id;
	(void)filter; /* a subscription is to one member already */
	if (!tuple)
		return state;
	for (; tuple->count < affiliation->client_count; tuple->count++) {
		tuple->affiliations[tuple->count] = (struct pidf_affiliation){
			.client = arena_strdup(&state->arena, affiliation->clients[tuple->count]),
			.expires = time(NULL) + UINT32_MAX,
		};
	}
	state->presence = pidf;
	return state;
}

static struct affiliation *create(struct focus *focus, const struct group *group,
                                  const struct member *member)
{
	struct affiliation *affiliation = calloc(1, sizeof(*affiliation));

	if (!affiliation)
		return NULL;
	affiliation->focus = focus;
	affiliation->group = group;
	affiliation->member = member;
	watchers_init(&affiliation->watchers, MAX_WATCHERS, describe, affiliation);
	HASH_ADD(by_member, focus->affiliations, member, sizeof(member), affiliation);
	if (table_added(affiliation->by_member))
		return affiliation;
	free(affiliation);
	return NULL;
}

/* The affiliation that a request names in its mcptt-info. */
static struct refusal look_up(struct affiliation **out, struct focus *focus,
                              const struct message *request)
{
	const struct group *group = focus_group(focus, request->info.request_uri);
	const struct member *member =
		group ? group_find_member(group, request->info.calling_user_id) : NULL;

	if (!member || member->is_group)
		return REFUSAL(403, group ? WARNING_116 : WARNING_113);
	*out = find(focus, member);
	if (!*out)
		*out = create(focus, group, member);
	return *out ? PASSED : REFUSAL_NO_MEMORY;
}

/* RFC 3903 6 */
static void renew_tag(struct affiliation *affiliation)
{
	struct focus *focus = affiliation->focus;

	if (table_added(affiliation->by_tag))
		HASH_DELETE(by_tag, focus->publications, affiliation);
	entity_tag_make(&affiliation->tag);
	HASH_ADD(by_tag, focus->publications, tag.text, strlen(affiliation->tag.text), affiliation);
}

static const struct pidf_tuple *find_tuple(const struct pidf *pidf,
                                           const struct affiliation *affiliation)
{
	for (size_t i = 0; uri_equal(pidf->entity, affiliation->group->id) && i < pidf->count;
	     i++) {
		if (uri_equal(pidf->tuples[i].id, affiliation->member->id))
			return &pidf->tuples[i];
	}
	return NULL;
}

/* With no tuple, no client is left. */
static struct refusal replace_clients(struct affiliation *affiliation,
                                      const struct pidf_tuple *tuple, const char *p_id)
{
	struct arena arena = { 0 };
	const char **clients = tuple ? arena_alloc(&arena, tuple->count * sizeof(*clients)) : NULL;
	size_t count = 0;

	for (size_t i = 0; clients && i < tuple->count; i++) {
		if (tuple->affiliations[i].client)
			clients[count++] = arena_strdup(&arena, tuple->affiliations[i].client);
	}
	p_id = arena_strdup(&arena, p_id);
	if (arena.failed) {
		arena_free(&arena);
		return REFUSAL_NO_MEMORY;
	}
	arena_free(&affiliation->arena);
	affiliation->arena = arena;
	affiliation->clients = clients;
	affiliation->client_count = count;
	affiliation->p_id = p_id;
	affiliation->published = true;
	log_debug("user=%s is affiliated to group=%s at %zu clients", affiliation->member->id,
	          affiliation->group->id, count);
	watchers_notify(&affiliation->watchers);
	return PASSED;
}

static enum affiliation_change compare(const struct affiliation *affiliation,
                                       const struct pidf_tuple *tuple)
{
	size_t kept = 0;

	for (size_t i = 0; tuple && i < tuple->count; i++) {
		const char *client = tuple->affiliations[i].client;

		if (client && !is_listed(affiliation, client))
			return AFFILIATION_EXTENDED;
		kept += client != NULL;
	}
	return kept && kept == affiliation->client_count ? AFFILIATION_REPEATED
	                                                 : AFFILIATION_REDUCED;
}

/* Replaces the clients, and then does what follows for the group's call and alerts. */
static struct refusal publish_clients(struct affiliation *affiliation,
                                      const struct pidf_tuple *tuple, const char *p_id)
{
	enum affiliation_change change = compare(affiliation, tuple);
	bool is_news = !affiliation->implied || change == AFFILIATION_REDUCED;
	struct refusal refusal = replace_clients(affiliation, tuple, p_id);

	affiliation->implied = false;
	if (!refusal.status && is_news)
		group_state_affiliation_changed(affiliation->focus, affiliation->group,
		                                affiliation->member, change);
	return refusal;
}

void affiliation_imply(struct focus *focus, const struct group *group, const struct member *member,
                       const char *client_id)
{
	struct affiliation *affiliation = find(focus, member);
	struct arena scratch = { 0 };

	if (!affiliation)
		affiliation = create(focus, group, member);
	if (!affiliation ||
	    (client_id ? is_listed(affiliation, client_id) : affiliation->client_count > 0))
		return;
	affiliation->implied = true;
	if (affiliation_holds(focus, member, client_id))
		return;

	size_t count = affiliation->client_count;
	struct pidf_affiliation *clients =
		count < MAX_CLIENTS ? arena_alloc(&scratch, (count + 1) * sizeof(*clients)) : NULL;
	if (!clients)
		return;
	for (size_t i = 0; i < count; i++)
		clients[i].client = affiliation->clients[i];
	clients[count].client = client_id ? client_id : member->id;
	replace_clients(affiliation,
	                &(struct pidf_tuple){ .affiliations = clients, .count = count + 1 }, NULL);
	arena_free(&scratch);

	struct group_state *state = group_state_find(focus, group);
	if (state)
		alert_tell_newcomer(state, member);
}

static struct refusal apply(struct affiliation *affiliation, const struct message *request)
{
	const struct pidf *pidf = request->presence;

	if (request->expires.value == 0)
		return publish_clients(affiliation, NULL, pidf ? pidf->p_id : NULL);
	if (!pidf)
		return request->entity_tag ? PASSED : REFUSAL(400, "the PIDF body is missing");

	const struct pidf_tuple *tuple = find_tuple(pidf, affiliation);
	return tuple ? publish_clients(affiliation, tuple, pidf->p_id)
	             : REFUSAL(400, "the PIDF body is about another group or user");
}

/* 9.2.2.3.3 */
void affiliation_publish(struct focus *focus, struct leg *leg, const struct message *request)
{
	struct affiliation *affiliation = NULL;
	struct refusal refusal = refusal_unless_endless(request);

	if (!refusal.status && request->entity_tag) {
		HASH_FIND(by_tag, focus->publications, request->entity_tag,
		          strlen(request->entity_tag), affiliation);
		refusal = affiliation ? PASSED : REFUSAL_UNKNOWN_ENTITY_TAG;
	} else if (!refusal.status) {
		refusal = look_up(&affiliation, focus, request);
	}
	if (affiliation)
		refusal = apply(affiliation, request);
	if (!affiliation || refusal.status) {
		leg_refuse(leg, request, refusal);
		return;
	}
	renew_tag(affiliation);
	leg_close(leg, message_published(request, &affiliation->tag));
}

/* 9.2.2.3.4 */
void affiliation_subscribe(struct focus *focus, struct leg *leg, const struct message *request)
{
	struct affiliation *affiliation = NULL;
	struct refusal refusal = look_up(&affiliation, focus, request);

	if (affiliation)
		watchers_add(&affiliation->watchers, leg, request);
	else
		leg_refuse(leg, request, refusal);
}

void affiliation_forget_group(struct focus *focus, const struct group *group)
{
	for (size_t i = 0; i < group->member_count; i++) {
		struct affiliation *affiliation = find(focus, &group->members[i]);

		if (!affiliation)
			continue;
		watchers_end(&affiliation->watchers, NULL);
		if (table_added(affiliation->by_tag))
			HASH_DELETE(by_tag, focus->publications, affiliation);
		HASH_DELETE(by_member, focus->affiliations, affiliation);
		arena_free(&affiliation->arena);
		free(affiliation);
	}
}

void affiliation_forget_all(struct focus *focus)
{
	struct affiliation *affiliation = focus->affiliations;

	HASH_CLEAR(by_tag, focus->publications);
	HASH_CLEAR(by_member, focus->affiliations);
	while (affiliation) {
		struct affiliation *next = affiliation->by_member.next;

		arena_free(&affiliation->arena);
		free(affiliation);
		affiliation = next;
	}
}
