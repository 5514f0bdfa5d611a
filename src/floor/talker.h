/*
 * One grant, from Floor Granted to its end (TS 24.380 6.3.4.4, 6.3.4.5 and 6.3.6). Whatever may end
 * a grant is followed by arbiter_settle(), which passes the floor on.
 */
#pragma once

#include "state.h"

enum talker_event {
	TALKER_RTP,
	TALKER_REQUEST,
	TALKER_T1,
	TALKER_T2,
	TALKER_T3,
	TALKER_T20,
	TALKER_EVENT_COUNT
};

/* Grants the user's request. If that was queued, it leaves the queue and T20 starts. */
void talker_begin(struct requester *user);
void talker_handle(struct requester *talker, enum talker_event event);
/* Does nothing unless it is a talker that has not been revoked yet. */
void talker_revoke(struct requester *talker, enum mcpt_revoke_cause cause);
void talker_end(struct requester *talker);

/* These change the list of talkers or a talker's timers, and tell nobody. */
void talker_enlist(struct requester *user, enum talker_state state);
void talker_delist(struct requester *talker);
void talker_stop_timers(struct requester *talker);
