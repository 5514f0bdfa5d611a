/* The call's part of general floor control operation (TS 24.380 6.3.4): idle or taken. */
#pragma once

#include "state.h"

/* Tells all but the newest talker that it has the floor. */
void general_enter_taken(struct floor_server *server);
void general_enter_idle(struct floor_server *server);
/* Tells a participant that has joined how the floor stands. */
void general_welcome(struct floor_participant *leg);
/* Floor Idle for one of the two talkers of a dual floor. */
void general_end_dual_floor(struct floor_server *server, bool overrider_ended);

/* T7 and T4 have expired. */
void general_repeat_idle(struct floor_server *server);
void general_report_inactivity(struct floor_server *server);
