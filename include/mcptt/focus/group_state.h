/*
 * What a group has between calls: its emergency or imminent peril, and its alerts (TS 24.379 4.6).
 */
#pragma once

#include "mcptt/base/table.h"
#include "mcptt/floor/settings.h"
#include "mcptt/focus/focus.h"

/* A member's place in the group's call. */
struct seat {
	struct absentee *absentee; /* with a store, once it has refused or left */
	uint32_t participants;     /* its clients, joined or not */
	bool had_turn;             /* it has been invited, or has called in */
	bool awaited;              /* it is required, and has not answered yet */
	bool in_roster;            /* these two only while the roster is written */
	bool named;
};

struct alert {
	struct stored stored;
	struct group_state *state;
	const struct member *member;
	const struct message *notice;
};

/* All that is known of one member. A reload moves it, so nothing may point here. */
struct member_state {
	struct affiliation *affiliation; /* NULL until a participating function speaks of it */
	struct alert *alert;             /* NULL unless one is outstanding */
	struct seat seat;
	enum urgency declared;
	bool reminded;                  /* of the regroup, since it called this group */
	bool newcomer;                  /* a reload may have affiliated it */
	const struct member *successor; /* only during a reload: NULL if it has been removed */
};

/* Made on first need, and kept for as long as the group. */
struct group_state {
	UT_hash_handle by_group;
	struct stored stored;
	struct focus *focus;
	const struct group *group;
	struct member_state *members; /* as those of `group`, and one more for the superior */
	struct group_call *call;
	enum urgency urgency;
	struct timer urgency_limit; /* TNG2, or the group's own time-out */
	size_t alert_count;
	size_t notice_count; /* that are still being sent */

	/* As a constituent. */
	struct member superior; /* the temporary group, while it is a participant of `call` */
	const struct message *regroup; /* the notice of the regroup that it is part of */

	/* Of a group that is in no directory. */
	struct group *derived;
	UT_hash_handle by_id;
	struct uri_key *key;
	const struct message *origin; /* of a regroup: the notice of its creation */
	bool forming;                 /* its constituents have yet to accept */
	bool asking;                  /* and this process waits for them */
	bool stands_in;               /* for the members that a partner has handed over */
	bool retired;
	struct task disposal;
};

/* NULL if memory ran out. */
struct group_state *group_state_get(struct focus *focus, const struct group *group);
/* NULL if nothing has happened to the group yet. */
struct group_state *group_state_find(const struct focus *focus, const struct group *group);
/* Takes over a group from group_derive(), or NULL. NULL if memory ran out. */
struct group_state *group_state_adopt(struct focus *focus, struct group *group);
/* From now on focus_group() finds the adopted group. False if memory ran out. */
bool group_state_name(struct group_state *state);
/* An adopted group is found no more, and is freed when its call and its notices are over. */
void group_state_retire(struct group_state *state);
/* One of those is over. */
void group_state_release(struct group_state *state);
/* One that is out of `focus->groups`, and has neither a call nor notices. */
void group_state_free(struct group_state *state);
void group_states_free(struct focus *focus);
struct member_state *group_state_member(const struct group_state *state,
                                        const struct member *member);

/* How the clients that a member's participating function has published differ from the last. */
enum affiliation_change {
	AFFILIATION_REDUCED,
	AFFILIATION_EXTENDED,
	AFFILIATION_REPEATED, /* that function has restarted, or a client is back in coverage */
	AFFILIATION_RESUMED, /* it has restarted, and lost only the invitations that were ringing */
};
void group_state_affiliation_changed(struct group_state *state, const struct member *member,
                                     enum affiliation_change change);
/* 12.1.3.4 and 16.2.4.3: tells a member that has affiliated of the regroup and the alerts. */
void group_state_brief(struct group_state *state, const struct member *newcomer);
