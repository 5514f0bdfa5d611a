/* One record for the lists of a user's clients, and one for each group that is in any of them. */
#include "affiliation_private.h"
#include "group_link_private.h"
#include "records.h"

static const char *const statuses[] = {
	[AFFILIATION_NONE] = "none",
	[AFFILIATION_AFFILIATING] = "affiliating",
	[AFFILIATION_AFFILIATED] = "affiliated",
	[AFFILIATION_DEAFFILIATING] = "deaffiliating",
};

static void describe_set(struct record *record, const char **client_id, struct entity_tag *tag)
{
	if (!record_enter(record, NULL, true))
		return;
	record_text(record, "client", client_id);
	RECORD_TOKEN(record, "entity-tag", *tag);
	record_leave(record);
}

static void save_sets(struct stored *stored, struct record *record)
{
	struct served_user *user = CONTAINER_OF(stored, struct served_user, stored_sets);
	struct affiliation_set *set;
	size_t count = 0;

	record_user(record, NULL, user);
	record_own_text(record, "p-id", &user->p_id);
	LIST_FOREACH (set, &user->affiliation_sets, link)
		count++;
	if (!record_enter_list(record, "lists", count))
		return;
	LIST_FOREACH (set, &user->affiliation_sets, link)
		describe_set(record, &(const char *){ set->client_id }, &set->tag);
	record_leave(record);
}

static struct affiliation_set *restore_set(struct record *record, struct served_user *user,
                                           struct affiliation_set *previous)
{
	struct entity_tag tag = { 0 };
	const char *client_id = NULL;

	describe_set(record, &client_id, &tag);

	struct affiliation_set *set = client_id ? affiliation_set_new(client_id) : NULL;
	if (!set) {
		record_fail(record, "a list has no client");
		return NULL;
	}
	set->tag = tag;
	if (previous)
		LIST_INSERT_AFTER(previous, set, link);
	else
		LIST_INSERT_HEAD(&user->affiliation_sets, set, link);
	return set;
}

static void restore_sets(void *role, struct record *record)
{
	struct served_user *user = record_user(record, role, NULL);
	struct affiliation_set *previous = NULL;

	if (!user || !record_require(record, LIST_EMPTY(&user->affiliation_sets), "it comes twice"))
		return;
	record_own_text(record, "p-id", &user->p_id);

	size_t count = record_enter_list(record, "lists", 0);
	if (count == 0)
		return;
	for (size_t i = 0; i < count && !record_failed(record); i++)
		previous = restore_set(record, user, previous);
	record_leave(record);
	if (record_failed(record))
		affiliation_free(user);
	else
		stored_adopt(&user->stored_sets, record);
}

const struct stored_kind affiliation_sets_stored = { "user-group-lists", save_sets, restore_sets };

static void describe_entry(struct record *record, const char **client_id,
                           enum affiliation_status *status)
{
	if (!record_enter(record, NULL, true))
		return;
	record_text(record, "client", client_id);
	RECORD_ENUM(record, "status", *status, statuses);
	record_leave(record);
}

static void describe_link(struct record *record, struct group_link *link)
{
	uint64_t expires = (uint64_t)link->expires;

	record_own_text(record, "entity-tag", &link->entity_tag);
	record_bool(record, "missed-call", &link->missed_call);
	record_bool(record, "configured", &link->configured);
	record_u64(record, "expires", &expires);
	link->expires = (int64_t)expires;
}

static void save_link(struct stored *stored, struct record *record)
{
	struct group_link *link = CONTAINER_OF(stored, struct group_link, stored);
	struct client_entry *entry;
	size_t count = 0;

	record_user(record, NULL, link->user);
	record_own_text(record, "group", &link->group_id);
	describe_link(record, link);
	LIST_FOREACH (entry, &link->clients, link)
		count++;
	if (!record_enter_list(record, "clients", count))
		return;
	LIST_FOREACH (entry, &link->clients, link)
		describe_entry(record, &(const char *){ entry->client_id }, &entry->status);
	record_leave(record);
}

static void restore_entry(struct record *record, struct group_link *link)
{
	enum affiliation_status status = AFFILIATION_NONE;
	const char *client_id = NULL;

	describe_entry(record, &client_id, &status);

	struct client_entry *entry =
		client_id && status ? group_link_add_entry(link, client_id) : NULL;
	if (!entry)
		record_fail(record, "a client has no ID or status");
	else /* without its list, a client could never withdraw */
		entry->status = affiliation_find_set(link->user, client_id)
		                        ? status
		                        : AFFILIATION_DEAFFILIATING;
}

static void restore_link(void *role, struct record *record)
{
	struct served_user *user = record_user(record, role, NULL);
	const char *group_id = NULL;

	record_text(record, "group", &group_id);

	struct group_link *link =
		user && !group_link_find(user, group_id) ? group_link_new(user, group_id) : NULL;
	if (!link) {
		record_fail(record, "no owner is known for its group");
		return;
	}
	describe_link(record, link);

	size_t count = record_enter_list(record, "clients", 0);
	for (size_t i = 0; i < count; i++)
		restore_entry(record, link);
	if (count)
		record_leave(record);
	if (record_failed(record)) {
		group_link_free(link);
		return;
	}
	stored_adopt(&link->stored, record);
	group_link_resume(link);
}

const struct stored_kind group_link_stored = { "user-group", save_link, restore_link };
