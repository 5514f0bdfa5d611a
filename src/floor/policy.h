/* What TS 24.380 4.1.1.4 leaves to local policy: how floor requests rank, and who gives way. */
#pragma once

#include "state.h"

enum {
	PRIORITY_DEFAULT = 0
};

/* The settings in force. Audio cut-in, multi-talker and dual floor each exclude the later ones. */
struct floor_settings policy_settings(const struct floor_settings *given);
/* A request that asks for this priority and says nothing more. */
struct request policy_request(const struct requester *from, uint8_t priority);

/* By urgency, then by priority. */
bool policy_outranks(struct rank rank, struct rank other);
/* Whether a request takes the floor from a talker. If so, any higher request would too. */
bool policy_pre_empts(const struct floor_server *server, struct rank request, struct rank talker);
bool policy_pre_empts_any(const struct floor_server *server, struct rank request);
/*
 * Whether a revoked talker must stop at once for the request that gets its place: that one is
 * talking already, or is more urgent than a talker that a merge has brought in.
 */
bool policy_ends_grace(const struct request *waiting, const struct request *revoked);
/* Whether the request can be granted with all the talkers going on. */
bool policy_has_room(const struct requester *from, const struct request *request);
