/* What the files of the ledger and the call log share. */
#pragma once

#include "mcptt/call/ledger_reading.h"

enum {
	MAX_USER_SOURCES = 2
};

struct ledger {
	struct ledger_entry *by_id;
	struct ledger_entries live;
	struct ledger_entries finished;
	size_t finished_count;
	size_t history; /* the most that there may be */
	const struct ledger_observer *observer;
	void *observer_owner;
	bool shut_down;

	struct {
		ledger_user_source *describe;
		void *role;
	} user_sources[MAX_USER_SOURCES];
	size_t user_source_count;
	const struct ledger_group_source *group_source;
	void *group_role;
};

/* ledger.c */

/* A request has been refused that no open call stands for. */
void ledger_note_refusal(const struct message *request, const struct message *reason);
/* Gives it that ID if it is free. */
void ledger_rename(struct ledger_entry *entry, const char *id);

/* call_log.c */

/* These two give NULL if the invitation does not say. */
const char *call_log_caller(const struct message *invitation);
const char *call_log_called(const struct message *invitation);
const char *call_log_cause(const struct message *reason);
/* call_log_refused() without a word to the ledger. */
void call_log_refusal_line(const struct message *invitation, const struct message *reason);
