/* The timers of TS 24.380 11.1.3, as deadlines. Every function takes constant time. */
#pragma once

#include "state.h"

/* Starts or restarts. A timer whose setting is 0 does not run. */
void floor_timer_start(struct floor_server *server, enum timer timer);
void floor_timer_stop(struct floor_server *server, enum timer timer);
bool floor_timer_running(const struct floor_server *server, enum timer timer);
/* The timer of the call that is due first. If none is running, one that is not. */
enum timer floor_timer_first(const struct floor_server *server);

void floor_t8_start(struct floor_participant *participant);
void floor_t8_stop(struct floor_participant *participant);
/* The participant whose T8 is due first, or NULL. */
struct floor_participant *floor_t8_first(const struct floor_server *server);
