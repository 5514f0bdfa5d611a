/* What private and group calls have in common: a focus with its participants and its bridge. */
#pragma once

#include <sys/queue.h>

#include "floor_terms.h"
#include "mcptt/call/route.h"
#include "role.h"

struct participant {
	TAILQ_ENTRY(participant) link;
	struct session *session;
	const char *id;
	struct floor_policy policy;
	struct leg *leg;
	struct endpoint *endpoint;
	bool joined;                  /* offer and answer are in, and it is in the call */
	const struct message *theirs; /* the descriptions in force; before that, the first offer */
	const struct message *ours;
	const struct message *open_offer; /* a later one, until it is answered */
};

struct session {
	struct controlling *role;
	const struct directory *directory;
	const struct message *invitation; /* the originator's */
	struct session_token token;
	struct bridge *bridge;
	bool floor_control;
	bool started; /* the originator has been answered */
	struct timer max_duration;
	TAILQ_HEAD(, participant) participants; /* the originator first, until it leaves */
	size_t participant_count;               /* joined or not */
	size_t joined_count;
	void (*free_call)(struct session *session); /* frees what the session is part of */
};

/* Even after a failure the session must be released. `max_duration` may be 0. */
struct refusal session_open(struct session *session, struct controlling *role,
                            const struct message *invitation, enum bridge_ports ports,
                            uint32_t max_duration);
/* Starts the media, with a floor control server if the session has floor control. */
struct refusal session_start(struct session *session, uint32_t t4);
/* Ends and frees the call, and takes over `reason`. `by` is the party that ended it, or NULL. */
void session_release(struct session *session, const char *by, const struct message *reason);
/* Marks a message as the focus's: our PSI and the session identity. Passes NULL through. */
struct message *session_stamp(const struct session *session, struct message *message);

/* Each of these two adds a participant, with an endpoint. */
struct refusal participant_accept(struct participant **out, struct session *session,
                                  struct leg *leg, const struct message *invitation,
                                  const struct leg_events *events);
struct refusal participant_add(struct participant **out, struct session *session, const char *id,
                               const struct route *whereabouts);
/* TS 24.380 14.3.3: but no more than there are levels. */
void participant_allow_priority(struct participant *participant, uint8_t priority);
/* Our offer to it, made from the originator's. With `in_use`, of only that voice codec. */
const struct sdp *participant_offer(const struct participant *participant, struct arena *arena,
                                    const struct codec *in_use);
/* Sends `invitation`, which it takes over, with that offer. */
struct refusal participant_invite(struct participant *participant, const struct route *route,
                                  struct message *invitation, const struct codec *in_use,
                                  const struct leg_events *events);
/* Closes its leg if it still has one, and takes over `reason`. */
void participant_remove(struct participant *participant, const struct message *reason);

/* Whether a new offer or an answer of the participant can be used. */
struct refusal participant_check_offer(const struct participant *participant,
                                       const struct message *offer);
struct refusal participant_check_answer(const struct participant *participant,
                                        const struct message *answer);
/* The control parameters for our answer to `offer`, in `storage`; NULL if it gets no control
 * channel. */
const struct control_fmtp *participant_answer_terms(const struct participant *participant,
                                                    const struct sdp *offer,
                                                    enum floor_implicit implicit,
                                                    struct control_fmtp *storage);
/* Puts an offer and its answer in force, and the participant into the call. */
struct refusal participant_agree(struct participant *participant, const struct message *theirs,
                                 const struct message *ours);
/* The `confirmed` event of a participant's leg. */
void participant_confirmed(void *owner);
