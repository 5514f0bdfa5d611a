/* The records of an activation at the alias's owner, and of the subscriptions to aliases. */
#include "owned_alias.h"

enum {
	/* For a participating function to subscribe again: as long as a request of its may take. */
	EXCUSE_IN_T1 = 64
};

static void write_alias(void *owner, struct record *record)
{
	const char *id = ((struct owned_alias *)owner)->alias->id;

	record_text(record, "alias", &id);
}

static struct owned_alias *read_alias(struct controlling *role, struct record *record)
{
	const char *id = NULL;

	record_text(record, "alias", &id);

	const struct alias *alias = directory_alias(role->node->directory, id);
	if (!alias)
		record_fail(record, "its functional alias is gone");
	return alias ? owned_alias_get(role, alias) : NULL;
}

static void write_activation(void *owner, struct record *record)
{
	struct activation *activation = owner;

	write_alias(activation->owned, record);
	record_text(record, "holder", &activation->user_id);
}

static struct activation *read_activation(struct controlling *role, struct record *record)
{
	struct owned_alias *owned = read_alias(role, record);
	const char *user_id = NULL;

	record_text(record, "holder", &user_id);

	struct activation *activation = owned ? owned_alias_activation(owned, user_id) : NULL;
	if (!activation)
		record_fail(record, "its user may not hold the functional alias");
	return activation;
}

static void describe(struct record *record, struct activation *activation)
{
	bool activated = activation->status == ALIAS_ACTIVATED;
	bool may_take_over = activation->status == ALIAS_TAKE_OVER_POSSIBLE;

	record_bool(record, "activated", &activated);
	record_bool(record, "take-over-possible", &may_take_over);
	record_u64(record, "turn", &activation->turn);
	record_bool(record, "followed", &activation->followed);
	record_chars(record, "entity-tag", activation->tag.text, sizeof(activation->tag.text));
	record_own_text(record, "p-id", &activation->p_id);
	if (!record_failed(record) && (activated || may_take_over))
		activation->status = activated ? ALIAS_ACTIVATED : ALIAS_TAKE_OVER_POSSIBLE;
}

static void save(struct stored *stored, struct record *record)
{
	struct activation *activation = CONTAINER_OF(stored, struct activation, stored);

	write_activation(activation, record);
	describe(record, activation);
}

static void restore(void *context, struct record *record)
{
	struct controlling *role = context;

	role->holders_excused_until =
		loop_now() + EXCUSE_IN_T1 * (uint64_t)role->node->directory->sip.t1;

	struct activation *activation = read_activation(role, record);
	if (!activation || activation->stored.id)
		return;
	describe(record, activation);
	if (record_failed(record))
		return;
	stored_adopt(&activation->stored, record);
	if (activation->status != ALIAS_ACTIVATED)
		return;
	owned_alias_add_holder(activation);
	owned_alias_apply_limit(activation->owned);
}

static const struct stored_kind kind = { "alias-activation", save, restore };

void activation_changed(struct activation *activation)
{
	stored_keep(&activation->stored, activation->owned->role->node->store, &kind);
}

static struct watchers *find_activation_watchers(void *role, struct record *record,
                                                 const char *user_id)
{
	struct activation *activation = read_activation(role, record);

	(void)user_id;
	return activation ? &activation->watchers : NULL;
}

static struct watchers *find_holder_watchers(void *role, struct record *record, const char *user_id)
{
	struct owned_alias *owned = read_alias(role, record);

	(void)user_id;
	return owned ? &owned->watchers : NULL;
}

const struct watched_kind activation_watchers = { WATCHERS_STORED_AS("alias-activation-watcher"),
	                                          write_activation, find_activation_watchers };
const struct watched_kind holder_watchers = { WATCHERS_STORED_AS("alias-holders-watcher"),
	                                      write_alias, find_holder_watchers };

void owned_aliases_restore(struct controlling *role)
{
	store_restore(role->node->store, &kind, role);
	watchers_restore(role->node, &activation_watchers, role);
	watchers_restore(role->node, &holder_watchers, role);
}
