/*
 * A prearranged or chat group call (TS 24.379 10.1), shared by the files that each have a part of
 * it.
 */
#pragma once

#include "mcptt/call/watchers.h"
#include "mcptt/focus/group_state.h"
#include "mcptt/focus/session.h"

#define OTHER_CODEC REFUSAL(488, "the SDP lacks the speech codec that the group call uses")

enum {
	/* The call is stored anew after this many versions of its roster, and not for each. */
	ROSTER_VERSIONS_PER_RECORD = 256
};

struct group_call {
	struct session session;
	UT_hash_handle by_token;
	struct group_state *state;
	const struct group *group;
	struct participant *originator; /* until it leaves */
	bool chat;
	bool broadcast;
	bool broadcast_over;      /* as the superior, which had the floor, has told by leaving */
	char leaver[URI_MAX + 1]; /* a participant that has left since the last review, or empty */
	bool thinned;             /* a reload has ended an affiliation */

	/* As part of a temporary group's call. */
	bool superior_unanswered; /* a restart has lost our invitation to it */
	struct participant *superior;
	char temporary_id[URI_MAX + 1];
	LIST_ENTRY(group_call) as_constituent;
	struct timer superior_wait; /* the originator waits for its answer */
	/* Of the temporary group's own call: the floor waits for reports. */
	struct timer talker_wait;

	/* Buffered speech. */
	bool buffers;        /* and perhaps not all have heard it yet */
	bool draining;       /* the call has a reason to end, and waits for that */
	struct timer lonely; /* for as long as an originator may talk with nobody there */

	/* Inviting. */
	bool has_invited;
	size_t next_turn; /* counts through the members twice: the required ones, then the rest */
	struct timer next_slice;
	bool limited; /* the participant limit leaves some members out */

	/* Starting. */
	size_t arrivals; /* participants other than the originator that wait for the start */
	size_t awaited;
	int required_failure; /* the status with which a required member failed */
	bool may_start_unconfirmed;
	bool ringing;
	bool incomplete; /* the rest of the temporary group could not be reached */
	bool hurried;    /* a member waits to declare an emergency or imminent peril */
	struct timer tng1;
	struct timer unconfirmed_wait;
	const struct message *first_answer;

	/* The roster. */
	struct watchers watchers;
	const struct message *roster; /* NULL while it is out of date */
	uint32_t roster_version;
	struct timer roster_pause;
};

static inline struct group_call *group_call_of(const struct participant *participant)
{
	return CONTAINER_OF(participant->session, struct group_call, session);
}

static inline struct seat *group_call_seat(struct group_call *call, const struct member *member)
{
	return &group_state_member(call->state, member)->seat;
}

/* group_call.c */

/* The group's call, with a session that is yet to be opened or restored. NULL if memory ran out. */
struct group_call *group_call_new(struct group_state *state);
/* From now on it is found by its session token. False if memory ran out. */
bool group_call_list(struct group_call *call);

struct group_request;
/*
 * Starts or joins the call of a request that has passed group_policy_admit(). NULL if the leg has
 * been refused. group_call_proceed(), which accepts that, must follow: it invites the members of a
 * new call, and reviews.
 */
struct group_call *group_call_enter(struct leg *leg, const struct message *invitation,
                                    const struct group_request *request);
void group_call_proceed(struct group_call *call);
/*
 * The running call that a request is addressed to, by session identity or else by group; or NULL.
 */
struct group_call *group_call_find(const struct focus *focus, const struct message *request);
bool group_call_has(struct group_call *call, const struct member *member);
void group_call_affiliation_changed(struct group_call *call, const struct member *member,
                                    enum affiliation_change change);
/* It goes on as an ordinary call. */
void group_call_end_broadcast(struct group_call *call);
void group_call_note_declarer(struct group_call *call, const struct member *member);
void group_call_urgency_changed(struct group_call *call, const struct message *declaration);

/* group_end.c */

/*
 * Starts or ends the call if it is time to. The last thing that a handler does: the call may be
 * gone.
 */
void group_call_review(struct group_call *call);
void group_end_release(struct group_call *call, const char *by, const char *cause);
/* The same as a review, after a member has stopped being affiliated. */
void group_end_review_quorum(struct group_call *call);
/* The bridge's `inactive`, and the timer `lonely`. */
void group_end_inactive(void *owner);
void group_end_lonely(void *owner);

/* group_member.c */

extern const struct leg_events group_member_events;
/* Its handlers, for the roles that add to them. */
void group_member_progress(void *owner, const struct message *response);
void group_member_answered(void *owner, const struct message *answer);
void group_member_modify(void *owner, const struct message *offer);
void group_member_modified(void *owner, const struct message *reply);
void group_member_closed(void *owner, const struct message *reason);
/* Gives a new participant its member's seat and rights. */
void group_member_seat(struct participant *participant, const struct member *member);
/* The rights alone, which depend on whether it is the originator. */
void group_member_seat_rights(struct participant *participant);
/* Removes it without a word in the log. Takes over `reason`. */
void group_member_unseat(struct participant *participant, const struct message *reason);
/* Its description is in: it joins the call, or waits for the start. */
void group_member_arrive(struct participant *participant);
/* Answers one that called in, or lets one in that has answered. It is dropped if that fails. */
void group_member_admit(struct participant *participant, struct message *answer);
/* Takes over `reason`. */
void group_member_drop(struct participant *participant, const struct message *reason);

/* group_invite.c */

/* A chat does only while it is urgent. */
bool group_invites_members(const struct group_call *call);
/* What an invitation to the call says, made from the originator's or from another. */
struct message *group_invitation(const struct group_call *call);
struct message *group_invitation_from(const struct group_call *call,
                                      const struct message *received);
/* Takes over `invitation`. A failure is dealt with. */
void group_invite(struct group_call *call, const struct member *member, const struct route *route,
                  struct message *invitation, const struct leg_events *events);
void group_invite_failed(struct group_call *call, const struct member *member,
                         struct refusal refusal);
/*
 * Invites the affiliated members that are not in the call, as far as the participant limit allows.
 */
void group_invite_all(struct group_call *call);
/* Goes through the members again, for those whose seat says that they have not had their turn. */
void group_invite_rest(struct group_call *call);
/* 10.1.1.4.6: unless it is in the call, or this is a chat that is not urgent. */
void group_invite_late(struct group_call *call, const struct member *member);
/* After a 488, offers it AMR-WB in the other packing. False if there is none, or that was tried. */
bool group_invite_repacked(struct participant *invitee);
void group_invite_slice(void *owner);

/* group_start.c */

/* Sets up the wait for answers, before the invitations go. */
void group_start_prepare(struct group_call *call);
/* The member turns out to be required. */
void group_start_await(struct group_call *call, const struct member *member);
void group_start_stop_timers(struct group_call *call);
void group_start_progress(struct participant *invitee, const struct message *response);
/* A member has arrived, or with `failure`, will not. */
void group_start_note(struct group_call *call, const struct member *member,
                      const struct message *failure);
/* The originator is leaving a call that has not started. False if no other caller can take over. */
bool group_start_hand_over(struct group_call *call);
/* Starts the call if it may. A refusal means that it never will. */
struct refusal group_start_consider(struct group_call *call);

/* roster.c */

void roster_init(struct group_call *call);
void roster_free(struct group_call *call);
void roster_changed(struct group_call *call);
/* Whether the user may subscribe to the roster of `call`. */
bool roster_may_watch(void *call, const char *user_id);
