/*
 * The session identities that we give clients, each standing for a controlling function's
 * (TS 24.379 4.5). A client may come back to a group call that it has left, and only the
 * controlling function knows when the call is over, so a name is kept until many newer ones push it
 * out.
 */
#pragma once

#include <sys/queue.h>

#include "mcptt/base/table.h"
#include "mcptt/call/message.h"
#include "mcptt/store/store.h"

struct session_name {
	UT_hash_handle by_token;
	UT_hash_handle by_focus;
	TAILQ_ENTRY(session_name) when_idle;
	struct stored stored;
	struct session_token token;
	struct session_token local; /* the focus's, if it is in this server */
	char *focus;                /* its session identity, or else the text of `local` */
	char *psi;                  /* that the focus asserted; may be NULL */
	char *group_id;
	size_t users;
};

struct session_names {
	struct store *store;
	struct session_name *by_token;
	struct session_name *by_focus;
	TAILQ_HEAD(, session_name) idle;
	size_t idle_count;
};

void session_names_init(struct session_names *names, struct store *store);
/* All must have been released. */
void session_names_free(struct session_names *names);

/* An idle name, not stored yet. NULL if the token or the focus has one, or memory ran out. */
struct session_name *session_name_add(struct session_names *names,
                                      const struct session_token *token, const char *focus,
                                      const char *group_id);

/* The name for the session of a focus's message. NULL if it has none, or memory ran out. */
struct session_name *session_name_get(struct session_names *names, const struct message *from_focus,
                                      const char *group_id);
/* One more user of the name with that token. NULL if there is none. */
struct session_name *session_name_hold(struct session_names *names,
                                       const struct session_token *token);
/* Accepts NULL. */
void session_name_release(struct session_names *names, struct session_name *name);
const struct session_name *session_name_find(const struct session_names *names,
                                             const struct session_token *token);
