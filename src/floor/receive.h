/* Turns the messages that a participant sends (TS 24.380 8.2) into events. */
#pragma once

#include "state.h"

void floor_handle_message(struct floor_participant *from, const struct floor_message *message);
