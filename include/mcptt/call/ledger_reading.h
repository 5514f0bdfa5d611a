/* The ledger as its owner and the operator's interface see it. The roles use ledger.h. */
#pragma once

#include <sys/queue.h>

#include "mcptt/base/table.h"
#include "mcptt/base/text.h"
#include "mcptt/call/call_type.h"
#include "mcptt/call/ledger.h"

enum {
	LEDGER_ID_SIZE = 96,
	LEDGER_TEXT_MAX = 256,  /* longer IDs and causes are cut */
	LEDGER_MAX_JOINED = 32, /* that an entry names */
};

/* One call, live or finished. Times are microseconds since 1970, and 0 until they come. */
struct ledger_entry {
	TAILQ_ENTRY(ledger_entry) link;
	UT_hash_handle by_id;
	struct ledger *ledger;
	struct ledger_call *call; /* NULL once it is over */
	void *annex;              /* the observer's */

	/* `name` is that of the logs. So is `id`, with a suffix if another entry has it already. */
	char id[LEDGER_ID_SIZE];
	const char *name;
	const char *sip_call_id; /* these three are empty if unknown */
	const char *caller;
	const char *called; /* a user or a group */
	enum call_type type;
	bool is_group;
	bool broadcast;
	bool floor_control;
	bool restored;
	enum urgency urgency;
	enum urgency highest_urgency;
	uint64_t started;
	uint64_t answered;
	uint32_t joins;
	struct text joined; /* the IDs of the first who did, each on a line */

	/* Once it is over. */
	uint64_t ended;
	bool has_role; /* else it was refused before any role took it on */
	enum ledger_role role;
	uint32_t talk_bursts;
	int status; /* of a refusal */
	char *cause;
	char *ended_by; /* NULL: the server */

	char strings[];
};

TAILQ_HEAD(ledger_entries, ledger_entry);

/* Whoever counts and keeps what the ledger does not. */
struct ledger_observer {
	void (*answered)(void *owner, const struct ledger_entry *entry);
	void (*finished)(void *owner, struct ledger_entry *entry);
	/* A SIP dialog, or a request that would have begun one, is part of the call. */
	void (*dialog)(void *owner, struct ledger_entry *entry, const char *sip_call_id);
	/* `sip_call_id` is that of the REFER, or else of the session. */
	void (*session)(void *owner, struct ledger_entry *entry, const char *sip_call_id,
	                const struct ledger_session_media *session);
	/* It is about to be freed, or the observer to be taken off. */
	void (*forgotten)(void *owner, struct ledger_entry *entry);
	/* A call, or any other request. `warning` may be NULL. */
	void (*refused)(void *owner, enum method method, int status, const char *warning);
};

/* One to a process, like the log, whose refusals it takes note of. Sets `node->ledger`. */
int ledger_start(struct node *node);
/* From now on it is the server that ends each call, whichever leg tells the role first. */
void ledger_shut_down(struct ledger *ledger);
/* After the last call is gone. Accepts a node that has none. */
void ledger_stop(struct node *node);
/* The latest `history` finished calls are kept for it. NULL, with 0, takes it off. */
void ledger_observe(struct ledger *ledger, const struct ledger_observer *observer, void *owner,
                    size_t history);

/* Both have the newest first. */
const struct ledger_entries *ledger_live(const struct ledger *ledger);
const struct ledger_entries *ledger_finished(const struct ledger *ledger);
/* Live or finished; NULL if there is none. */
struct ledger_entry *ledger_find(const struct ledger *ledger, const char *id);
/* A live call that has this name, or NULL. */
struct ledger_entry *ledger_namesake(const struct ledger *ledger, const char *name,
                                     const struct ledger_entry *other_than);
const char *ledger_role_name(enum ledger_role role);
/* Whether this server hosts the call, or did, rather than relaying it. */
bool ledger_entry_is_focus(const struct ledger_entry *entry);
/* Microseconds since 1970. */
uint64_t ledger_now(void);

void ledger_read_user(const struct ledger *ledger, const struct user *user,
                      struct ledger_user_reader *reader);
/* Without a controlling function, all is zero and there are no regroups. */
struct ledger_group ledger_read_group(const struct ledger *ledger, const struct group *group);
struct ledger_member ledger_read_member(const struct ledger *ledger, const struct group *group,
                                        const struct member *member);
void ledger_visit_regroups(const struct ledger *ledger, ledger_group_visitor *visit, void *reader);
