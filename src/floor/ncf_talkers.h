/* Who talks and who waits, as a non-controlling function knows it and tells its members. */
#pragma once

#include "messages.h"

/* Puts a user into a state, and off the passive queue or the list of talkers if that implies it. */
void ncf_enter(struct requester *user, enum ncf_state state);
/* Starts T1 for a member, twice as long if the superior runs its own. */
void ncf_await_speech(struct requester *talker);
/* The superior has ended it. A request that the talker has made since then still stands. */
void ncf_end_grant(struct requester *talker);
/* What the Floor Indicator of a Floor Granted or Floor Taken makes its talker. */
enum talker_state ncf_talker_state(const struct floor_message *message);
/* The superior has named a talker, so those that it cannot talk beside have ended. */
void ncf_add_talker(struct requester *user, enum talker_state state);
/* Whether the superior has yet to decide on a talker from before the merge. */
bool ncf_is_undecided(const struct floor_server *server);

/* Floor Idle or Floor Taken, for the members to whom it applies. `except` may be NULL. */
void ncf_announce(struct floor_server *server, struct outgoing *message, bool idle,
                  const struct requester *except);
void ncf_announce_talker(const struct requester *talker);
/* Floor Idle, or Floor Taken for the newest talker. Nothing while it is undecided. */
void ncf_announce_status(struct floor_server *server);
