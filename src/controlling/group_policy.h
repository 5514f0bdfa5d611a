/* Who may call a group, start its call or join it (TS 24.379 10.1.1.4.2, 10.1.2.4.1, 6.3.5). */
#pragma once

#include "group_state.h"

struct group_request {
	struct group_state *state;
	const struct member *member;
};

/* The checks that every INVITE to a group must pass, in the standard's order. */
struct refusal group_policy_admit(struct group_request *out, struct controlling *role,
                                  const struct group *group, const struct message *invitation);
/* Joining a chat, or calling for help, affiliates a member. */
bool group_policy_affiliates(const struct group *group, const struct message *invitation);
struct refusal group_policy_start(const struct group_request *request,
                                  const struct message *invitation);
struct refusal group_policy_join(const struct group_request *request,
                                 const struct message *invitation, size_t participants);
/* Whether enough members, and the right ones, are affiliated for a call. `caller` counts as one. */
bool group_policy_has_quorum(const struct group_state *state, const struct member *caller);
