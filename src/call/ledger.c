#include "ledger_private.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "mcptt/call/call_log.h"
#include "mcptt/call/urgency.h"
#include "mcptt/media/floor_view.h"

enum {
	NAMESAKE_SEARCH = 64
};

/* Refusals are logged from wherever they happen, with no node at hand. */
static struct ledger *process_ledger;

uint64_t ledger_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	return (uint64_t)now.tv_sec * 1000000 + (uint64_t)now.tv_nsec / 1000;
}

struct ledger_entry *ledger_find(const struct ledger *ledger, const char *id)
{
	struct ledger_entry *entry;

	HASH_FIND(by_id, ledger->by_id, id, strlen(id), entry);
	return entry;
}

struct ledger_entry *ledger_namesake(const struct ledger *ledger, const char *name,
                                     const struct ledger_entry *other_than)
{
	struct ledger_entry *entry = ledger_find(ledger, name);

	if (!entry || entry == other_than)
		return NULL;
	if (entry->call)
		return entry;
	/* The first of that name is over. One that is being set up is among the newest. */
	entry = TAILQ_FIRST(&ledger->live);
	for (int i = 0; entry && i < NAMESAKE_SEARCH; i++, entry = TAILQ_NEXT(entry, link)) {
		if (entry != other_than && strcmp(entry->name, name) == 0)
			return entry;
	}
	return NULL;
}

static void index_entry(struct ledger_entry *entry)
{
	HASH_ADD(by_id, entry->ledger->by_id, id, strlen(entry->id), entry);
}

static void unindex_entry(struct ledger_entry *entry)
{
	if (table_added(entry->by_id))
		HASH_DELETE(by_id, entry->ledger->by_id, entry);
}

void ledger_rename(struct ledger_entry *entry, const char *id)
{
	if (ledger_find(entry->ledger, id))
		return;
	unindex_entry(entry);
	snprintf(entry->id, sizeof(entry->id), "%s", id);
	index_entry(entry);
}

/* A server can have several parts in one call, and a core can give two calls one name. */
static void choose_id(struct ledger_entry *entry)
{
	char suffix[9];
	int room = (int)(sizeof(entry->id) - sizeof(suffix) - 1);

	snprintf(entry->id, sizeof(entry->id), "%.*s", room, entry->name);
	if (!ledger_find(entry->ledger, entry->id))
		return;
	random_token(suffix, sizeof(suffix));
	snprintf(entry->id, sizeof(entry->id), "%.*s~%s", room, entry->name, suffix);
}

/* One block, with the strings at its end. */
static struct ledger_entry *allocate(const struct message *invitation, const char *group_id)
{
	const char *texts[] = { invitation->call_id, invitation->sip_call_id,
		                call_log_caller(invitation),
		                group_id ? group_id : call_log_called(invitation) };
	size_t lengths[COUNT_OF(texts)];
	size_t size = sizeof(struct ledger_entry);

	for (size_t i = 0; i < COUNT_OF(texts); i++) {
		lengths[i] = texts[i] ? strnlen(texts[i], LEDGER_TEXT_MAX) : 0;
		size += lengths[i] + 1;
	}

	struct ledger_entry *entry = calloc(1, size);
	if (!entry)
		return NULL;

	const char **copies[] = { &entry->name, &entry->sip_call_id, &entry->caller,
		                  &entry->called };
	char *next = entry->strings;
	for (size_t i = 0; i < COUNT_OF(texts); i++) {
		*copies[i] = memcpy(next, texts[i] ? texts[i] : "", lengths[i]);
		next += lengths[i] + 1;
	}
	return entry;
}

static void note_dialog(struct ledger_entry *entry, const char *sip_call_id)
{
	const struct ledger *ledger = entry->ledger;

	if (ledger->observer && sip_call_id && *sip_call_id)
		ledger->observer->dialog(ledger->observer_owner, entry, sip_call_id);
}

