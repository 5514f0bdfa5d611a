/* A user's functional aliases are one record. */
#include "alias.h"
#include "alias_link.h"
#include "records.h"

static const char *const statuses[] = {
	[ALIAS_NOT_ACTIVATED] = "none",
	[ALIAS_ACTIVATING] = "activating",
	[ALIAS_ACTIVATED] = "activated",
	[ALIAS_DEACTIVATING] = "deactivating",
	[ALIAS_TAKE_OVER_POSSIBLE] = "take-over-possible",
};

static void describe_publication(struct record *record, struct user_aliases *aliases)
{
	RECORD_TOKEN(record, "entity-tag", aliases->tag);
	record_own_text(record, "client", &aliases->client_id);
	record_own_text(record, "p-id", &aliases->p_id);
}

static void describe_link(struct record *record, struct alias_link *link)
{
	RECORD_ENUM(record, "status", link->status, statuses);
	record_bool(record, "take-over", &link->take_over);
	record_own_text(record, "entity-tag", &link->entity_tag);
}

static void save(struct stored *stored, struct record *record)
{
	struct user_aliases *aliases = CONTAINER_OF(stored, struct user_aliases, stored);
	struct alias_link *link;

	record_user(record, NULL, aliases->watchers.owner);
	describe_publication(record, aliases);
	if (!record_enter_list(record, "aliases", aliases->link_count))
		return;
	TAILQ_FOREACH (link, &aliases->links, by_user) {
		record_enter(record, NULL, true);
		record_own_text(record, "alias", &link->alias_id);
		describe_link(record, link);
		record_leave(record);
	}
	record_leave(record);
}

/* One whose owner is not known any more is left out. */
static void restore_link(struct record *record, struct served_user *user)
{
	const char *alias_id = NULL;

	if (!record_enter(record, NULL, true))
		return;
	record_text(record, "alias", &alias_id);

	struct alias_link *link = alias_id && !alias_link_find(user, alias_id)
	                                  ? alias_link_new(user, alias_id)
	                                  : NULL;
	if (link) {
		describe_link(record, link);
		record_require(record, link->status, "an alias has no status");
	}
	record_leave(record);
}

static void restore(void *role, struct record *record)
{
	struct served_user *user = record_user(record, role, NULL);

	if (!user || !record_require(record, !user->aliases, "it comes twice") ||
	    !record_require(record, aliases_prepare(user), "out of memory"))
		return;
	describe_publication(record, user->aliases);

	size_t count = record_enter_list(record, "aliases", 0);
	for (size_t i = 0; i < count; i++)
		restore_link(record, user);
	if (count)
		record_leave(record);
	if (record_failed(record))
		aliases_free(user);
	else
		stored_adopt(&user->aliases->stored, record);
}

const struct stored_kind aliases_stored = { "user-aliases", save, restore };
