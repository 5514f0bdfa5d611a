/* The users of a leg, and what is known of each. */
#pragma once

#include "state.h"

/* A blank one, in the place of one that is idle if need be. NULL if all are busy. */
struct requester *leg_new_user(struct floor_participant *leg);

/* Whether it has the floor or waits for anything, so that it must not be forgotten. */
bool user_is_busy(const struct requester *user);
bool user_is_named(const struct requester *user, const struct floor_value *id);
/* For a client: takes its identity and its SSRC from what was negotiated. */
void user_follow_member(struct requester *user);
/* As another server has named it. Either may be NULL; without an ID it has privacy. */
void user_set_names(struct requester *user, const struct floor_value *id,
                    const struct floor_value *alias);
/* The same, from the field `id` of a message and from its Functional Alias field. */
void user_read_names(struct requester *user, const struct floor_message *message,
                     enum mcpt_field id);
void user_learn_ssrc(struct requester *user, enum ssrc_source source, uint32_t ssrc);