static struct ledger_entry *entry_new(struct ledger *ledger, const struct message *invitation,
                                      const char *group_id)
{
	struct ledger_entry *entry = allocate(invitation, group_id);

	if (!entry)
		return NULL;
	entry->ledger = ledger;
	entry->type = call_type_of(invitation);
	entry->is_group = group_id || call_type_is_group(entry->type);
	entry->broadcast = invitation->info.broadcast_ind == INDICATION_TRUE;
	entry->urgency = entry->highest_urgency = urgency_declared(&invitation->info);
	entry->started = ledger_now();
	choose_id(entry);
	index_entry(entry);
	TAILQ_INSERT_HEAD(&ledger->live, entry, link);
	note_dialog(entry, invitation->sip_call_id);
	return entry;
}

static void entry_free(struct ledger_entry *entry, struct ledger_entries *list)
{
	const struct ledger *ledger = entry->ledger;

	if (ledger->observer)
		ledger->observer->forgotten(ledger->observer_owner, entry);
	if (entry->call)
		entry->call->entry = NULL;
	TAILQ_REMOVE(list, entry, link);
	unindex_entry(entry);
	text_free(&entry->joined);
	free(entry->cause);
	free(entry->ended_by);
	free(entry);
}

static void trim_history(struct ledger *ledger, size_t count)
{
	struct ledger_entry *oldest = TAILQ_LAST(&ledger->finished, ledger_entries);

	for (; ledger->finished_count > count; ledger->finished_count--) {
		struct ledger_entry *next = TAILQ_PREV(oldest, ledger_entries, link);

		entry_free(oldest, &ledger->finished);
		oldest = next;
	}
}

static void count_refusal(const struct ledger *ledger, enum method method,
                          const struct message *reason)
{
	if (ledger->observer)
		ledger->observer->refused(ledger->observer_owner, method,
		                          reason ? reason->status : 500,
		                          reason ? reason->warnings[0] : NULL);
}

static void finish(struct ledger_entry *entry, const char *by, const struct message *reason)
{
	struct ledger *ledger = entry->ledger;

	entry->ended = ledger_now();
	entry->cause = strndup(call_log_cause(reason), LEDGER_TEXT_MAX);
	entry->ended_by = by ? strndup(by, LEDGER_TEXT_MAX) : NULL;
	if (!entry->answered) {
		entry->status = reason ? reason->status : 500;
		count_refusal(ledger, METHOD_INVITE, reason);
	}
	TAILQ_REMOVE(&ledger->live, entry, link);
	TAILQ_INSERT_HEAD(&ledger->finished, entry, link);
	ledger->finished_count++;
	if (ledger->observer)
		ledger->observer->finished(ledger->observer_owner, entry);
	trim_history(ledger, ledger->history);
}

void ledger_note_refusal(const struct message *request, const struct message *reason)
{
	struct ledger *ledger = process_ledger;

	/* An invitee of our own focus is part of a call that has its entry. */
	if (!ledger || message_is_from_our_focus(request))
		return;
	if (request->method != METHOD_INVITE) {
		count_refusal(ledger, request->method, reason);
		return;
	}

	struct ledger_entry *entry = entry_new(ledger, request, NULL);
	if (entry)
		finish(entry, NULL, reason);
}

void ledger_call_open(struct ledger_call *call, struct ledger *ledger,
                      const struct ledger_call_kind *kind, const struct message *invitation,
                      const char *group_id)
{
	if (call->kind)
		return;
	call->kind = kind;
	call->entry = ledger ? entry_new(ledger, invitation, group_id) : NULL;
	if (call->entry)
		call->entry->call = call;
}

void ledger_call_answered(struct ledger_call *call, bool floor_control)
{
	struct ledger_entry *entry = call->entry;

	call->answered = call->kind != NULL;
	if (!entry || entry->answered)
		return;
	entry->answered = ledger_now();
	entry->floor_control = floor_control;
	if (entry->ledger->observer)
		entry->ledger->observer->answered(entry->ledger->observer_owner, entry);
}

static bool has_line(const char *lines, const char *wanted, size_t length)
{
	for (const char *line = lines; *line; line = strchr(line, '\n') + 1) {
		if (strncmp(line, wanted, length) == 0 && line[length] == '\n')
			return true;
	}
	return false;
}

