/* What the files of this module share. */
#pragma once

#include "connections.h"
#include "history.h"
#include "ladders.h"
#include "mcptt/admin/admin.h"
#include "record_file.h"
#include "tally.h"

struct admin {
	struct node *node;
	struct sip_stack *stack;
	struct admin_controls controls;
	struct record_file *records;
	struct tally tally;
	uint64_t started;            /* microseconds since 1970 */
	struct text needs_restart;   /* by the latest reload that was applied */
	struct text restart_refusal; /* empty unless the latest restart was refused */
	struct text restart_problems;

	/* With <admin>. */
	struct evhttp *http;
	struct connections connections;
	struct ladders ladders;
	struct history history;
	LIST_HEAD(, pending_reload) pending_reloads;
};

/* http.c */

int http_start(struct admin *admin);
/* Safe if it has not started. */
void http_stop(struct admin *admin);

/* call_json.c */

/* What the API and the file say of a call that is over. */
json_t *call_record_json(const struct ledger_entry *entry);
/* A live call, with its talkers and its queue but not all its participants. */
json_t *live_call_json(const struct ledger_entry *entry);
json_t *party_json(const struct ledger_party *party);

/* api_control.c */

void pending_reloads_free(struct admin *admin);
