/*
 * The basic group call of one group, off-network (TS 24.379 10.2.2): events in, actions out. It has
 * no socket or clock, and allocates nothing. `now` is Unix time in milliseconds, and never goes
 * back.
 */
#pragma once

#include "mcptt/wire/monp.h"

enum off_call_state {
	S1_START_STOP,
	S2_WAITING_FOR_ANNOUNCEMENT,
	S3_PART_OF_CALL,
	S4_PENDING_USER_ACTION,
	S5_PENDING_USER_ACTION_TO_CONFIRM,
	S6_IGNORING_ANNOUNCEMENTS,
	S7_WAITING_AFTER_RELEASE,
	OFF_CALL_STATE_COUNT,
};

/* A timer is known by the event that its expiry is. */
enum off_call_event {
	TFG1, /* wait for an announcement */
	TFG2, /* announce */
	TFG3, /* repeat the probe */
	TFG4, /* wait for the user */
	TFG5, /* ignore a call that was left */
	TFG6, /* the call's duration */
	OFF_CALL_TIMER_COUNT,

	OFF_CALL_USER_JOINS = OFF_CALL_TIMER_COUNT, /* calls, or accepts */
	OFF_CALL_USER_LEAVES,                       /* or rejects */
	OFF_CALL_PROBE,
	OFF_CALL_ANNOUNCEMENT,
	OFF_CALL_ACCEPT,
	OFF_CALL_EVENT_COUNT,
};

/* Each but the first concerns the stored call. */
enum off_call_news {
	OFF_CALL_PROBING,
	OFF_CALL_INCOMING,   /* the user is to accept or reject it */
	OFF_CALL_MISSED,     /* the user did not accept, or gave up probing */
	OFF_CALL_ORIGINATED, /* open the media, and start floor control with the floor */
	OFF_CALL_JOINED,     /* likewise, without it */
	OFF_CALL_MERGED,     /* likewise, in place of the call that we were in */
	OFF_CALL_RETYPED,    /* its call type has changed */
	OFF_CALL_LEFT,       /* close the media */
	OFF_CALL_EXPIRED,    /* likewise: it has lasted as long as it may */
};

/* They must not call back into the machine. */
struct off_call_actions {
	void (*send)(void *owner, const struct monp_message *message);
	void (*tell)(void *owner, enum off_call_news news);
	void (*accepted)(void *owner, const char *user);
	uint32_t (*random)(void);
};

/* The texts must outlive the machine, and fit in a message. */
struct off_call_settings {
	const char *group;
	const char *user;
	const char *sdp; /* of a call that we originate, like the next two */
	enum monp_call_type type;
	bool confirm_mode;
	bool user_must_agree;
	uint32_t max_duration; /* ms; 0: no limit */
	const struct off_call_actions *actions;
	void *owner;
};

struct off_call {
	struct off_call_settings settings;
	enum off_call_state state;
	struct monp_call stored;
	bool probed; /* a probe awaits its answer */
	uint64_t now;
	uint64_t due[OFF_CALL_TIMER_COUNT];
};

void off_call_init(struct off_call *call, const struct off_call_settings *settings);
void off_call_join(struct off_call *call, uint64_t now);
void off_call_leave(struct off_call *call, uint64_t now);
/* A message for this group from another client. */
void off_call_receive(struct off_call *call, const struct monp_message *message, uint64_t now);
/* When off_call_expire() is next due, or UINT64_MAX. */
uint64_t off_call_deadline(const struct off_call *call);
void off_call_expire(struct off_call *call, uint64_t now);
