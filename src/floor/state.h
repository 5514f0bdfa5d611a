/* What the parts of the floor control server share: the state of a call and of a participant. */
#pragma once

#include <sys/queue.h>

#include "mcptt/floor/server.h"
#include "track.h"

/* TS 24.380 6.3.4. Releasing is no state here: floor_server_free() takes both of its steps. */
enum general_state {
	G_START_STOP,
	G_INITIALISING,
	G_FLOOR_IDLE,
	G_FLOOR_TAKEN, /* by one talker or more, each in a state of its own */
};

enum talker_state {
	TALKER_NONE,
	TALKER_GRANTED,    /* 'G: Floor Taken' */
	TALKER_REVOKED,    /* 'G: pending Floor Revoke' */
	TALKER_OVERRIDING, /* 'D: Floor Taken', 6.3.6 */
	TALKER_STATE_COUNT
};

/* 6.3.5. Likewise, floor_leave() goes through Releasing to Start-stop. */
enum participant_state {
	U_START_STOP,
	U_INITIATING,
	U_NOT_PERMITTED_IDLE,
	U_NOT_PERMITTED_TAKEN,
	U_PERMITTED,
	U_PENDING_REVOKE,
	U_SENDS_MEDIA, /* 'U: not permitted but sends media' */
	U_STATE_COUNT
};

/* 11.1.3. Of two that are due at once, the earlier in this list expires first. */
enum timer {
	/* A talker's. While it overrides, T1 and T2 stand for T11 and T12. */
	T1,
	T2,
	T3,
	T20,
	/* The call's. */
	T4,
	T7,
	/* A participant's. */
	T8,
	TALKER_TIMER_COUNT = T4
};

/* Where a participant's audio SSRC was learnt, from the worst source to the best. */
enum ssrc_source {
	SSRC_INVENTED,
	SSRC_FROM_REQUEST,
	SSRC_FROM_SDP,
	SSRC_FROM_RTP
};

TAILQ_HEAD(participant_list, floor_participant);

struct rank {
	enum urgency urgency;
	uint8_t priority; /* the effective one */
};

struct request {
	struct rank rank;
	bool may_queue; /* if not, it waits only for a talker who is being revoked */
	bool has_claim; /* to the place of a talker that was pre-empted */
	struct track track;
};

struct talker {
	enum talker_state state;
	uint64_t due[TALKER_TIMER_COUNT]; /* FLOOR_NEVER while stopped */
	uint32_t c20;
};

struct floor_participant {
	void *owner;
	struct floor_server *server; /* NULL unless joined */
	TAILQ_ENTRY(floor_participant) in_call;
	enum participant_state state;

	enum ssrc_source ssrc_source;
	uint32_t audio_ssrc;

	struct request request; /* the one that is queued or was granted: never both */
	bool queued;
	TAILQ_ENTRY(floor_participant) in_queue;
	struct talker talker;
	TAILQ_ENTRY(floor_participant) in_talkers;

	uint64_t tolerated_until; /* the last packets of its talk burst may come until then */
	bool released;            /* the floor is idle because of its Floor Release */
	bool ignores_revoke;      /* we have given up telling it to stop sending */
	uint16_t revoke_cause;
	unsigned revokes_sent;
	bool t8_running;
	uint64_t t8_due;
	TAILQ_ENTRY(floor_participant) in_t8;

	struct floor_member member;
};

struct floor_queue {
	struct participant_list waiting;
	size_t length;
};

struct floor_server {
	struct floor_settings settings;
	struct floor_actions actions;
	void *owner;
	uint32_t ssrc;
	uint16_t sequence;

	enum general_state state;
	struct participant_list participants;
	size_t participant_count;
	struct participant_list talkers; /* in the order of their grants */
	size_t talker_count;
	struct floor_queue queue;

	uint64_t now;    /* of the event that is being handled */
	uint64_t t4_due; /* FLOOR_NEVER while stopped */
	uint64_t t7_due;
	uint32_t c7;
	struct participant_list t8_running;
};
