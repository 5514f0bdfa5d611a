#include "alias.h"

#include <stdlib.h>

#include "alias_link.h"
#include "mcptt/base/str.h"
#include "mcptt/wire/pidf_build.h"
#include "mcptt/wire/uri.h"
#include "records.h"

#define STATUS_REQUEST "functional-alias-status-determination"

enum {
	MAX_ALIASES = 32,
	MAX_LINKS =
		2 * MAX_ALIASES, /* those that are deactivating pile up while an owner is away */
};

static const struct pidf_tuple no_aliases;

/* 9A.2.2.2.5 */
static struct message *describe(void *owner, const char *user_id, const char *filter)
{
	const struct served_user *user = owner;
	const struct user_aliases *aliases = user->aliases;
	const char *client_id = filter ? filter : aliases->client_id;
	struct message *state = message_request(METHOD_SUBSCRIBE, participating_psi(user->role));
	struct pidf *pidf =
		state ? pidf_new(&state->arena, user->user->id, aliases->p_id, 1) : NULL;
	struct pidf_tuple *tuple =
		pidf ? pidf_add_tuple(pidf, &state->arena, client_id ? client_id : user->user->id,
	                              aliases->link_count)
		     : NULL;
	const struct alias_link *link;

	(void)user_id;
	if (!tuple)
		return state;
	TAILQ_FOREACH (link, &aliases->links, by_user) {
		tuple->affiliations[tuple->count++] = (struct pidf_affiliation){
			.alias = arena_strdup(&state->arena, link->alias_id),
			.alias_status = link->status,
		};
	}
	pidf->of_aliases = true;
	state->presence = pidf;
	return state;
}

bool aliases_prepare(struct served_user *user)
{
	if (user->aliases)
		return true;
	user->aliases = calloc(1, sizeof(*user->aliases));
	if (!user->aliases)
		return false;
	TAILQ_INIT(&user->aliases->links);
	watchers_init(&user->aliases->watchers, served_user_watcher_limit(user), describe, user);
	watchers_keep(&user->aliases->watchers, user->role->node, &aliases_watched);
	return true;
}

void aliases_touch(struct served_user *user)
{
	struct user_aliases *aliases = user->aliases;

	if (aliases->link_count || aliases->tag.text[0])
		stored_keep(&aliases->stored, user->role->node->store, &aliases_stored);
	else
		stored_forget(&aliases->stored);
}

static bool may_activate(const struct user *user, const char *alias_id)
{
	return !user->activatable_aliases.count ||
	       uri_list_has(&user->activatable_aliases, alias_id);
}

static bool lists(const struct pidf_tuple *tuple, const char *alias_id)
{
	for (size_t i = 0; i < tuple->count; i++) {
		if (uri_equal(tuple->affiliations[i].alias, alias_id))
			return true;
	}
	return false;
}

static void replace_aliases(struct served_user *user, const struct pidf_tuple *tuple,
                            bool take_over)
{
	struct user_aliases *aliases = user->aliases;

	for (struct alias_link *link = TAILQ_FIRST(&aliases->links), *next; link; link = next) {
		next = TAILQ_NEXT(link, by_user);
		if (!lists(tuple, link->alias_id))
			alias_link_deactivate(link);
	}
	for (size_t i = 0; i < tuple->count; i++) {
		const char *alias_id = tuple->affiliations[i].alias;
		struct alias_link *link = alias_link_find(user, alias_id);

		if (!link && aliases->link_count < MAX_LINKS)
			link = alias_link_new(user, alias_id);
		if (link)
			alias_link_activate(link, take_over);
	}
	watchers_notify(&aliases->watchers);
}

static struct refusal check_wishes(const struct user *user, const struct pidf_tuple *tuple,
                                   bool take_over)
{
	if (tuple->count > MAX_ALIASES)
		return REFUSAL(403, "a user may have at most 32 functional aliases");
	if (take_over && !user_may(user, ALLOW_TAKEOVER_FUNCTIONAL_ALIAS_OTHER_USER))
		return REFUSAL(403, WARNING_201);
	for (size_t i = 0; i < tuple->count; i++) {
		if (!tuple->affiliations[i].alias)
			return REFUSAL(400, "a functionalAlias has no functionalAliasID");
		if (!may_activate(user, tuple->affiliations[i].alias))
			return REFUSAL(403, WARNING_201);
	}
	return PASSED;
}

static bool has_our_tag(const struct served_user *user, const struct message *request)
{
	return user->aliases && user->aliases->tag.text[0] &&
	       str_equal(request->entity_tag, user->aliases->tag.text);
}

