/*
 * How the roles show their state to the operator, without the reader knowing any role. A call is
 * entered when it begins and tells of its few milestones; all else is asked for only when somebody
 * looks. Nothing here can fail, and each function accepts a NULL ledger.
 *
 * Only the signalling thread calls these. Strings are copied, or used before the call returns.
 */
#pragma once

#include "mcptt/call/message.h"
#include "mcptt/call/node.h"
#include "mcptt/floor/settings.h"
#include "mcptt/store/record.h"

enum ledger_role {
	LEDGER_CONTROLLING,
	LEDGER_NON_CONTROLLING,
	LEDGER_ORIGINATING, /* a participating function whose controller is on another server */
	LEDGER_TERMINATING,
};

/* Calls: one entry for each that `calls_active` counts. */

struct ledger_party {
	const char *id;
	const char *client_id; /* may be NULL, like the next two */
	const char *alias;
	const struct endpoint *endpoint; /* which knows whether it talks or is queued */
	bool joined;                     /* else it is still being invited */
};

struct ledger_call;
typedef void ledger_party_visitor(void *reader, const struct ledger_party *party);

struct ledger_call_view {
	enum ledger_role role;
	const struct bridge *bridge; /* may be NULL */
};

struct ledger_call_kind {
	struct ledger_call_view (*view)(const struct ledger_call *call);
	void (*visit_parties)(const struct ledger_call *call, ledger_party_visitor *visit,
	                      void *reader);
	/* Ends the call, answered or not, before it returns. Takes over `reason`. */
	void (*release)(struct ledger_call *call, const struct message *reason);
};

/* Lives inside its owner. A zeroed one is not open, and the functions below leave it alone. */
struct ledger_call {
	const struct ledger_call_kind *kind;
	struct ledger_entry *entry; /* NULL if memory ran out */
	bool answered;
};

/* Before anyone is invited. Does nothing if it is open. `group_id` is NULL in a private call. */
void ledger_call_open(struct ledger_call *call, struct ledger *ledger,
                      const struct ledger_call_kind *kind, const struct message *invitation,
                      const char *group_id);
/* The caller has been answered. */
void ledger_call_answered(struct ledger_call *call, bool floor_control);
/* Somebody has got into the call. `request` is its own invitation if it called in, else NULL. */
void ledger_call_joined(struct ledger_call *call, const char *id, const struct message *request);
/* At first it is what the invitation declares. */
void ledger_call_set_urgency(struct ledger_call *call, enum urgency urgency);
/*
 * While `view` still works. Logs the release or refusal, as call_log_released() and
 * call_log_refused() would, and writes the call record. `by` is NULL if the server ended the call.
 */
void ledger_call_close(struct ledger_call *call, const struct message *invitation, const char *by,
                       const struct message *reason);
/* No record and no line in the log: the call has turned out to be another function's. */
void ledger_call_drop(struct ledger_call *call);
/*
 * Its ID, times, urgency and who took part, in its owner's record. To restore a call, open it and
 * then read this.
 */
void record_ledger_call(struct record *record, const char *name, struct ledger_call *call);

/* The gateway has begun a SIP dialog for the call of this invitation: it goes on its ladder. */
void ledger_note_dialog(struct ledger *ledger, const struct message *invitation,
                        const char *sip_call_id);

/* What a pre-established session had agreed before a call began to use it. */
struct ledger_session_media {
	const struct message *invitation; /* that set the session up */
	const struct sdp *theirs;
	const struct sdp *ours;
	bool incoming; /* the call is to its client, so there has been no REFER */
};

/* No SIP message of the call has these descriptions, so they go on its ladder in their place. */
void ledger_note_session(struct ledger *ledger, const struct message *invitation,
                         const struct ledger_session_media *session);

/* Users and groups. */

struct ledger_client {
	const char *id;
	const char *contact; /* may be NULL */
	bool registered;
	bool authorised;
	uint64_t registered_until; /* by loop_now(); 0 if it does not expire */
};

struct ledger_session {
	const char *id; /* that of the logs */
	const char *sip_call_id;
	bool in_use;
	bool unresponsive; /* its client has ignored a Connect, so it is offered no calls */
};

/* What a role calls for each thing that it holds for a user. */
struct ledger_user_reader {
	void (*client)(struct ledger_user_reader *reader, const struct ledger_client *client);
	/* Once for each group, with the best status that any of its clients has. */
	void (*affiliation)(struct ledger_user_reader *reader, const char *group_id,
	                    enum affiliation_status status);
	/* One that is activated. */
	void (*alias)(struct ledger_user_reader *reader, const char *alias_id);
	/* A pre-established one. */
	void (*session)(struct ledger_user_reader *reader, const struct ledger_session *session);
};

/* `user` is of the present directory. */
typedef void ledger_user_source(void *role, const struct user *user,
                                struct ledger_user_reader *reader);
/* There is room for two: the participating function and the IWF. */
void ledger_show_users(struct ledger *ledger, ledger_user_source *describe, void *role);

struct ledger_group {
	enum urgency urgency;
	size_t alert_count;
	const struct ledger_call *call; /* NULL if it has none */
	const char *regrouped_to;       /* by a regroup at run time; else NULL */
};

struct ledger_member {
	bool affiliated;
	bool alerting;
	enum urgency declared;
};

typedef void ledger_group_visitor(void *reader, const struct group *group);

/* Each `group` is of the present directory, or one that `visit_regroups` has just given. */
struct ledger_group_source {
	struct ledger_group (*group)(void *role, const struct group *group);
	struct ledger_member (*member)(void *role, const struct group *group,
	                               const struct member *member);
	/* The groups that were made at run time. */
	void (*visit_regroups)(void *role, ledger_group_visitor *visit, void *reader);
};

/* `source` is constant. */
void ledger_show_groups(struct ledger *ledger, const struct ledger_group_source *source,
                        void *role);
