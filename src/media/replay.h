/*
 * Buffered speech (TS 24.380 6.3.2.2): the beginning of a call, played to those who join late.
 * To the floor control server the replay is one more listener, so what it records is just what a
 * member would have heard and been told, had it been there.
 */
#pragma once

#include "mcptt/base/loop.h"
#include "speech.h"

struct hub;
struct replay;

enum playback_state {
	PLAYBACK_LIVE,
	PLAYBACK_WAITING, /* until it can be sent to */
	PLAYBACK_PLAYING,
};

/* Where one party is in the recording. Unless it is live, it gets no live speech or RTCP. */
struct playback {
	enum playback_state state;
	TAILQ_ENTRY(party) link;
	uint64_t next;         /* the number of a record */
	uint64_t clock;        /* it has had the records up to this time */
	uint64_t latest_start; /* 0 until it waits for nothing but its control channel */
};

/* For the signalling thread. `inactive` is called on the worker. */
int replay_new(struct replay **out, uint32_t buffer_time, loop_callback *inactive, void *owner);
/* For one that was never started. Accepts NULL. */
void replay_free(struct replay *replay);

/* The rest is for the worker. It is the hub's `replay` until it stops, as it does when done. */
void replay_start(struct replay *replay, struct hub *hub);
/* Leaves it to the signalling thread to free. */
void replay_stop(struct replay *replay);
/* Speech that the floor control server has let pass, before it is sent to anyone. */
void replay_record(struct replay *replay, const struct speech *speech, uint64_t now);
/* Before and after a party joins the floor control server. */
void replay_enrol(struct replay *replay, struct party *party, uint64_t now);
void replay_greet(struct replay *replay, struct party *party);
/* From now on the party is live, whatever it has missed. */
void replay_dismiss(struct replay *replay, struct party *party);
/* Whether the party is not to have this floor message now, since it will be played to it. */
bool replay_withholds(struct replay *replay, struct party *party, const struct datagram *message);
/* If true, `inactive` is called when the replay is done, unless the floor is taken before. */
bool replay_defers_inactive(struct replay *replay);
/* If true, it is called then in any case: see bridge_drain(). */
bool replay_drain(struct replay *replay, bool more_may_join);
