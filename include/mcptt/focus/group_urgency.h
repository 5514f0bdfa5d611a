/*
 * Declaring and cancelling a group's emergency or imminent peril (TS 24.379 10.1.1.4.7,
 * 10.1.1.4.8).
 */
#pragma once

#include "mcptt/focus/group_state.h"

/* Whether the member may have what its INVITE or re-INVITE declares. */
struct refusal group_urgency_check(const struct group_state *state, const struct member *member,
                                   const struct message *request);
/*
 * Carries out a request that has passed the check. If it is granted only in part, `*report` is set
 * to the INFO that says so. Only a re-INVITE can cancel, and only that can still be refused.
 */
void group_urgency_declare(struct group_state *state, const struct member *member,
                           const struct message *request, const struct message **report);
struct refusal group_urgency_cancel(struct group_state *state, const struct member *member,
                                    const struct message *request, const struct message **report);

/* Ends the condition if the member may, and at least its own part in it. Only the call is told. */
bool group_urgency_withdraw(struct group_state *state, const struct member *member,
                            const struct message *request);
/* A notice that says that condition `ended` is over. `request` may be NULL. */
struct message *group_urgency_notice(const struct group_state *state, const struct message *request,
                                     enum urgency ended);
void group_urgency_expired(void *owner);
/* Ends a condition whose declarers are all gone: it may be that nobody else could cancel it. */
void group_urgency_revise(struct group_state *state);
