/* The groups that this server owns, and what is urgent in them. */
#include <string.h>

#include "exchange.h"
#include "mcptt/base/str.h"
#include "mcptt/call/urgency.h"
#include "mcptt/wire/uri.h"

static const char *const type_names[] = {
	[GROUP_PREARRANGED] = "prearranged",
	[GROUP_CHAT] = "chat",
	[GROUP_TEMPORARY] = "temporary",
};

struct listing {
	const struct node *node;
	const char *search;
	const char *type;
	struct page page;
};

struct group_search {
	const char *id;
	const struct group *found;
};

static void visit_groups(const struct node *node, ledger_group_visitor *visit, void *reader)
{
	for (size_t i = 0; i < node->directory->group_count; i++)
		visit(reader, directory_group_at(node->directory, i));
	ledger_visit_regroups(node->ledger, visit, reader);
}

static json_t *call_id_json(const struct ledger_call *call)
{
	return json_text(call && call->entry ? call->entry->id : NULL);
}

static json_t *group_json(const struct node *node, const struct group *group)
{
	struct ledger_group state = ledger_read_group(node->ledger, group);
	json_t *json = json_object();
	size_t affiliated = 0;

	for (size_t i = 0; i < group->member_count; i++)
		affiliated +=
			ledger_read_member(node->ledger, group, &group->members[i]).affiliated;
	json_put(&json, "id", json_text(group->id));
	json_put(&json, "type", json_text(type_names[group->type]));
	json_put(&json, "disabled", json_boolean(group->disabled));
	json_put(&json, "regroup",
	         json_boolean(directory_group(node->directory, group->id) != group));
	json_put(&json, "regrouped_to",
	         json_text(state.regrouped_to ? state.regrouped_to : group->regrouped_to));
	json_put(&json, "member_count", json_count(group->member_count));
	json_put(&json, "affiliated_count", json_count(affiliated));
	json_put(&json, "urgency", json_text(urgency_name(state.urgency)));
	json_put(&json, "alert_count", json_count(state.alert_count));
	json_put(&json, "call", call_id_json(state.call));
	return json;
}

static void list_group(void *reader, const struct group *group)
{
	struct listing *listing = reader;

	if ((!listing->search || strcasestr(group->id, listing->search)) &&
	    (!listing->type || str_equal(listing->type, type_names[group->type])) &&
	    page_takes_next(&listing->page))
		json_push(&listing->page.items, group_json(listing->node, group));
}

void api_groups(struct exchange *exchange)
{
	struct listing listing = { .node = exchange->admin->node,
		                   .search = query_text(exchange, "search") };

	if (!query_word(exchange, "type", "prearranged chat temporary", &listing.type) ||
	    !page_open(&listing.page, exchange))
		return;
	visit_groups(listing.node, list_group, &listing);
	respond_json(exchange->request, 200, page_close(&listing.page, json_object(), "groups"));
}

static json_t *member_json(const struct node *node, const struct group *group,
                           const struct member *member)
{
	struct ledger_member state = ledger_read_member(node->ledger, group, member);
	json_t *json = json_object();

	json_put(&json, "id", json_text(member->id));
	json_put(&json, "is_group", json_boolean(member->is_group));
	json_put(&json, "priority", json_count(member->priority));
	json_put(&json, "receive_only", json_boolean(member->receive_only));
	json_put(&json, "affiliated", json_boolean(state.affiliated));
	json_put(&json, "alerting", json_boolean(state.alerting));
	json_put(&json, "urgency", json_text(urgency_name(state.declared)));
	return json;
}

static void try_regroup(void *reader, const struct group *group)
{
	struct group_search *search = reader;

	if (!search->found && uri_equal(group->id, search->id))
		search->found = group;
}

void api_group(struct exchange *exchange)
{
	const struct node *node = exchange->admin->node;
	struct full_id buffer;
	const char *id = full_id(&buffer, exchange, exchange->id);
	struct group_search search = { id, directory_group(node->directory, id) };
	struct page page;

	ledger_visit_regroups(node->ledger, try_regroup, &search);

	const struct group *group = search.found;
	if (!group) {
		respond_error(exchange->request, 404, "this server has no group with the ID %.255s",
		              id);
		return;
	}
	if (!page_open(&page, exchange))
		return;
	for (size_t i = 0; i < group->member_count; i++) {
		if (page_takes_next(&page))
			json_push(&page.items, member_json(node, group, &group->members[i]));
	}
	respond_json(exchange->request, 200, page_close(&page, group_json(node, group), "members"));
}

static void list_emergency(struct page *page, const char *kind, const char *group, const char *user,
                           const struct ledger_call *call)
{
	if (!page_takes_next(page))
		return;

	json_t *json = json_object();
	json_put(&json, "kind", json_text(kind));
	json_put(&json, "group", json_text(group));
	json_put(&json, "user", json_text(user));
	json_put(&json, "call", call_id_json(call));
	json_push(&page->items, json);
}

static void list_emergencies_of(void *reader, const struct group *group)
{
	struct listing *listing = reader;
	const struct ledger *ledger = listing->node->ledger;
	struct ledger_group state = ledger_read_group(ledger, group);
	const char *declarer = NULL;

	if (state.urgency == URGENCY_NORMAL && state.alert_count == 0)
		return;
	for (size_t i = 0; i < group->member_count; i++) {
		const struct member *member = &group->members[i];
		struct ledger_member its = ledger_read_member(ledger, group, member);

		if (!declarer && its.declared == state.urgency)
			declarer = member->id;
		if (its.alerting)
			list_emergency(&listing->page, "alert", group->id, member->id, state.call);
	}
	if (state.urgency != URGENCY_NORMAL)
		list_emergency(&listing->page, urgency_name(state.urgency), group->id, declarer,
		               state.call);
}

/* With its group, or by another of this server's parts in the same call. */
static bool is_listed_otherwise(const struct ledger_entry *entry)
{
	const struct ledger_entry *chief = ledger_namesake(entry->ledger, entry->name, NULL);

	return (entry->is_group && ledger_entry_is_focus(entry)) ||
	       (chief && chief != entry && chief->urgency == entry->urgency);
}

void api_emergencies(struct exchange *exchange)
{
	struct listing listing = { .node = exchange->admin->node };
	const struct ledger_entry *entry;

	if (!page_open(&listing.page, exchange))
		return;
	visit_groups(listing.node, list_emergencies_of, &listing);
	TAILQ_FOREACH (entry, ledger_live(listing.node->ledger), link) {
		if (entry->urgency != URGENCY_NORMAL && !is_listed_otherwise(entry))
			list_emergency(&listing.page, urgency_name(entry->urgency),
			               entry->is_group ? entry->called : NULL, entry->caller,
			               entry->call);
	}
	respond_json(exchange->request, 200,
	             page_close(&listing.page, json_object(), "emergencies"));
}
