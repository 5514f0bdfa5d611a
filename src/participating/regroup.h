/*
 * Regroups with a preconfigured group, as a user asks for them and is told of them (TS 24.379
 * 16.2.2, 16.3.2).
 */
#pragma once

#include "role.h"

/* One that a user has been told of. */
struct known_regroup {
	LIST_ENTRY(known_regroup) link;
	struct stored stored;
	struct served_user *user;
	const struct message *notice; /* as the user's clients get it */
	char *constituent;            /* NULL in a regroup of users */
};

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
/* In place of any of the same ID. Not stored yet. NULL if memory ran out. */
struct known_regroup *regroup_remember(struct served_user *user, const struct message *notice,
                                       const char *constituent);
void regroups_free(struct served_user *user);
