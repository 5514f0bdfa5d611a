/* A call between two users: private, first-to-answer or ambient listening (TS 24.379 11.1). */
#pragma once

#include "mcptt/call/call_type.h"
#include "mcptt/focus/session.h"
#include "role.h"

struct private_call {
	struct session session;
	enum call_type type;
	bool ringing;
	const struct message *best_refusal; /* of the targets that have failed */
	struct timer emergency_limit;
};

static inline struct private_call *private_call_of(const struct participant *party)
{
	return CONTAINER_OF(party->session, struct private_call, session);
}

/* private_call.c */

extern const struct leg_events private_party_events;

/* With a session that is yet to be opened or restored. NULL if memory ran out. */
struct private_call *private_call_new(struct focus *focus);
/* For a target that has not answered yet, the caller. */
struct participant *private_other_party(const struct participant *party);
/* Whether an answer can be used, and has a codec in common with the other party's offer. */
struct refusal private_check_answer(const struct participant *answerer,
                                    const struct message *answer, const struct message *offer);
/* Fills in our answer to `offer`, made from the other party's description, and puts it in force. */
struct refusal private_answer_party(struct participant *party, const struct message *offer,
                                    const struct message *other, enum floor_implicit implicit,
                                    struct message *answer);

/* private_change.c */

/* The `modify` and `modified` events of a party's leg. */
void private_modify(void *owner, const struct message *offer);
void private_modified(void *owner, const struct message *received);
struct refusal private_check_urgency(const struct directory *directory,
                                     const struct message *request, const char *from,
                                     const char *to, enum urgency condition);
/* Carries out what a request that has been checked declares or cancels. */
struct refusal private_change_urgency(struct participant *party, const struct message *request);
void private_emergency_expired(void *owner);

/* private_record.c */

/* It has been answered. */
void private_call_keep(struct private_call *call);
