/* What the parts of the floor control server share: the state of a call and of a participant. */
#pragma once

#include <sys/queue.h>

#include "mcptt/floor/server.h"

/* TS 24.380 6.3.4. Releasing is no state here: floor_server_free() takes both of its steps. */
enum general_state {
	G_START_STOP,
	G_FLOOR_IDLE,
	G_FLOOR_TAKEN,
	G_PENDING_REVOKE,
	G_STATE_COUNT
};

/* 6.3.5. Likewise, floor_leave() goes through Releasing to Start-stop. */
enum participant_state {
	U_START_STOP,
	U_NOT_PERMITTED_IDLE,
	U_NOT_PERMITTED_TAKEN,
	U_PERMITTED,
	U_PENDING_REVOKE,
	U_SENDS_MEDIA, /* 'U: not permitted but sends media' */
	U_STATE_COUNT
};

/* 11.1.3: the timers of a call. T8 is a participant's. */
enum timer {
	T1,
	T2,
	T3,
	T4,
	T7,
	T20,
	TIMER_COUNT
};

/* Where a participant's audio SSRC was learnt, from the worst source to the best. */
enum ssrc_source {
	SSRC_INVENTED,
	SSRC_FROM_REQUEST,
	SSRC_FROM_SDP,
	SSRC_FROM_RTP
};

TAILQ_HEAD(participant_list, floor_participant);

struct floor_participant {
	void *owner;
	struct floor_server *server; /* NULL unless joined */
	TAILQ_ENTRY(floor_participant) in_call;
	enum participant_state state;

	enum ssrc_source ssrc_source;
	uint32_t audio_ssrc;

	uint8_t priority; /* of the request that is queued or was granted */
	bool queued;
	TAILQ_ENTRY(floor_participant) in_queue;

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
	struct floor_participant *holder; /* NULL unless the floor is taken or being revoked */
	struct floor_queue queue;

	uint64_t now;              /* of the event that is being handled */
	uint64_t due[TIMER_COUNT]; /* FLOOR_NEVER while stopped */
	struct participant_list t8_running;
	uint32_t c7;
	uint32_t c20;
};
