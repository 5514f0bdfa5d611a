#include "owned_alias.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "mcptt/base/log.h"
#include "mcptt/base/str.h"
#include "mcptt/call/alias.h"
#include "mcptt/wire/pidf_build.h"
#include "mcptt/wire/uri.h"

enum {
	MAX_WATCHERS = 4,         /* a participating function, and what is left of earlier lives */
	MAX_ALIAS_WATCHERS = 256, /* that follow all holders of one alias */
};

static struct message *new_state(struct pidf **pidf, const struct owned_alias *owned,
                                 const char *p_id, size_t tuples)
{
	struct message *state = message_request(METHOD_SUBSCRIBE, controlling_psi(owned->role));

	*pidf = state ? pidf_new(&state->arena, owned->alias->id, p_id, tuples) : NULL;
	if (*pidf) {
		(*pidf)->of_aliases = true;
		state->presence = *pidf;
	}
	return state;
}

static void add_user(struct pidf *pidf, struct arena *arena, const struct activation *activation)
{
	struct pidf_tuple *tuple = pidf_add_tuple(pidf, arena, activation->user_id, 1);

	if (tuple && activation->status)
		tuple->affiliations[tuple->count++] = (struct pidf_affiliation){
			.user = tuple->id,
			.alias_status = activation->status,
			.expires =
				activation->status == ALIAS_ACTIVATED ? time(NULL) + UINT32_MAX : 0,
		};
}

/* 9A.2.2.3.5 */
static struct message *describe_user(void *owner, const char *user_id, const char *filter)
{
	const struct activation *activation = owner;
	struct pidf *pidf;
	struct message *state = new_state(&pidf, activation->owned, activation->p_id, 1);

	(void)user_id;
	(void)filter;
	if (pidf)
		add_user(pidf, &state->arena, activation);
	return state;
}

/* 9A.2.2.3.8 */
static struct message *describe_holders(void *owner, const char *user_id, const char *filter)
{
	const struct owned_alias *owned = owner;
	const struct activation *holder;
	struct pidf *pidf;
	struct message *state = new_state(&pidf, owned, NULL, ALIAS_MAX_CALLED);

	(void)user_id;
	(void)filter;
	TAILQ_FOREACH (holder, &owned->holders, link) {
		if (pidf && pidf->count < ALIAS_MAX_CALLED)
			add_user(pidf, &state->arena, holder);
	}
	return state;
}

void owned_alias_add_holder(struct activation *activation)
{
	struct owned_alias *owned = activation->owned;
	struct activation *earlier = TAILQ_LAST(&owned->holders, holders);

	while (earlier && earlier->turn > activation->turn)
		earlier = TAILQ_PREV(earlier, holders, link);
	if (earlier)
		TAILQ_INSERT_AFTER(&owned->holders, earlier, activation, link);
	else
		TAILQ_INSERT_HEAD(&owned->holders, activation, link);
	owned->holder_count++;
}

static void set_status(struct activation *activation, enum alias_status status)
{
	struct owned_alias *owned = activation->owned;
	bool held = activation->status == ALIAS_ACTIVATED;
	bool holds = status == ALIAS_ACTIVATED;

	activation->status = status;
	activation_changed(activation);
	watchers_notify(&activation->watchers);
	if (held == holds)
		return;
	if (holds) {
		activation->turn =
			owned->holder_count ? TAILQ_LAST(&owned->holders, holders)->turn + 1 : 0;
		owned_alias_add_holder(activation);
	} else {
		TAILQ_REMOVE(&owned->holders, activation, link);
		owned->holder_count--;
	}
	log_info("user=%s %s alias=%s", activation->user_id, holds ? "holds" : "no longer holds",
	         owned->alias->id);
	watchers_notify(&owned->watchers);
}

/*
 * A participating function that has stopped or restarted never deactivates, and its users would
 * keep others out for ever. So an activation ends with the subscription that followed it.
 */
static void drop_forsaken(struct owned_alias *owned)
{
	if (owned->role->focus->shut_down || loop_now() < owned->role->holders_excused_until)
		return;
	for (struct activation *holder = TAILQ_FIRST(&owned->holders), *next; holder;
	     holder = next) {
		next = TAILQ_NEXT(holder, link);
		if (holder->followed && holder->watchers.count == 0)
			set_status(holder, ALIAS_NOT_ACTIVATED);
	}
}

static void plan_probe(struct owned_alias *owned)
{
	uint32_t interval = owned->role->node->directory->sip.probe_interval;

	if (interval && !timer_running(&owned->probe))
		timer_start(&owned->probe, interval);
}

/* A NOTIFY that fails ends its subscription. */
static void probe(void *owner)
{
	struct owned_alias *owned = owner;
	struct activation *holder;

	drop_forsaken(owned);
	TAILQ_FOREACH (holder, &owned->holders, link)
		watchers_notify(&holder->watchers);
	plan_probe(owned);
}

