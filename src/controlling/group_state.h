/* What a group has between calls: its emergency or imminent peril, and its alerts (TS 24.379 4.6).
 */
#pragma once

#include "mcptt/base/table.h"
#include "mcptt/floor/settings.h"
#include "role.h"

struct member_state {
	enum urgency declared;
	const struct message *alert; /* the notice of its outstanding alert */
};

/* Made on first need, and kept. */
struct group_state {
	UT_hash_handle by_group;
	struct controlling *role;
	const struct group *group;
	struct group_call *call;
	enum urgency urgency;
	struct timer urgency_limit; /* TNG2, or the group's own time-out */
	size_t alert_count;
	struct member_state members[];
};

/* NULL if memory ran out. */
struct group_state *group_state_get(struct controlling *role, const struct group *group);
/* NULL if the group has had neither a call nor an alert. */
struct group_state *group_state_find(const struct controlling *role, const struct group *group);
void group_states_free(struct controlling *role);
struct member_state *group_state_member(struct group_state *state, const struct member *member);

/* How the clients that a member's participating function has published differ from the last. */
enum affiliation_change {
	AFFILIATION_REDUCED,
	AFFILIATION_EXTENDED,
	AFFILIATION_REPEATED, /* that function has restarted, or a client is back in coverage */
};
void group_state_affiliation_changed(struct controlling *role, const struct group *group,
                                     const struct member *member, enum affiliation_change change);
