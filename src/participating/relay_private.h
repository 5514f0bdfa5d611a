/* Shared by the files that each have a part of the relay. */
#pragma once

#include "mcptt/call/call_type.h"
#include "mcptt/call/ledger.h"
#include "relay.h"

struct side {
	struct relay *relay;
	struct leg *leg;
	struct endpoint *endpoint;
};

struct relay {
	LIST_ENTRY(relay) by_user;
	struct stored stored; /* from the answer on */
	struct ledger_call in_ledger;
	struct participating *role;
	struct side caller;
	struct side callee;
	struct bridge *bridge;
	struct dock *dock;
	const struct message *invitation;
	const struct message *offer_received; /* the open offer, as it came and as it went on */
	const struct message *offer_sent;
	struct session_token session; /* the identity that we give our client for the call */
	struct session_name *name;    /* which, for a group call, outlives the relay */
	const struct message *report; /* the INFO that our client gets after its ACK */
	struct served_user *user;
	char *client_id; /* of a group call, if we can tell which client of the user has it */
	enum call_kind kind;
	bool originating;
	bool affiliates;
	bool unconfirmed;
	bool remote_controller; /* then the call is ours to anchor, count and log */
	bool answered;
	unsigned redirections;
};

static inline struct side *opposite(const struct side *side)
{
	return side == &side->relay->caller ? &side->relay->callee : &side->relay->caller;
}

static inline struct side *client_side(struct relay *relay)
{
	return relay->originating ? &relay->caller : &relay->callee;
}

static inline bool is_client(const struct side *side)
{
	return side == client_side(side->relay);
}

static inline const char *group_of(const struct relay *relay)
{
	const struct mcptt_info *info = &relay->invitation->info;

	return call_affiliated_group(info, relay->originating ? info->request_uri
	                                                      : info->calling_group_id);
}

/* relay.c */

extern const struct leg_events relay_events;
/* Of one whose legs are closed, and that is in no user's list. */
void relay_free(struct relay *relay);
/* Takes over `reason`. `by` is the side that left, or NULL if we end the call. */
void relay_release(struct relay *relay, const struct side *by, const struct message *reason);

/* relay_ledger.c */

/* A call whose controlling function is elsewhere is ours to count and show. */
void relay_set_remote_controller(struct relay *relay, bool remote);
void relay_note_answer(struct relay *relay, const struct message *answer);
/* An offer within the call has been accepted. */
void relay_note_change(struct relay *relay, const struct message *offer);
void relay_note_end(struct relay *relay, const struct side *by, const struct message *reason);

/* relay_media.c */

int relay_open_media(struct relay *relay, const struct route *route);
void relay_close_media(struct relay *relay);
/* The descriptions that go on, which may be `received` itself. NULL if memory ran out. */
const struct sdp *relay_rewrite_offer(struct arena *arena, const struct side *to,
                                      const struct sdp *received);
const struct sdp *relay_rewrite_answer(struct arena *arena, const struct side *answerer,
                                       const struct sdp *received);
/* Puts the open offer and its answer in force. */
int relay_connect_media(const struct side *answerer, const struct message *answer_received,
                        const struct sdp *answer_sent);

/* relay_user.c */

void relay_add_to_user(struct relay *relay);
/* `description` is the client's first. */
void relay_identify_client(struct relay *relay, const struct message *description);
void relay_remove_from_user(struct relay *relay, const struct side *by,
                            const struct message *reason);
