/* What the files of this module share. */
#pragma once

#include "connections.h"
#include "history.h"
#include "ladders.h"
#include "mcptt/admin/admin.h"
#include "record_file.h"
#include "tally.h"

struct user_searches {
	TAILQ_HEAD(, user_search) queue; /* the first is being worked on */
	size_t count;
	struct timer turn;
};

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
	struct user_searches user_searches;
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

/* api_users.c */

json_t *user_json(const struct node *node, const struct user *user);
/* `signed_on` is "true" or "false". It and `group` may be NULL, which any user is. */
bool user_is_in_state(const struct node *node, const struct user *user, const char *signed_on,
                      const char *group);

/* user_search.c */

void user_searches_init(struct admin *admin);
/* Safe on a zeroed one. */
void user_searches_free(struct user_searches *searches);