static struct owned_alias *find(const struct controlling *role, const struct alias *alias)
{
	struct owned_alias *owned;

	HASH_FIND(by_alias, role->aliases, &alias, sizeof(alias), owned);
	if (owned)
		drop_forsaken(owned);
	return owned;
}

static bool list(struct owned_alias *owned)
{
	HASH_ADD(by_alias, owned->role->aliases, alias, sizeof(owned->alias), owned);
	return table_added(owned->by_alias);
}

struct activation *owned_alias_activation(const struct owned_alias *owned, const char *user_id)
{
	struct activation *activation = NULL;
	struct uri_key key;

	if (uri_key(&key, user_id))
		HASH_FIND(by_user, owned->activations, key.text, strlen(key.text), activation);
	return activation;
}

static bool add_activation(struct activation *activation)
{
	HASH_ADD_KEYPTR(by_user, activation->owned->activations, activation->key,
	                strlen(activation->key), activation);
	return table_added(activation->by_user);
}

static struct activation *activation_new(struct owned_alias *owned, const char *user_id)
{
	struct uri_key key;
	size_t length = uri_key(&key, user_id) ? strlen(key.text) : 0;
	struct activation *activation = calloc(1, sizeof(*activation) + length + 1);

	if (!activation)
		return NULL;
	memcpy(activation->key, key.text, length);
	activation->owned = owned;
	watchers_init(&activation->watchers, MAX_WATCHERS, describe_user, activation);
	watchers_keep(&activation->watchers, owned->role->node, &activation_watchers);
	if (add_activation(activation))
		return activation;
	free(activation);
	return NULL;
}

/* Gives each holder of `alias` an activation, and marks those. False if memory ran out. */
static bool list_holders(struct owned_alias *owned, const struct alias *alias)
{
	for (size_t i = 0; i < alias->holders.count; i++) {
		const char *user_id = alias->holders.items[i];
		struct activation *activation = owned_alias_activation(owned, user_id);

		if (!activation && !(activation = activation_new(owned, user_id)))
			return false;
		activation->user_id = user_id;
		activation->listed = true;
	}
	return true;
}

static void free_activation(struct activation *activation)
{
	watchers_end(&activation->watchers, NULL);
	stored_forget(&activation->stored);
	free(activation->p_id);
	free(activation);
}

static void destroy(struct owned_alias *owned)
{
	struct activation *next = owned->activations;

	HASH_CLEAR(by_user, owned->activations);
	for (struct activation *each = next; each; each = next) {
		next = each->by_user.next;
		free_activation(each);
	}
	watchers_end(&owned->watchers, NULL);
	timer_stop(&owned->probe);
	free(owned);
}

struct owned_alias *owned_alias_get(struct controlling *role, const struct alias *alias)
{
	struct owned_alias *owned = find(role, alias);

	if (owned)
		return owned;
	owned = calloc(1, sizeof(*owned));
	if (!owned)
		return NULL;
	owned->role = role;
	owned->alias = alias;
	TAILQ_INIT(&owned->holders);
	watchers_init(&owned->watchers, MAX_WATCHERS, describe_holders, owned);
	watchers_keep(&owned->watchers, role->node, &holder_watchers);
	timer_init(&owned->probe, role->node->loop, probe, owned);
	if (!list_holders(owned, alias) || !list(owned)) {
		destroy(owned);
		return NULL;
	}
	plan_probe(owned);
	return owned;
}

bool owned_alias_is_held_by(const struct controlling *role, const struct alias *alias,
                            const char *user_id)
{
	const struct owned_alias *owned = find(role, alias);
	const struct activation *activation = owned ? owned_alias_activation(owned, user_id) : NULL;

	return activation && activation->status == ALIAS_ACTIVATED;
}

/* The user's own right is for its participating function to check, and for us if we know it. */
static bool may_take_over(const struct activation *activation)
{
	const struct owned_alias *owned = activation->owned;
	const struct user *user = directory_user(owned->role->node->directory, activation->user_id);

	return owned->alias->take_over &&
	       (!user || user_may(user, ALLOW_TAKEOVER_FUNCTIONAL_ALIAS_OTHER_USER));
}

static struct refusal activate(struct activation *activation, bool take_over)
{
	struct owned_alias *owned = activation->owned;
	bool full = activation->status != ALIAS_ACTIVATED &&
	            owned->holder_count >= owned->alias->max_activations;

	if (full && !may_take_over(activation))
		return REFUSAL(403, "the functional alias has reached its limit of activations");
	if (full && take_over)
		set_status(TAILQ_FIRST(&owned->holders), ALIAS_NOT_ACTIVATED);
	set_status(activation, full && !take_over ? ALIAS_TAKE_OVER_POSSIBLE : ALIAS_ACTIVATED);
	return PASSED;
}

