/*
 * MESSAGE requests that tell members of alerts, emergencies and regroups (TS 24.379 6.3.3.1.11,
 * 16).
 */
#pragma once

#include "mcptt/focus/group_state.h"

enum audience {
	AUDIENCE_AFFILIATED,
	AUDIENCE_OUTSIDE_THE_CALL, /* of those, the ones that no re-INVITE will tell */
};

/* What a notice about that request says: its sender, and its location. NULL if memory ran out. */
struct message *notice_about(const struct group_state *state, const struct message *request);
/*
 * Of a regroup that is made, to the members of `constituent` if that is not NULL; and of its
 * removal. NULL if memory ran out.
 */
struct message *notice_of_regroup(const struct focus *focus, const struct message *request,
                                  const char *constituent);
struct message *notice_of_removal(const struct focus *focus, const struct regroup *regroup);
/* Each takes over `content`. Nobody waits for the responses. */
void notice_send_to(struct focus *focus, const struct member *member, struct message *content);
void notice_send(struct group_state *state, enum audience audience, const struct member *except,
                 const struct message *content);
/* To a member that has just affiliated, unless `content` is still on its way round the group. */
void notice_repeat_to(const struct group_state *state, const struct member *newcomer,
                      const struct message *content);
/* During a reload, when each member's successor in `group` is known. */
void notices_follow(struct group_state *state, const struct group *group);
/* Drops what has not been sent to that group, or with NULL, to any. */
void notices_free(struct focus *focus, const struct group_state *state);
