/* What the on-network and the off-network floor participant share. */
#pragma once

#include "client_message.h"
#include "mcptt/floor/client.h"

enum client_state {
	C_START_STOP,
	C_NO_PERMISSION,
	C_PENDING_REQUEST,
	C_PERMISSION,
	C_QUEUED,
	C_PENDING_RELEASE, /* on-network only */
	C_SILENCE,         /* off-network only */
	C_PENDING_GRANTED, /* off-network only */
	C_STATE_COUNT,
};

/* A timer is known by the event that its expiry is. */
enum client_event {
	T100,
	T101,
	T103,
	T104,
	T132,
	T201,
	T203,
	T204,
	T205,
	T206,
	T207,
	T230,
	T233,
	C_TIMER_COUNT,

	C_IGNORED = C_TIMER_COUNT,
	C_PRESS,
	C_LET_GO,
	C_ASK_POSITION,
	C_IMPLICIT_REQUEST,
	C_RTP,
	C_GRANTED,
	C_TAKEN,
	C_DENY,
	C_POSITION_INFO,
	C_IDLE, /* on-network only, from here */
	C_REVOKE,
	C_TALKER_DONE,
	C_CANCELLED,
	C_REQUEST, /* off-network only, from here */
	C_RELEASE,
	C_POSITION_REQUEST,
	C_GRANTED_TO_ANOTHER,
	C_EVENT_COUNT,
};

/* `heard` is the message, or names the sender of RTP. For other events it is NULL. */
typedef void client_procedure(struct floor_client *client, const struct heard *heard);

struct client_machine {
	void (*start)(struct floor_client *client);
	enum client_event (*classify)(struct floor_client *client, const struct heard *heard);
	/* True if the packet is to be played. */
	bool (*rtp)(struct floor_client *client, uint32_t ssrc);
	client_procedure *procedures[C_STATE_COUNT][C_EVENT_COUNT];
};

extern const struct client_machine client_on_network;
extern const struct client_machine client_off_network;

enum {
	CLIENT_TALKERS_MAX = 8
};

/* Another talker, of whom the user has been told. */
struct known_talker {
	uint32_t ssrc;
	bool dual;
	char id[URI_MAX + 1];
};

struct optional_ssrc {
	bool known;
	uint32_t ssrc;
};

/* 7.2.3: the talker arbitrates, and hands the queue on with the floor. */
struct arbitration {
	struct optional_ssrc arbitrator;
	struct optional_ssrc candidate; /* whom the arbitrator has granted, until it is heard */
	uint64_t heard_at;              /* when either was last known to be there */
	uint32_t former;                /* the last talker to release, whose RTP may lag */
	uint64_t former_until;
	uint64_t contested_since; /* when we first heard a rival talker; FLOOR_NEVER if not */
	struct waiting grantee;   /* of our own Floor Granted */
	bool grantee_was_queued;
	struct waiting_list queue;
};

/* All that is forgotten when a call ends. */
struct client_call {
	enum client_state state;
	struct floor_client_terms terms;
	uint64_t due[C_TIMER_COUNT];
	uint32_t sends[C_TIMER_COUNT]; /* the counter that goes with each timer */
	uint32_t audio_ssrc;
	uint16_t indicator;
	uint64_t granted_at;
	uint16_t seconds; /* of the latest grant */
	bool overriding;  /* that grant had bit G */
	bool ends_call;   /* it was for our own broadcast */
	uint8_t position; /* as last told */
	bool told_idle;
	size_t talker_count;
	struct known_talker talkers[CLIENT_TALKERS_MAX];
	struct arbitration arbitration;
};

struct floor_client {
	const struct client_machine *machine;
	struct floor_client_actions actions;
	void *owner;
	struct floor_client_timers timers;
	uint32_t ssrc;
	bool confirm_queued_grant;
	char id[URI_MAX + 1];

	uint64_t now;
	bool press_waits; /* for a state in which it can be acted on */
	size_t early_length;
	uint8_t early[2 * FLOOR_SEND_MAX]; /* messages that came before the start */
	struct client_call call;
};

void client_handle(struct floor_client *client, enum client_event event, const struct heard *heard);
/* Acts on the messages that came before the start. */
void client_replay(struct floor_client *client);
client_procedure client_keep_press;
client_procedure client_forget_press;

/* Starts or restarts a timer, and leaves its counter alone. */
void client_timer_start(struct floor_client *client, enum client_event timer);
void client_timer_stop(struct floor_client *client, enum client_event timer);
bool client_timer_running(const struct floor_client *client, enum client_event timer);
/* Starts it for the first of several sends. */
void client_repeats_start(struct floor_client *client, enum client_event timer);
/* At its expiry: true, with the timer started again, if the message is to go once more. */
bool client_repeats_again(struct floor_client *client, enum client_event timer, uint32_t limit);
