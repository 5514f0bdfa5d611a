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

struct session_name {
	UT_hash_handle by_token;
	UT_hash_handle by_focus;
	TAILQ_ENTRY(session_name) when_idle;
	struct session_token token;
	struct session_token local; /* the focus's, if it is in this server */
	char *focus;                /* its session identity, or else the text of `local` */
	char *group_id;
	size_t users;
};

struct session_names {
	struct session_name *by_token;
	struct session_name *by_focus;
	TAILQ_HEAD(, session_name) idle;
	size_t idle_count;
};

void session_names_init(struct session_names *names);
/* All must have been released. */
void session_names_free(struct session_names *names);

/* The name for the session of a focus's message. NULL if it has none, or memory ran out. */
struct session_name *session_name_get(struct session_names *names, const struct message *from_focus,
                                      const char *group_id);
/* Accepts NULL. */
void session_name_release(struct session_names *names, struct session_name *name);
const struct session_name *session_name_find(const struct session_names *names,
                                             const struct session_token *token);
