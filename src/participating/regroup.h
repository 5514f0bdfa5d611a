/*
 * Regroups with a preconfigured group, as a user asks for them and is told of them (TS 24.379
 * 16.2.2, 16.3.2).
 */
#pragma once

#include "role.h"

/* Each accepts the leg unless it gives a refusal. */
struct refusal regroup_take_request(struct served_user *sender, struct leg *leg,
                                    struct message *request);
struct refusal regroup_take_notice(struct participating *role, struct leg *leg,
                                   const struct message *notice);

/* Whether the user has been told of that regroup, and so counts as affiliated to it. */
bool regroup_includes(const struct served_user *user, const char *group_id);
/* The user's own group within that temporary group or regroup, if we know of one. */
const char *regroup_constituent(const struct served_user *user, const char *group_id);
/* A client has signed on, and may have missed the notices. */
void regroups_greet_client(struct served_user *user);
void regroups_free(struct served_user *user);