static struct refusal apply(struct activation *activation, const struct message *request)
{
	const struct pidf *pidf = request->presence;

	if (request->entity_tag &&
	    (!activation->tag.text[0] || !str_equal(request->entity_tag, activation->tag.text)))
		return REFUSAL_UNKNOWN_ENTITY_TAG;
	if (!pidf && request->expires.value)
		return request->entity_tag ? PASSED : REFUSAL(400, "the PIDF body is missing");
	if (pidf && (!pidf->of_aliases || !uri_equal(pidf->entity, activation->owned->alias->id)))
		return REFUSAL(400, "the PIDF body is not about the functional alias");
	if (!str_replace(&activation->p_id, pidf ? pidf->p_id : NULL))
		return REFUSAL_NO_MEMORY;
	activation->followed = false;
	if (pidf && request->expires.value)
		return activate(activation, pidf->take_over);
	set_status(activation, ALIAS_NOT_ACTIVATED);
	return PASSED;
}

/* 9A.2.2.3.3 */
struct refusal owned_alias_publish(struct controlling *role, const struct alias *alias,
                                   struct leg *leg, const struct message *request)
{
	struct owned_alias *owned = owned_alias_get(role, alias);
	struct activation *activation =
		owned ? owned_alias_activation(owned, request->info.calling_user_id) : NULL;

	if (!activation)
		return owned ? REFUSAL(403, WARNING_201) : REFUSAL_NO_MEMORY;

	struct refusal refusal = apply(activation, request);
	if (refusal.status)
		return refusal;
	entity_tag_make(&activation->tag);
	activation_changed(activation);
	leg_close(leg, message_published(request, &activation->tag));
	return PASSED;
}

/* 9A.2.2.3.4 for one user, and 9A.2.2.3.7 for all holders. The filter tells which. */
struct refusal owned_alias_subscribe(struct controlling *role, const struct alias *alias,
                                     struct leg *leg, const struct message *request)
{
	struct owned_alias *owned = owned_alias_get(role, alias);
	bool lasts = request->expires.value > 0;

	if (!owned)
		return REFUSAL_NO_MEMORY;
	if (uri_equal(request->tuple_filter, alias->id)) {
		if (lasts && owned->watchers.count >= MAX_ALIAS_WATCHERS)
			return REFUSAL(486, "the functional alias has too many subscriptions");
		watchers_add(&owned->watchers, leg, request);
		return PASSED;
	}

	struct activation *activation =
		owned_alias_activation(owned, request->info.calling_user_id);
	if (!activation)
		return REFUSAL(403, WARNING_201);
	activation->followed |= lasts;
	stored_touch(&activation->stored);
	watchers_add(&activation->watchers, leg, request);
	return PASSED;
}

void owned_alias_apply_limit(struct owned_alias *owned)
{
	while (owned->holder_count > owned->alias->max_activations)
		set_status(TAILQ_LAST(&owned->holders, holders), ALIAS_NOT_ACTIVATED);
}

/* Those whom `successor` does not list lose the alias. False if that is NULL, or memory ran out. */
static bool follow_holders(struct owned_alias *owned, const struct alias *successor)
{
	for (struct activation *each = owned->activations; each; each = each->by_user.next)
		each->listed = false;

	bool remains = successor && list_holders(owned, successor);
	struct activation *next = owned->activations;
	HASH_CLEAR(by_user, owned->activations);
	for (struct activation *each = next; each; each = next) {
		next = each->by_user.next;
		if (remains && each->listed && add_activation(each))
			continue;
		set_status(each, ALIAS_NOT_ACTIVATED);
		free_activation(each);
	}
	return remains;
}

void owned_aliases_reload(void *owner, const struct directory *old)
{
	struct controlling *role = owner;
	struct owned_alias *next = role->aliases;

	(void)old;
	HASH_CLEAR(by_alias, role->aliases);
	for (struct owned_alias *owned = next; owned; owned = next) {
		const struct alias *successor =
			directory_alias(role->node->directory, owned->alias->id);
		bool remains = follow_holders(owned, successor);

		next = owned->by_alias.next;
		owned->alias = successor;
		if (!remains || !list(owned)) {
			destroy(owned);
			continue;
		}
		owned_alias_apply_limit(owned);
		plan_probe(owned);
	}
}

void owned_aliases_free(struct controlling *role)
{
	struct owned_alias *next = role->aliases;

	HASH_CLEAR(by_alias, role->aliases);
	for (struct owned_alias *owned = next; owned; owned = next) {
		next = owned->by_alias.next;
		destroy(owned);
	}
}
