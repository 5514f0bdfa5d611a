/* Hears from the ledger, and passes each piece of news to the part that wants it. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "admin_private.h"
#include "mcptt/base/log.h"

enum {
	FINISHED_CALLS_KEPT = 2000
};

static void call_answered(void *owner, const struct ledger_entry *entry)
{
	struct admin *admin = owner;

	tally_answered(&admin->tally, entry);
}

static void call_finished(void *owner, struct ledger_entry *entry)
{
	struct admin *admin = owner;

	tally_finished(&admin->tally, entry);
	ladders_finish(&admin->ladders, entry);
	if (admin->node->directory->call_records)
		record_file_add(admin->records, call_record_json(entry));
}

static void dialog_begun(void *owner, struct ledger_entry *entry, const char *sip_call_id)
{
	struct admin *admin = owner;

	if (admin->http)
		ladders_join(&admin->ladders, entry, sip_call_id);
}

static void session_used(void *owner, struct ledger_entry *entry, const char *sip_call_id,
                         const struct ledger_session_media *session)
{
	struct admin *admin = owner;

	if (admin->http)
		ladders_add_session(&admin->ladders, entry, sip_call_id, session);
}

static void call_forgotten(void *owner, struct ledger_entry *entry)
{
	struct admin *admin = owner;

	ladders_forget(&admin->ladders, entry);
}

static void request_refused(void *owner, enum method method, int status, const char *warning)
{
	struct admin *admin = owner;

	tally_refused(&admin->tally, method, status, warning);
}

static const struct ledger_observer observer = {
	.answered = call_answered,
	.finished = call_finished,
	.dialog = dialog_begun,
	.session = session_used,
	.forgotten = call_forgotten,
	.refused = request_refused,
};

static int start(struct admin *admin)
{
	const struct node *node = admin->node;
	int err = record_file_new(&admin->records, node->loop);

	if (!err)
		err = record_file_open(admin->records, node->directory->call_records);
	if (!err && node->directory->admin.enabled)
		err = http_start(admin);
	if (err)
		return err;
	if (admin->http) {
		history_start(&admin->history, node, &admin->tally);
		sip_tap(admin->stack, ladders_take_message, &admin->ladders);
	}
	ledger_observe(node->ledger, &observer, admin, admin->http ? FINISHED_CALLS_KEPT : 0);
	return 0;
}

int admin_start(struct admin **out, struct node *node, struct sip_stack *stack,
                const struct admin_controls *controls)
{
	struct admin *admin = calloc(1, sizeof(*admin));

	if (!admin)
		return -ENOMEM;
	admin->node = node;
	admin->stack = stack;
	admin->controls = *controls;
	admin->started = ledger_now();
	ladders_init(&admin->ladders);
	json_object_seed(random_u32() | 1);

	int err = start(admin);
	if (err) {
		admin_stop(admin);
		return err;
	}
	*out = admin;
	return 0;
}

static void set_text(struct text *text, const char *string)
{
	text_free(text);
	if (string)
		text_add(text, string);
}

void admin_note_reload(struct admin *admin, const struct reload_outcome *outcome)
{
	int err = record_file_open(admin->records, admin->node->directory->call_records);

	if (err)
		log_error("cannot open the call records anew: %s", strerror(-err));
	admin->tally.reloads_applied += outcome->applied;
	admin->tally.reloads_refused += !outcome->applied;
	admin->tally.last_reload_failed = !outcome->applied;
	if (outcome->applied)
		set_text(&admin->needs_restart, outcome->needs_restart);
}

void admin_note_restart(struct admin *admin, const char *refusal, const char *problems)
{
	set_text(&admin->restart_refusal, refusal);
	set_text(&admin->restart_problems, problems);
}

void admin_stop(struct admin *admin)
{
	if (!admin)
		return;
	sip_tap(admin->stack, NULL, NULL);
	ledger_observe(admin->node->ledger, NULL, NULL, 0);
	http_stop(admin);
	history_stop(&admin->history);
	ladders_free(&admin->ladders);
	record_file_free(admin->records);
	text_free(&admin->needs_restart);
	text_free(&admin->restart_refusal);
	text_free(&admin->restart_problems);
	free(admin);
}