/* 9A.2.2.2.3 */
static struct refusal take_publication(struct served_user *user, struct leg *leg,
                                       const struct message *request)
{
	struct user_aliases *aliases = user->aliases;
	const struct pidf *pidf = request->presence;
	const struct pidf_tuple *tuple = pidf && pidf->count ? &pidf->tuples[0] : &no_aliases;
	const struct pidf_tuple *wishes = request->expires.value ? tuple : &no_aliases;
	bool take_over = pidf && pidf->take_over;
	struct refusal refusal = refusal_unless_endless(request);
	struct entity_tag tag;

	if (!refusal.status && request->entity_tag && !has_our_tag(user, request))
		refusal = REFUSAL_UNKNOWN_ENTITY_TAG;
	if (!refusal.status)
		refusal = check_wishes(user->user, wishes, take_over);
	if (refusal.status)
		return refusal;
	entity_tag_make(&tag);
	if (pidf && !uri_equal(pidf->entity, user->user->id)) { /* 200 only says "received" */
		leg_close(leg, message_published(request, &tag));
		return PASSED;
	}
	if (!str_replace(&aliases->p_id, pidf ? pidf->p_id : NULL) ||
	    (tuple->id && !str_replace(&aliases->client_id, tuple->id)))
		return REFUSAL_NO_MEMORY;
	aliases->tag = tag;
	aliases_touch(user);
	leg_close(leg, message_published(request, &tag));
	if (pidf || request->expires.value == 0)
		replace_aliases(user, wishes, take_over);
	return PASSED;
}

bool alias_is_subject(const struct served_user *user, const struct message *request)
{
	if (request->event != EVENT_PRESENCE)
		return false;
	if (request->method == METHOD_SUBSCRIBE)
		return str_equal_nocase(request->info.request_type, STATUS_REQUEST);
	return request->method == METHOD_PUBLISH &&
	       (request->presence ? request->presence->of_aliases : has_our_tag(user, request));
}

struct refusal alias_take(struct served_user *user, struct leg *leg, const struct message *request)
{
	if (request->info.request_uri && !uri_equal(request->info.request_uri, user->user->id))
		return REFUSAL(403, WARNING_100("user authorisation"));
	if (!aliases_prepare(user))
		return REFUSAL_NO_MEMORY;
	if (request->method == METHOD_PUBLISH)
		return take_publication(user, leg, request);
	watchers_add(&user->aliases->watchers, leg, request); /* 9A.2.2.2.4 */
	return PASSED;
}

static void keep_if_active(const char **alias_id, const struct served_user *user)
{
	const struct alias_link *link = user ? alias_link_find(user, *alias_id) : NULL;

	if (!link || link->status != ALIAS_ACTIVATED)
		*alias_id = NULL;
}

/* 10.1.1.3.1.1 and 11.1.1.3.1.1 */
void alias_screen_sent(const struct served_user *user, struct message *message)
{
	keep_if_active(&message->info.functional_alias, user);
	if (message->status)
		keep_if_active(&message->info.called_functional_alias, user);
}

/* A late invitation or an old alert may have outlived its sender's alias. */
void alias_screen_delivered(const struct served_user *user, struct message *request)
{
	struct mcptt_info *info = &request->info;
	const struct user *sender =
		info->functional_alias
			? directory_user(user->role->node->directory, info->calling_user_id)
			: NULL;

	keep_if_active(&info->called_functional_alias, user);
	if (request->privacy)
		info->functional_alias = NULL;
	else if (sender)
		keep_if_active(&info->functional_alias, served_user_find(user->role, sender->id));
}

void aliases_sign_off(struct served_user *user)
{
	if (!user->aliases)
		return;
	user->aliases->tag = (struct entity_tag){ 0 };
	aliases_touch(user);
	replace_aliases(user, &no_aliases, false);
	if (!served_user_is_signed_on(user))
		watchers_end(&user->aliases->watchers, NULL);
}

void aliases_review(struct served_user *user, bool after_start)
{
	if (!user->aliases)
		return;
	user->aliases->watchers.limit = served_user_watcher_limit(user);
	for (struct alias_link *link = TAILQ_FIRST(&user->aliases->links), *next; link;
	     link = next) {
		next = TAILQ_NEXT(link, by_user);
		if (after_start)
			alias_link_resume(link);
		else
			alias_link_reroute(link);
	}
	for (struct alias_link *link = TAILQ_FIRST(&user->aliases->links), *next; link;
	     link = next) {
		next = TAILQ_NEXT(link, by_user);
		if (link->status == ALIAS_DEACTIVATING || may_activate(user->user, link->alias_id))
			continue;
		alias_link_deactivate(link);
		watchers_notify(&user->aliases->watchers);
	}
}

bool aliases_are_pending(const struct served_user *user)
{
	return user->aliases && user->aliases->link_count;
}

void aliases_free(struct served_user *user)
{
	if (!user->aliases)
		return;
	watchers_end(&user->aliases->watchers, NULL);
	while (!TAILQ_EMPTY(&user->aliases->links))
		alias_link_free(TAILQ_FIRST(&user->aliases->links));
	stored_forget(&user->aliases->stored);
	free(user->aliases->client_id);
	free(user->aliases->p_id);
	free(user->aliases);
	user->aliases = NULL;
}