void ledger_call_joined(struct ledger_call *call, const char *id, const struct message *request)
{
	struct ledger_entry *entry = call->entry;

	if (!entry)
		return;
	if (request)
		note_dialog(entry, request->sip_call_id);
	if (++entry->joins > LEDGER_MAX_JOINED || !id)
		return;

	size_t length = strnlen(id, LEDGER_TEXT_MAX);
	if (has_line(text_string(&entry->joined), id, length))
		return;
	text_printf(&entry->joined, "%.*s\n", (int)length, id);
	text_shrink(&entry->joined);
}

void ledger_call_set_urgency(struct ledger_call *call, enum urgency urgency)
{
	struct ledger_entry *entry = call->entry;

	if (!entry)
		return;
	entry->urgency = urgency;
	if (urgency > entry->highest_urgency)
		entry->highest_urgency = urgency;
}

void ledger_call_close(struct ledger_call *call, const struct message *invitation, const char *by,
                       const struct message *reason)
{
	struct ledger_entry *entry = call->entry;

	if (!call->kind)
		return;
	if (entry && entry->ledger->shut_down)
		by = NULL;
	if (call->answered)
		call_log_released(invitation, by, reason);
	else
		call_log_refusal_line(invitation, reason);
	if (entry) {
		struct ledger_call_view view = call->kind->view(call);

		entry->has_role = true;
		entry->role = view.role;
		entry->talk_bursts = bridge_talk_bursts(view.bridge);
		entry->call = NULL;
		finish(entry, by, reason);
	}
	*call = (struct ledger_call){ 0 };
}

void ledger_call_drop(struct ledger_call *call)
{
	if (call->entry)
		entry_free(call->entry, &call->entry->ledger->live);
	*call = (struct ledger_call){ 0 };
}

static struct ledger_entry *observed_entry(const struct ledger *ledger,
                                           const struct message *invitation)
{
	if (!ledger || !ledger->observer || !invitation->call_id)
		return NULL;
	return ledger_namesake(ledger, invitation->call_id, NULL);
}

void ledger_note_dialog(struct ledger *ledger, const struct message *invitation,
                        const char *sip_call_id)
{
	struct ledger_entry *entry = observed_entry(ledger, invitation);

	if (entry)
		note_dialog(entry, sip_call_id);
}

void ledger_note_session(struct ledger *ledger, const struct message *invitation,
                         const struct ledger_session_media *session)
{
	struct ledger_entry *entry = observed_entry(ledger, invitation);
	const char *sip_call_id =
		(session->incoming ? session->invitation : invitation)->sip_call_id;

	if (entry && sip_call_id)
		ledger->observer->session(ledger->observer_owner, entry, sip_call_id, session);
}

void ledger_observe(struct ledger *ledger, const struct ledger_observer *observer, void *owner,
                    size_t history)
{
	struct ledger_entry *entry;

	trim_history(ledger, 0);
	TAILQ_FOREACH (entry, &ledger->live, link) {
		if (ledger->observer)
			ledger->observer->forgotten(ledger->observer_owner, entry);
	}
	ledger->history = history;
	ledger->observer = observer;
	ledger->observer_owner = owner;
	TAILQ_FOREACH (entry, &ledger->live, link)
		note_dialog(entry, entry->sip_call_id);
}

int ledger_start(struct node *node)
{
	struct ledger *ledger = calloc(1, sizeof(*ledger));

	if (!ledger)
		return -ENOMEM;
	TAILQ_INIT(&ledger->live);
	TAILQ_INIT(&ledger->finished);
	node->ledger = process_ledger = ledger;
	return 0;
}

void ledger_shut_down(struct ledger *ledger)
{
	ledger->shut_down = true;
}

void ledger_stop(struct node *node)
{
	struct ledger *ledger = node->ledger;

	if (!ledger)
		return;
	trim_history(ledger, 0);
	for (struct ledger_entry *entry = TAILQ_FIRST(&ledger->live), *next; entry; entry = next) {
		next = TAILQ_NEXT(entry, link);
		entry->call = NULL; /* its owner is gone */
		entry_free(entry, &ledger->live);
	}
	free(ledger);
	node->ledger = process_ledger = NULL;
}
