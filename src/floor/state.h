/* What the parts of the floor control server share: the state of a call and of those in it. */
#pragma once

#include <sys/queue.h>

#include "mcptt/floor/server.h"
#include "track.h"

/* TS 24.380 6.3.4. Releasing is no state here: floor_server_free() takes both of its steps. */
enum general_state {
	G_START_STOP,
	G_INITIALISING,
	G_FLOOR_IDLE,
	G_FLOOR_TAKEN,     /* by one talker or more, each in a state of its own */
	G_NON_CONTROLLING, /* 6.5: a superior decides */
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
	U_SENDS_MEDIA,    /* 'U: not permitted but sends media' */
	U_AWAITS_UPGRADE, /* its request is more urgent than the call, which may be about to change
	                   */
	U_STATE_COUNT
};

/* 6.5.5 has 'P: has no permission' and 'P: has permission'. The others refine those two. */
enum ncf_state {
	P_NO_PERMISSION,
	P_REQUESTING, /* in the passive queue, and unanswered */
	P_QUEUED,     /* in the superior's queue too */
	P_RELEASING,
	P_HAS_PERMISSION,
	P_CARRIED_OVER, /* it had the floor at the merge, and the superior has yet to decide */
	P_STATE_COUNT
};

/* 11.1.3. Of two that are due at once, the earlier in this list expires first. */
enum server_timer {
	/* A talker's. While it overrides, T1 and T2 stand for T11 and T12. */
	T1,
	T2,
	T3,
	T20,
	/* The call's. */
	T4,
	T7,
	/* A requester's. A non-controlling function repeats its messages by it. */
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

TAILQ_HEAD(requester_list, requester);

struct rank {
	enum urgency urgency;
	uint8_t priority; /* the effective one */
};

struct request {
	struct rank rank;
	enum urgency declared; /* on a constituent's leg it ranks only as high as the call */
	bool talking;          /* it is that of a reported talker, who is revoked if it loses */
	bool may_queue;        /* if not, it waits only for a talker who is being revoked */
	bool has_claim;        /* to the place of a talker that was pre-empted */
	struct track track;
};

struct talker {
	enum talker_state state;
	uint64_t due[TALKER_TIMER_COUNT]; /* FLOOR_NEVER while stopped */
	uint32_t c20;
};

/* What a non-controlling function knows of one of its members. */
struct ncf_member {
	enum ncf_state state;
	bool asks_again; /* it has permission, and a request that is unanswered */
	bool has_reference;
	uint32_t reference;    /* its temporary identifier */
	uint32_t granted_ssrc; /* by which the superior knows it until it has spoken */
	uint8_t position;      /* the last that it was told; 0: none */
	unsigned unanswered;   /* expiries of T8 since the superior last answered */
};

/* A user that can ask for the floor and hold it. */
struct requester {
	struct floor_participant *leg;
	struct floor_server *server;
	enum participant_state state;
	struct ncf_member ncf;

	enum ssrc_source ssrc_source;
	uint32_t audio_ssrc;
	/* On a constituent's leg: speech has been taken for its, which may be a guess. */
	bool heard;
	uint32_t heard_ssrc;

	struct request request; /* the one that is queued or was granted: never both */
	bool queued;
	TAILQ_ENTRY(requester) in_queue;
	struct talker talker;
	TAILQ_ENTRY(requester) in_talkers;

	uint64_t tolerated_until; /* the last packets of its talk burst may come until then */
	bool released;            /* the floor is idle because of its Floor Release */
	bool ignores_revoke;      /* we have given up telling it to stop sending */
	uint16_t revoke_cause;
	unsigned revokes_sent;
	bool t8_running;
	uint64_t t8_due;
	TAILQ_ENTRY(requester) in_t8;

	bool privacy;
	char id[URI_MAX + 1];
	char alias[URI_MAX + 1];
};

/*
 * A leg, to which messages are sent. A client's has one user. A constituent's has those that it has
 * lately spoken for, and a superior's has the talkers of the other groups.
 */
struct floor_participant {
	void *owner;
	struct floor_server *server; /* NULL unless joined */
	TAILQ_ENTRY(floor_participant) in_call;
	struct floor_member member;

	/* A constituent's. */
	uint64_t tolerated_until; /* speech without a grant draws no Floor Revoke until then */
	unsigned silent_grants;   /* ended by T1 since its last packet */

	size_t user_room;
	size_t user_count;
	size_t last_reused;
	struct requester users[];
};

#define FOR_EACH_USER(user, leg)                                                                   \
	for ((user) = (leg)->users; (user) < (leg)->users + (leg)->user_count; (user)++)

struct floor_queue {
	struct requester_list waiting;
	size_t length;
	uint32_t changes;
};

struct floor_server {
	struct floor_settings settings;
	struct floor_actions actions;
	void *owner;
	uint32_t ssrc;
	uint16_t sequence;

	enum general_state state;
	TAILQ_HEAD(, floor_participant) participants;
	size_t participant_count;
	struct requester_list talkers; /* in the order of their grants */
	size_t talker_count;
	struct floor_queue queue; /* under a superior, the passive one */

	struct floor_participant *superior; /* only in G_NON_CONTROLLING */
	uint16_t superior_indicator;        /* its latest Floor Indicator; 0 before the first */

	uint64_t now;         /* of the event that is being handled */
	uint64_t quiet_since; /* when anybody last talked, if nobody does now */
	uint64_t t4_due;      /* FLOOR_NEVER while stopped */
	uint64_t t7_due;
	uint32_t c7;
	struct requester_list t8_running;

	uint32_t changes; /* to what a memo holds, but for those of the queue */
	uint32_t grants;
	bool suspended;
	/* After floor_resume(), and until the floor is next granted or its talker is heard. */
	uint64_t doubted_until;
	uint64_t believed_until; /* so long its talker has to be heard */
};

static inline bool is_talker(const struct requester *user)
{
	return user->talker.state != TALKER_NONE;
}
