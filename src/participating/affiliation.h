/* The groups that each client of a user wants to be affiliated to (TS 24.379 9.2.2.2). */
#pragma once

#include "mcptt/call/refusal.h"
#include "served_user.h"

/* Each accepts the leg unless it gives a refusal. The sender's right has been checked. */
struct refusal affiliation_take_publication(struct served_user *user, struct leg *leg,
                                            const struct message *request);
struct refusal affiliation_take_subscription(struct served_user *user, struct leg *leg,
                                             const struct message *request);
watchers_describe affiliation_describe;

/* 9.2.2.2.15: gives a client that has just been authorised its configured affiliations. */
void affiliation_start_client(struct served_user *user, const char *client_id);
/* The same for a configured contact, whose client has no ID until it tells us one. */
void affiliation_start_configured(struct served_user *user);
/* NULL stands for all the user's clients. */
void affiliation_end_client(struct served_user *user, const char *client_id);
/*
 * Follows a change of the configuration. `before` is the profile until then; NULL after a start,
 * when that is not known.
 */
void affiliation_review(struct served_user *user, const struct user *before);
/* Withdraws nothing from the groups' owners. */
void affiliation_free(struct served_user *user);

/*
 * 10.1.1.4.6: a client has lost a call of the group with its coverage; and, later, the user has
 * been heard from. Its affiliation is then published again, so that the owner invites it back.
 */
void affiliation_note_absence(struct served_user *user, const char *group_id);
void affiliation_note_presence(struct served_user *user);

bool affiliation_is_allowed(const struct user *profile, const char *group_id);
/*
 * 9.2.2.2.12: whether N2 allows the group, and then, once its owner has accepted the request, the
 * affiliation.
 */
bool affiliation_has_room(const struct served_user *user, const char *group_id);
void affiliation_add_implicitly(struct served_user *user, const struct message *request);

bool affiliation_at_client(const struct served_user *user, const char *client_id,
                           const char *group_id);
/* Whether every client has published its whole list, and none has the group in it. */
bool affiliation_is_declined(const struct served_user *user, const char *group_id);
/* The ID under which the groups' owners know the client that sent the request. May be NULL. */
const char *affiliation_client_id(const struct served_user *user, const struct message *request);
