#include "mcptt/focus/affiliation.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "mcptt/base/log.h"
#include "mcptt/base/str.h"
#include "mcptt/call/resumption.h"
#include "mcptt/focus/alert.h"
#include "mcptt/focus/records.h"
#include "mcptt/wire/pidf_build.h"
#include "mcptt/wire/uri.h"

enum {
	MAX_CLIENTS = 64, /* that requests can imply */
	MAX_WATCHERS =
		4 /* the member's participating function, and what is left of its earlier lives */
};

static bool is_listed(const struct affiliation *affiliation, const char *client_id)
{
	for (size_t i = 0; i < affiliation->clients.count; i++) {
		if (str_equal(client_id, affiliation->clients.uris[i]))
			return true;
	}
	return false;
}

bool affiliation_holds(const struct group_state *state, const struct member *member,
                       const char *client_id)
{
	const struct affiliation *affiliation =
		state ? group_state_member(state, member)->affiliation : NULL;

	if (!affiliation || !affiliation->published)
		return member->affiliated;
	return !client_id || member->affiliated ? affiliation->clients.count > 0
	                                        : is_listed(affiliation, client_id);
}

size_t affiliation_count(const struct group_state *state)
{
	size_t count = 0;

	for (size_t i = 0; i < state->group->member_count; i++)
		count += affiliation_holds(state, &state->group->members[i], NULL);
	return count;
}

/* 9.2.2.3.5 */
static struct message *describe(void *owner, const char *user_id, const char *filter)
{
	const struct affiliation *affiliation = owner;
	struct message *state =
		message_request(METHOD_SUBSCRIBE, focus_psi(affiliation->state->focus));
	struct pidf *pidf =
		state ? pidf_new(&state->arena, affiliation->state->group->id, affiliation->p_id, 1)
		      : NULL;
	struct pidf_tuple *tuple =
		pidf ? pidf_add_tuple(pidf, &state->arena, affiliation->member->id,
	                              affiliation->clients.count)
		     : NULL;

	(void)user_id;
	(void)filter; /* a subscription is to one member already */
	if (!tuple)
		return state;
	for (; tuple->count < affiliation->clients.count; tuple->count++) {
		tuple->affiliations[tuple->count] = (struct pidf_affiliation){
			.client = arena_strdup(&state->arena,
			                       affiliation->clients.uris[tuple->count]),
			.expires = time(NULL) + UINT32_MAX,
		};
	}
	state->presence = pidf;
	return state;
}

struct affiliation *affiliation_get(struct group_state *state, const struct member *member)
{
	struct member_state *entry = group_state_member(state, member);

	if (entry->affiliation)
		return entry->affiliation;

	struct affiliation *affiliation = calloc(1, sizeof(*affiliation));
	if (!affiliation)
		return NULL;
	affiliation->state = state;
	affiliation->member = member;
	watchers_init(&affiliation->watchers, MAX_WATCHERS, describe, affiliation);
	watchers_keep(&affiliation->watchers, state->focus->node, &affiliation_watchers);
	return entry->affiliation = affiliation;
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

	struct group_state *state = group_state_get(focus, group);
	*out = state ? affiliation_get(state, member) : NULL;
	return *out ? PASSED : REFUSAL_NO_MEMORY;
}

void affiliation_list_tag(struct affiliation *affiliation)
{
	HASH_ADD(by_tag, affiliation->state->focus->publications, tag.text,
	         strlen(affiliation->tag.text), affiliation);
}

static void drop_tag(struct affiliation *affiliation)
{
	if (table_added(affiliation->by_tag))
		HASH_DELETE(by_tag, affiliation->state->focus->publications, affiliation);
}

/* RFC 3903 6 */
static void renew_tag(struct affiliation *affiliation)
{
	drop_tag(affiliation);
	entity_tag_make(&affiliation->tag);
	affiliation_list_tag(affiliation);
	affiliation_changed(affiliation);
}

