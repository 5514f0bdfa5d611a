/* The timers of TS 24.380 11.1.3, as deadlines. A timer whose setting is 0 does not run. */
#pragma once

#include "state.h"

struct expiry {
	uint64_t due; /* FLOOR_NEVER if no timer runs */
	enum server_timer timer;
	struct requester *user; /* NULL for a timer of the call */
};

/* The deadline of a timer that starts now. */
uint64_t floor_due_in(const struct floor_server *server, uint32_t duration);

/* These are for a talker's timers. Starting one that runs restarts it. */
uint32_t floor_timer_duration(const struct requester *talker, enum server_timer timer);
void floor_timer_start(struct requester *talker, enum server_timer timer);
void floor_timer_stop(struct requester *talker, enum server_timer timer);
bool floor_timer_running(const struct requester *talker, enum server_timer timer);

void floor_t8_start(struct requester *user);
void floor_t8_stop(struct requester *user);

/* The timer that is due first. Its cost grows with the talkers, not with the participants. */
struct expiry floor_first_expiry(const struct floor_server *server);
