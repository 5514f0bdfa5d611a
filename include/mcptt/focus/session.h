/* What private and group calls have in common: a focus with its participants and its bridge. */
#pragma once

#include <sys/queue.h>

#include "mcptt/call/ledger.h"
#include "mcptt/call/route.h"
#include "mcptt/focus/floor_terms.h"
#include "mcptt/focus/focus.h"

struct participant {
	TAILQ_ENTRY(participant) link;
	struct stored stored; /* in a group call; in a private one the session's record has it */
	struct session *session;
	const char *id;
	const struct member *member; /* in a group call */
	char *client_id;             /* if it called in, and said */
	/* The functional alias that it last gave, as its participating function has checked. */
	char *alias;
	struct floor_policy policy;
	struct leg *leg;
	struct endpoint *endpoint;
	bool listened_to;    /* in ambient listening: it has the floor without asking */
	bool docked;         /* its endpoint is on the ports of a pre-established session */
	bool called_in;      /* else we invited it */
	bool unconfirmed;    /* its participating function has promised an automatic answer */
	bool joined;         /* offer and answer are in, and it is in the call */
	bool asks_for_floor; /* with the offer that we are passing on */
	bool announcing;     /* `open_offer` is ours, and tells it the call's urgency */
	bool doubted;        /* its participating function may have forgotten the call */
	bool repacked;       /* our offer has AMR-WB in another packing than the originator's */
	bool outdated;       /* `ours` was made for a priority that a reload has changed */
	unsigned announce_failures;
	enum urgency told;
	enum urgency telling;
	/* The descriptions in force. Before it has joined, whichever have been made. */
	const struct message *theirs;
	const struct message *ours;
	const struct message *open_offer;  /* a later one, until it is answered */
	const struct message *early_offer; /* it waits for the call to start */
	const struct message *talker;      /* the INFO in which a constituent named its talker */
	const struct message *report;      /* an INFO that waits for its ACK */
};

struct session {
	LIST_ENTRY(session) link;
	struct stored stored;
	struct ledger_call ledger;
	struct focus *focus;
	const struct message *invitation; /* the originator's */
	const char *group_id;             /* NULL in a private call */
	struct session_token token;
	struct bridge *bridge;
	bool floor_control;
	bool started; /* the originator has been answered */
	bool has_codec;
	struct codec codec; /* of a group call: one of the originator's offer */
	uint32_t max_duration;
	struct timer time_limit;
	enum urgency urgency;
	bool has_had_news;                 /* else no participant needs to be told anything */
	const struct message *declaration; /* the request that last changed it, if any did */
	struct timer announcement;
	TAILQ_HEAD(, participant) participants; /* the originator first, until it leaves */
	size_t participant_count;               /* joined or not */
	size_t joined_count;
	void (*free_call)(struct session *session); /* frees what the session is part of */
};

static inline const struct directory *session_directory(const struct session *session)
{
	return session->focus->node->directory;
}

/* session.c */

/* From now on it counts as a call, and must be released or freed. */
void session_init(struct session *session, struct focus *focus);

/* Even after a failure the session must be released. `max_duration` may be 0. */
struct refusal session_open(struct session *session, const struct message *invitation,
                            enum bridge_ports ports, uint32_t max_duration);
/* The settings that the configuration gives a call's bridge. */
struct bridge_settings session_bridge_settings(struct session *session, uint32_t t4);
void session_inactive(void *owner);
struct refusal session_start(struct session *session, const struct bridge_settings *settings);
/* Ends and frees the call, and takes over `reason`. `by` is the party that ended it, or NULL. */
void session_release(struct session *session, const char *by, const struct message *reason);
/* The same, without a word in the log. Safe on one that is half restored. */
void session_free(struct session *session, const struct message *reason);
/* Marks a message as the focus's: our PSI and the session identity. Passes NULL through. */
struct message *session_stamp(const struct session *session, struct message *message);
/* The codec of a description in which a party can hear and be heard in the group call. */
bool session_find_codec(struct codec *out, const struct session *session, const struct sdp *sdp);

/* participant.c */

/* One that has neither a leg nor an endpoint yet. NULL if memory ran out. */
struct participant *participant_new(struct session *session, const char *id);
/* Each of these two adds a participant, with an endpoint. */
struct refusal participant_accept(struct participant **out, struct session *session,
                                  struct leg *leg, const struct message *invitation,
                                  const struct leg_events *events);
struct refusal participant_add(struct participant **out, struct session *session, const char *id,
                               const struct route *whereabouts);
/* TS 24.380 14.3.3: but no more than there are levels. */
void participant_allow_priority(struct participant *participant, uint8_t priority);
/* Sends `invitation`, which it takes over, with an offer made from the originator's. */
struct refusal participant_invite(struct participant *participant, const struct route *route,
                                  struct message *invitation, const struct leg_events *events);
/* Sends `offer`, which it takes over, with the stream that the call uses now. */
void participant_offer_again(struct participant *participant, struct message *offer);
/* Closes its leg if it still has one, and takes over `reason`. */
void participant_remove(struct participant *participant, const struct message *reason);

/*
 * Takes what an invitee's first answer says of the invitee: privacy, and a pre-established session.
 */
struct refusal participant_take_answer(struct participant *participant,
                                       const struct message *answer);
/* It has answered, so floor messages may go to it: unless Connect must first be acknowledged. */
void participant_has_our_offer(const struct participant *participant);
/* Whether a new offer or an answer of the participant can be used. */
struct refusal participant_check_offer(const struct participant *participant,
                                       const struct message *offer);
struct refusal participant_check_answer(const struct participant *participant,
                                        const struct message *answer);
/*
 * The control parameters for our answer to `offer`, in `storage`; NULL if it gets no control
 * channel.
 */
const struct control_fmtp *participant_answer_terms(const struct participant *participant,
                                                    const struct sdp *offer,
                                                    enum floor_implicit implicit,
                                                    struct control_fmtp *storage);
/* Puts an offer and its answer in force, and the participant into the call. */
struct refusal participant_agree(struct participant *participant, const struct message *theirs,
                                 const struct message *ours, enum floor_implicit implicit);
/* Something that its record holds has changed. */
void participant_touch(struct participant *participant);
/* Its policy has changed. */
void participant_update_floor(struct participant *participant);
/* What the participant has declared, which ranks it on the floor. */
void participant_set_urgency(struct participant *participant, enum urgency urgency);
/* The `confirmed` event of a participant's leg. */
void participant_confirmed(void *owner);

/* announcement.c */

/* Changes the call's condition, and has the participants told. `declaration` may be NULL. */
void session_set_urgency(struct session *session, enum urgency urgency,
                         const struct message *declaration);
/* Writes the condition into an INVITE or a 200 to the participant, which then knows it. */
void participant_tell_urgency(struct participant *participant, struct message *message);
/* Sends a re-INVITE, soon, to each participant that does not know it and is free to be told. */
void session_announce(struct session *session);
/* Has one sent that offers the participant its new priority. */
void participant_renegotiate(struct participant *participant);
/* Sends one that changes nothing, to see whether the far end still knows the call. */
void participant_doubt(struct participant *participant);
/* Takes the reply to one. */
struct refusal participant_announced(struct participant *participant, const struct message *reply);
void session_announce_slice(void *owner);