static const struct pidf_tuple *find_tuple(const struct pidf *pidf,
                                           const struct affiliation *affiliation)
{
	for (size_t i = 0;
	     uri_equal(pidf->entity, affiliation->state->group->id) && i < pidf->count; i++) {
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
	affiliation->clients = (struct resource_list){ count, clients };
	affiliation->p_id = p_id;
	affiliation->published = true;
	/* Our caller tells it what a reload was about to. */
	group_state_member(affiliation->state, affiliation->member)->newcomer = false;
	affiliation_changed(affiliation);
	log_debug("user=%s is affiliated to group=%s at %zu clients", affiliation->member->id,
	          affiliation->state->group->id, count);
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
	return kept && kept == affiliation->clients.count ? AFFILIATION_REPEATED
	                                                  : AFFILIATION_REDUCED;
}

static bool is_resumed(const char *p_id)
{
	return p_id && strncmp(p_id, RESUMED_P_ID_PREFIX, strlen(RESUMED_P_ID_PREFIX)) == 0;
}

/* Replaces the clients, and then does what follows for the group's call and alerts. */
static struct refusal publish_clients(struct affiliation *affiliation,
                                      const struct pidf_tuple *tuple, const struct message *request)
{
	const char *p_id = request->presence ? request->presence->p_id : NULL;
	enum affiliation_change change = compare(affiliation, tuple);
	bool is_news = !affiliation->implied || change == AFFILIATION_REDUCED;
	struct refusal refusal = replace_clients(affiliation, tuple, p_id);

	if (change == AFFILIATION_REPEATED && is_resumed(p_id)) {
		change = AFFILIATION_RESUMED;
		is_news = !request->from_this_server; /* which has restarted together with us */
	}
	affiliation->implied = false;
	if (!refusal.status && is_news)
		group_state_affiliation_changed(affiliation->state, affiliation->member, change);
	return refusal;
}

void affiliation_imply(struct group_state *state, const struct member *member,
                       const char *client_id)
{
	struct affiliation *affiliation = affiliation_get(state, member);
	struct arena scratch = { 0 };

	if (!affiliation ||
	    (client_id ? is_listed(affiliation, client_id) : affiliation->clients.count > 0))
		return;
	affiliation->implied = true;
	stored_touch(&affiliation->stored);
	if (affiliation_holds(state, member, client_id))
		return;

	size_t count = affiliation->clients.count;
	struct pidf_affiliation *clients =
		count < MAX_CLIENTS ? arena_alloc(&scratch, (count + 1) * sizeof(*clients)) : NULL;
	if (!clients)
		return;
	for (size_t i = 0; i < count; i++)
		clients[i].client = affiliation->clients.uris[i];
	clients[count].client = client_id ? client_id : member->id;
	replace_clients(affiliation,
	                &(struct pidf_tuple){ .affiliations = clients, .count = count + 1 }, NULL);
	arena_free(&scratch);
	alert_tell_newcomer(state, member);
}

static struct refusal apply(struct affiliation *affiliation, const struct message *request)
{
	const struct pidf *pidf = request->presence;

	if (request->expires.value == 0)
		return publish_clients(affiliation, NULL, request);
	if (!pidf)
		return request->entity_tag ? PASSED : REFUSAL(400, "the PIDF body is missing");

	const struct pidf_tuple *tuple = find_tuple(pidf, affiliation);
	return tuple ? publish_clients(affiliation, tuple, request)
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

void affiliation_end(struct affiliation *affiliation)
{
	if (!affiliation)
		return;
	group_state_member(affiliation->state, affiliation->member)->affiliation = NULL;
	affiliation->clients.count = 0;
	watchers_notify(&affiliation->watchers);
	watchers_end(&affiliation->watchers, NULL);
	drop_tag(affiliation);
	stored_forget(&affiliation->stored);
	arena_free(&affiliation->arena);
	free(affiliation);
}
