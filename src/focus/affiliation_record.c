/* The records of an affiliation at the group's owner, and of the subscriptions to it. */
#include "mcptt/focus/affiliation.h"
#include "mcptt/focus/records.h"

static void write_name(void *owner, struct record *record)
{
	struct affiliation *affiliation = owner;

	record_member(record, affiliation->state->focus, &affiliation->state, &affiliation->member);
}

static struct affiliation *read_name(struct focus *focus, struct record *record)
{
	struct group_state *state = NULL;
	const struct member *member = NULL;

	record_member(record, focus, &state, &member);
	return member ? affiliation_get(state, member) : NULL;
}

static void describe(struct record *record, struct affiliation *affiliation)
{
	record_bool(record, "published", &affiliation->published);
	record_bool(record, "implied", &affiliation->implied);
	record_chars(record, "entity-tag", affiliation->tag.text, sizeof(affiliation->tag.text));
	record_uris(record, "clients", &affiliation->clients);
	record_text(record, "p-id", &affiliation->p_id);
}

static void save(struct stored *stored, struct record *record)
{
	struct affiliation *affiliation = CONTAINER_OF(stored, struct affiliation, stored);

	write_name(affiliation, record);
	describe(record, affiliation);
}

static void restore(void *focus, struct record *record)
{
	struct affiliation *affiliation = read_name(focus, record);

	if (!affiliation || affiliation->stored.id)
		return;

	struct arena *arena = record_swap_arena(record, &affiliation->arena);
	describe(record, affiliation);
	record_swap_arena(record, arena);
	if (record_failed(record)) {
		affiliation_end(affiliation);
		return;
	}
	if (affiliation->tag.text[0])
		affiliation_list_tag(affiliation);
	stored_adopt(&affiliation->stored, record);
}

static const struct stored_kind kind = { "group-affiliation", save, restore };

void affiliation_changed(struct affiliation *affiliation)
{
	stored_keep(&affiliation->stored, affiliation->state->focus->node->store, &kind);
}

static struct watchers *find_watchers(void *focus, struct record *record, const char *user_id)
{
	struct affiliation *affiliation = read_name(focus, record);

	(void)user_id;
	return affiliation ? &affiliation->watchers : NULL;
}

const struct watched_kind affiliation_watchers = { WATCHERS_STORED_AS("group-affiliation-watcher"),
	                                           write_name, find_watchers };

void affiliations_restore(struct focus *focus)
{
	store_restore(focus->node->store, &kind, focus);
	watchers_restore(focus->node, &affiliation_watchers, focus);
}
