/* TS 24.380 7.2.3.5 and 7.2.3.7: what the off-network talker does in place of a server. */
#pragma once

#include "client_state.h"

/* Stops the timers of the state that is left. T203 belongs to none. */
void off_enter(struct floor_client *client, enum client_state state);
void off_enter_silence(struct floor_client *client);
/* Takes `ssrc` for the talker, and tells the user. `id` may be empty. */
void off_follow(struct floor_client *client, uint32_t ssrc, const char *id);
/* Enters 'O: has permission'. */
void off_talk(struct floor_client *client);
/* How a request compares with one of ours: below, at or above 0. */
int off_compare_request(const struct floor_client *client, const struct heard *request);

client_procedure off_answer_request;
client_procedure off_answer_position_request;
client_procedure off_dequeue;
client_procedure off_give_up_floor;
client_procedure off_warn_talker;
client_procedure off_stop_talker;
client_procedure off_meet_rival;
client_procedure off_repeat_grant;
client_procedure off_answer_during_grant;
client_procedure off_release_during_grant;
