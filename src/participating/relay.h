/*
 * A call as the participating function carries it, once its checks have passed: two legs, and
 * between them a media relay unless the controlling function is in this server.
 */
#pragma once

#include "mcptt/call/route.h"
#include "reach.h"
#include "role.h"

struct relay_plan {
	struct served_user *user;
	enum call_kind kind;
	bool originating;
	bool affiliates;  /* the user to the group, if the call is accepted */
	bool unconfirmed; /* tell the caller's side at once that the answer will be automatic */
	const struct message *report; /* see user_urgency_screen() */
	struct dock *dock; /* if the user's side of the call is a pre-established session */
	struct routes routes;
};

/*
 * `invitation` is the one to send on, still with the SDP that was received. Accepts the leg unless
 * it gives a refusal.
 */
struct refusal relay_start(struct participating *role, struct leg *caller,
                           const struct message *invitation, const struct relay_plan *plan);
/* Releases that client's calls to the groups that are no longer in its list. */
void relay_leave_groups(struct served_user *user, const char *client_id);
/* Releases the calls to that group of all clients that do not have it in their lists. */
void relay_leave_group(struct served_user *user, const char *group_id);
/* `why` is a constant text. */
void relay_release_all(struct served_user *user, const char *why);
/* Why ambient listening ends: the user who is listened to makes a call, or else takes one. */
struct message *relay_listening_ends(bool calls);
/* A client has said its ID for the first time: its calls stay its own. */
void relay_rename_client(struct served_user *user, const char *made_up, const char *client_id);
