#include "owned_alias.h"

#include <stdlib.h>
#include <time.h>

#include "mcptt/base/log.h"
#include "mcptt/base/str.h"
#include "mcptt/base/table.h"
#include "mcptt/call/alias.h"
#include "mcptt/call/watchers.h"
#include "mcptt/wire/pidf_build.h"
#include "mcptt/wire/uri.h"

enum {
	MAX_WATCHERS = 4,         /* a participating function, and what is left of earlier lives */
	MAX_ALIAS_WATCHERS = 256, /* that follow all holders of one alias */
};

/* One for each user who may activate the alias. */
struct activation {
	TAILQ_ENTRY(activation) link; /* while it is activated */
	struct owned_alias *owned;
	const char *user_id;
	enum alias_status status; /* never one of the two that are under way */
	bool followed;            /* it has had a subscription since it was last published */
	struct entity_tag tag;
	char *p_id;
	struct watchers watchers;
};

/* Made when it is first spoken of, and kept: aliases are finite. */
struct owned_alias {
	UT_hash_handle by_alias;
	struct controlling *role;
	const struct alias *alias;
	TAILQ_HEAD(, activation) holders; /* the longest first */
	size_t holder_count;
	struct watchers watchers;
	struct timer probe;
	struct activation activations[];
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

static void set_status(struct activation *activation, enum alias_status status)
{
	struct owned_alias *owned = activation->owned;
	bool held = activation->status == ALIAS_ACTIVATED;
	bool holds = status == ALIAS_ACTIVATED;

	activation->status = status;
	watchers_notify(&activation->watchers);
	if (held == holds)
		return;
	if (holds)
		TAILQ_INSERT_TAIL(&owned->holders, activation, link);
	else
		TAILQ_REMOVE(&owned->holders, activation, link);
	owned->holder_count = owned->holder_count - held + holds;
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
	for (struct activation *holder = TAILQ_FIRST(&owned->holders), *next; holder;
	     holder = next) {
		next = TAILQ_NEXT(holder, link);
		if (holder->followed && holder->watchers.count == 0)
			set_status(holder, ALIAS_NOT_ACTIVATED);
	}
}

/* A NOTIFY that fails ends its subscription. */
static void probe(void *owner)
{
	struct owned_alias *owned = owner;
	uint32_t interval = owned->role->node->directory->sip.probe_interval;
	struct activation *holder;

	drop_forsaken(owned);
	TAILQ_FOREACH (holder, &owned->holders, link)
		watchers_notify(&holder->watchers);
	if (interval)
		timer_start(&owned->probe, interval);
}

static struct owned_alias *find(const struct controlling *role, const struct alias *alias)
{
	struct owned_alias *owned;

	HASH_FIND(by_alias, role->aliases, &alias, sizeof(alias), owned);
	if (owned)
		drop_forsaken(owned);
	return owned;
}

/* NULL if memory ran out. */
static struct owned_alias *get(struct controlling *role, const struct alias *alias)
{
	struct owned_alias *owned = find(role, alias);

	if (owned)
		return owned;
	owned = calloc(1, sizeof(*owned) + alias->holders.count * sizeof(*owned->activations));
	if (!owned)
		return NULL;
	owned->role = role;
	owned->alias = alias;
	HASH_ADD(by_alias, role->aliases, alias, sizeof(alias), owned);
	if (!table_added(owned->by_alias)) {
		free(owned);
		return NULL;
	}
	TAILQ_INIT(&owned->holders);
	watchers_init(&owned->watchers, MAX_WATCHERS, describe_holders, owned);
	for (size_t i = 0; i < alias->holders.count; i++) {
		struct activation *activation = &owned->activations[i];

		activation->owned = owned;
		activation->user_id = alias->holders.items[i];
		watchers_init(&activation->watchers, MAX_WATCHERS, describe_user, activation);
	}
	timer_init(&owned->probe, role->node->loop, probe, owned);
	probe(owned);
	return owned;
}

static struct activation *activation_of(struct owned_alias *owned, const char *user_id)
{
	for (size_t i = 0; i < owned->alias->holders.count; i++) {
		if (uri_equal(owned->activations[i].user_id, user_id))
			return &owned->activations[i];
	}
	return NULL;
}

bool owned_alias_is_held_by(const struct controlling *role, const struct alias *alias,
                            const char *user_id)
{
	struct owned_alias *owned = find(role, alias);
	const struct activation *activation = owned ? activation_of(owned, user_id) : NULL;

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
	struct owned_alias *owned = get(role, alias);
	struct activation *activation =
		owned ? activation_of(owned, request->info.calling_user_id) : NULL;

	if (!activation)
		return owned ? REFUSAL(403, WARNING_201) : REFUSAL_NO_MEMORY;

	struct refusal refusal = apply(activation, request);
	if (refusal.status)
		return refusal;
	entity_tag_make(&activation->tag);
	leg_close(leg, message_published(request, &activation->tag));
	return PASSED;
}

/* 9A.2.2.3.4 for one user, and 9A.2.2.3.7 for all holders. The filter tells which. */
struct refusal owned_alias_subscribe(struct controlling *role, const struct alias *alias,
                                     struct leg *leg, const struct message *request)
{
	struct owned_alias *owned = get(role, alias);
	bool lasts = request->expires.value > 0;

	if (!owned)
		return REFUSAL_NO_MEMORY;
	if (uri_equal(request->tuple_filter, alias->id)) {
		if (lasts && owned->watchers.count >= MAX_ALIAS_WATCHERS)
			return REFUSAL(486, "the functional alias has too many subscriptions");
		watchers_add(&owned->watchers, leg, request);
		return PASSED;
	}

	struct activation *activation = activation_of(owned, request->info.calling_user_id);
	if (!activation)
		return REFUSAL(403, WARNING_201);
	activation->followed |= lasts;
	watchers_add(&activation->watchers, leg, request);
	return PASSED;
}

void owned_aliases_free(struct controlling *role)
{
	struct owned_alias *owned = role->aliases;

	HASH_CLEAR(by_alias, role->aliases);
	while (owned) {
		struct owned_alias *next = owned->by_alias.next;

		timer_stop(&owned->probe);
		for (size_t i = 0; i < owned->alias->holders.count; i++)
			free(owned->activations[i].p_id);
		free(owned);
		owned = next;
	}
}
