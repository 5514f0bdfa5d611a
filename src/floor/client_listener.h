/* On-network: how a floor participant follows the other talkers, whatever its own state. */
#pragma once

#include "client_state.h"

client_procedure on_hear_rtp;
client_procedure on_hear_silence;
client_procedure on_hear_idle;
client_procedure on_hear_taken;
client_procedure on_hear_talker_done;

/* Whether the message's SSRC field is that of our own speech. */
bool on_names_us(const struct floor_client *client, const struct heard *heard);
/* Whether Floor Taken lists the talkers of a multi-talker call, and this is not among them. */
bool on_leaves_out(const struct heard *heard, uint32_t ssrc);
