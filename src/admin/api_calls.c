/* Live and finished calls. */
#include <string.h>

#include "exchange.h"
#include "mcptt/base/log.h"
#include "mcptt/base/str.h"
#include "mcptt/call/urgency.h"
#include "mcptt/wire/uri.h"

#define TYPES "private prearranged chat first-to-answer ambient-listening unsupported"
#define URGENCIES "normal imminent-peril emergency"
#define OUTCOMES "completed refused cancelled"

/* NULL lets every call through. */
struct filter {
	const char *search;
	const char *type;
	const char *urgency;
	const char *outcome;
	const char *user;
	const char *group;
	struct full_id user_buffer;
	struct full_id group_buffer;
};

struct party_search {
	const char *wanted;
	bool whole; /* else a part of the ID will do */
	bool found;
};

static bool read_filter(struct filter *filter, const struct exchange *exchange)
{
	filter->search = query_text(exchange, "search");
	filter->user = full_id(&filter->user_buffer, exchange, query_text(exchange, "user"));
	filter->group = full_id(&filter->group_buffer, exchange, query_text(exchange, "group"));
	return query_word(exchange, "type", TYPES, &filter->type) &&
	       query_word(exchange, "urgency", URGENCIES, &filter->urgency) &&
	       query_word(exchange, "outcome", OUTCOMES, &filter->outcome);
}

static void try_id(struct party_search *search, const char *id)
{
	if (!search->found && id)
		search->found = search->whole ? uri_equal(id, search->wanted)
		                              : strcasestr(id, search->wanted) != NULL;
}

static void try_party(void *reader, const struct ledger_party *party)
{
	try_id(reader, party->id);
}

static bool involves(const struct ledger_entry *entry, const char *wanted, bool whole)
{
	struct party_search search = { wanted, whole, false };
	char id[LEDGER_TEXT_MAX + 1];

	try_id(&search, entry->caller);
	try_id(&search, entry->called);
	if (entry->call) {
		entry->call->kind->visit_parties(entry->call, try_party, &search);
		return search.found;
	}
	for (const char *line = text_string(&entry->joined); *line && !search.found;) {
		size_t length = strcspn(line, "\n");

		snprintf(id, sizeof(id), "%.*s", (int)length, line);
		try_id(&search, id);
		line += length + (line[length] == '\n');
	}
	return search.found;
}

static bool mentions(const struct ledger_entry *entry, const char *text)
{
	return strcasestr(entry->id, text) || strcasestr(entry->sip_call_id, text) ||
	       (entry->cause && strcasestr(entry->cause, text)) || involves(entry, text, false);
}

static bool passes(const struct filter *filter, const struct ledger_entry *entry)
{
	enum urgency urgency = entry->call ? entry->urgency : entry->highest_urgency;

	return (!filter->type || str_equal(filter->type, call_type_name(entry->type))) &&
	       (!filter->urgency || str_equal(filter->urgency, urgency_name(urgency))) &&
	       (!filter->outcome || str_equal(filter->outcome, outcome_name(outcome_of(entry)))) &&
	       (!filter->group || (entry->is_group && uri_equal(entry->called, filter->group))) &&
	       (!filter->user || involves(entry, filter->user, true)) &&
	       (!filter->search || mentions(entry, filter->search));
}

/* The most urgent first, so that an emergency is on the first page however many calls there are. */
void api_calls(struct exchange *exchange)
{
	const struct ledger_entry *entry;
	struct filter filter;
	struct page page;

	if (!read_filter(&filter, exchange) || !page_open(&page, exchange))
		return;
	for (int urgency = URGENCY_EMERGENCY; urgency >= URGENCY_NORMAL; urgency--) {
		TAILQ_FOREACH (entry, ledger_live(exchange->admin->node->ledger), link) {
			if ((int)entry->urgency == urgency && passes(&filter, entry) &&
			    page_takes_next(&page))
				json_push(&page.items, live_call_json(entry));
		}
	}
	respond_json(exchange->request, 200, page_close(&page, json_object(), "calls"));
}

void api_records(struct exchange *exchange)
{
	const struct ledger_entry *entry;
	struct filter filter;
	struct page page;

	if (!read_filter(&filter, exchange) || !page_open(&page, exchange))
		return;
	TAILQ_FOREACH (entry, ledger_finished(exchange->admin->node->ledger), link) {
		if (passes(&filter, entry) && page_takes_next(&page))
			json_push(&page.items, call_record_json(entry));
	}
	respond_json(exchange->request, 200, page_close(&page, json_object(), "records"));
}

/* NULL after a 404. */
static struct ledger_entry *find_call(const struct exchange *exchange)
{
	struct ledger_entry *entry = ledger_find(exchange->admin->node->ledger, exchange->id);

	if (!entry)
		respond_error(exchange->request, 404, "no live or recent call has the ID %.100s",
		              exchange->id);
	return entry;
}

static void list_party(void *reader, const struct ledger_party *party)
{
	struct page *page = reader;

	if (page_takes_next(page))
		json_push(&page->items, party_json(party));
}

void api_call(struct exchange *exchange)
{
	const struct ledger_entry *entry = find_call(exchange);
	struct page page;

	if (entry && !entry->call) {
		respond_json(exchange->request, 200, call_record_json(entry));
	} else if (entry && page_open(&page, exchange)) {
		entry->call->kind->visit_parties(entry->call, list_party, &page);
		respond_json(exchange->request, 200,
		             page_close(&page, live_call_json(entry), "participants"));
	}
}

void api_ladder(struct exchange *exchange)
{
	const struct ledger_entry *entry = find_call(exchange);

	if (entry)
		respond_json(exchange->request, 200, ladder_json(entry));
}

void api_release(struct exchange *exchange)
{
	static const char cause[] = "released by the operator";
	const struct ledger_entry *entry = find_call(exchange);

	if (!entry)
		return;
	if (!entry->call) {
		respond_error(exchange->request, 409, "the call %s is over already", entry->id);
		return;
	}
	entry->call->kind->release(entry->call, entry->answered
	                                                ? message_refusal(200, NULL, cause)
	                                                : message_refusal(480, cause, NULL));
	/* Its record. */
	api_call(exchange);
}
