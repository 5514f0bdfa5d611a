/* Who may call a group, start its call or join it (TS 24.379 10.1.1.4.2, 6.3.5). */
#pragma once

#include "role.h"

struct group_request {
	const struct group *group;
	const struct member *member;
};

/* The checks that every INVITE to a group must pass, in the standard's order. */
struct refusal group_policy_admit(struct group_request *out, const struct controlling *role,
                                  const struct message *invitation);
struct refusal group_policy_start(const struct controlling *role,
                                  const struct group_request *request);
struct refusal group_policy_join(const struct group_request *request, size_t participants);
