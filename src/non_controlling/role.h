/* The role's procedure for each kind of request. */
#pragma once

#include "mcptt/focus/group_call.h"

/* Each accepts the leg unless it gives a refusal. */
struct refusal invited_take(struct focus *focus, struct leg *leg, const struct message *invitation);
struct refusal calling_take(struct focus *focus, struct leg *leg, const struct message *invitation);
struct refusal regrouping_take(struct focus *focus, struct leg *leg, const struct message *request);

/* Whether a group of ours may be part of that temporary group. */
struct refusal non_controlling_check(const struct focus *focus, const struct group *group,
                                     const char *temporary_id);
/* Ends the regroup that the group is part of, if it is that one. */
bool regrouping_end(struct group_state *state, const char *regroup_id);
/* For struct focus: ends it if its server is gone, which could never remove it. */
void regrouping_revise(struct group_state *state);

/* superior.c: the leg to the controlling function. */

extern const struct leg_events superior_events;
/* Invites the controlling function on behalf of a member, whose INVITE that is. */
void superior_invite(struct group_call *call, const struct message *invitation);
/* For struct focus. */
void superior_report_talker(void *owner, const struct floor_reported_talker *talker);
