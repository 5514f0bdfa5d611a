/* Emergency alerts on a group (TS 24.379 12.1.3). */
#pragma once

#include "mcptt/focus/notice.h"

bool alert_may_raise(const struct group_state *state, const struct member *member);
/* The member whose alert a request cancels; NULL if it names none, or the sender may not. */
const struct member *alert_cancellable(const struct group_state *state, const struct member *sender,
                                       const struct message *request);

void alert_raise(struct group_state *state, const struct member *member,
                 const struct message *request, enum audience audience);
/* Tells nobody. False if there was none. */
bool alert_clear(struct group_state *state, const struct member *member);
/* Its sender is no member any more, so nobody could cancel it: the others are told that it is over.
 */
void alert_lapse(struct group_state *state, const struct member *member);
void alert_tell_newcomer(struct group_state *state, const struct member *newcomer);

/* In place of any that the member has. Tells nobody. NULL if memory ran out. */
struct alert *alert_new(struct group_state *state, const struct member *member,
                        const struct message *notice);
/* Accepts NULL. */
void alert_free(struct alert *alert);
