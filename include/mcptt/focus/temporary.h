/*
 * What is different when a participant is a group (TS 24.379 10.1.1.5). In a temporary group's call
 * each constituent is one; in a constituent's call the temporary group is, and is called its
 * superior.
 */
#pragma once

#include "mcptt/focus/group_call.h"

/*
 * The group of ours through which the sender of a request takes part in the temporary group that it
 * names; NULL if there is none, or it names an ordinary group.
 */
const struct group *temporary_constituent_of(const struct focus *focus,
                                             const struct message *request);
/* Whether the member is in the same temporary group's call through another group of this server. */
bool temporary_has_elsewhere(const struct group_call *call, const struct member *member);

/* For a participant that is a group: after it has been seated, and before it is unseated. */
void temporary_seat(struct participant *group);
void temporary_unseat(struct participant *group);
/* The call is over. */
void temporary_forget(struct group_call *call);

/* What our INVITE or 200 to the superior says of the constituent. Accepts a NULL message. */
void temporary_describe(const struct group_call *call, struct message *message);
/* A response from the other focus says how urgent the call is over there. */
void temporary_learn_urgency(struct participant *group, const struct message *response);
