/* What a floor participant tells its user, and remembers in order not to tell it twice. */
#pragma once

#include "client_state.h"

/* Texts may be left NULL. */
void client_tell(const struct floor_client *client, struct floor_notice notice);
void client_tell_type(const struct floor_client *client, enum floor_notice_type type);
/* With the Reject Cause field. */
void client_tell_refusal(const struct floor_client *client, enum floor_notice_type type,
                         const struct heard *heard);
void client_tell_position(struct floor_client *client, uint8_t position);
/* A grant ends the talk that it replaces, unless the call has several talkers. */
void client_tell_granted(struct floor_client *client);
void client_tell_talker(struct floor_client *client, struct floor_notice talker);
void client_tell_talker_done(struct floor_client *client, uint32_t ssrc);
bool client_knows_talker_marked(struct floor_client *client, bool dual);
/* The overriding talker has stopped, or the other one. Whoever is left overrides nobody. */
void client_tell_dual_done(struct floor_client *client, bool dual);
void client_tell_idle(struct floor_client *client);
bool client_is_multi_talker(const struct floor_client *client);
