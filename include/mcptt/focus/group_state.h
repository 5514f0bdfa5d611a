/*
 * What a group has between calls: its emergency or imminent peril, and its alerts (TS 24.379 4.6).
 */
#pragma once

#include "mcptt/base/table.h"
#include "mcptt/floor/settings.h"
#include "mcptt/focus/focus.h"

struct member_state {
	enum urgency declared;
	bool reminded;               /* of the regroup, since it called this group */
	const struct message *alert; /* the notice of its outstanding alert */
};

/* Made on first need, and kept for as long as the group. */
struct group_state {
	UT_hash_handle by_group;
	struct focus *focus;
	const struct group *group;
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
	bool retired;
	struct task disposal;

	struct member_state members[]; /* and one more, for the superior */
};

/* NULL if memory ran out. */
struct group_state *group_state_get(struct focus *focus, const struct group *group);
/* NULL if the group has had neither a call nor an alert. */
struct group_state *group_state_find(const struct focus *focus, const struct group *group);
/*
 * Takes over a group from group_derive(), or NULL. With `named`, focus_group() finds it. NULL if
 * memory ran out.
 */
struct group_state *group_state_adopt(struct focus *focus, struct group *group, bool named);
/* An adopted group is found no more, and is freed when its call and its notices are over. */
void group_state_retire(struct group_state *state);
/* One of those is over. */
void group_state_release(struct group_state *state);
void group_states_free(struct focus *focus);
size_t group_state_index(const struct group_state *state, const struct member *member);
struct member_state *group_state_member(struct group_state *state, const struct member *member);

/* How the clients that a member's participating function has published differ from the last. */
enum affiliation_change {
	AFFILIATION_REDUCED,
	AFFILIATION_EXTENDED,
	AFFILIATION_REPEATED, /* that function has restarted, or a client is back in coverage */
};
void group_state_affiliation_changed(struct focus *focus, const struct group *group,
                                     const struct member *member, enum affiliation_change change);
