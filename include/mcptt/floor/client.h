/*
 * The floor participant of a client, for one call: on-network (TS 24.380 6.2.4) or off-network
 * (7.2.3). Both take the same events, so whoever carries the packets need not know which it has.
 *
 * It has no socket, clock or log, and only floor_client_new() allocates. `now` is in milliseconds
 * on any clock that never goes back.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "mcptt/floor/server.h"

enum {
	/* How many requests an off-network talker can queue, and hand on in one Floor Granted. */
	FLOOR_CLIENT_QUEUE_MAX = 8,
};

/* TS 24.380 11.1.1, 11.1.2 and 11.2. Times are in milliseconds; 0 means no such timer. */
struct floor_client_timers {
	uint32_t t100, c100; /* Floor Release repeats */
	uint32_t t101, c101; /* Floor Request repeats */
	uint32_t t103;       /* end of RTP media */
	uint32_t t104, c104; /* Floor Queue Position Request repeats */
	uint32_t t132;       /* the user takes up a grant from the queue */

	uint32_t t201, c201; /* off-network: Floor Request repeats */
	uint32_t t203;       /* end of RTP media */
	uint32_t t204, c204; /* Floor Queue Position Request repeats */
	uint32_t t205, c205; /* Floor Granted repeats */
	uint32_t t206, t207; /* talk time until the warning, and from then until the stop */
	uint32_t t230;       /* inactivity */
	uint32_t t233;       /* a user takes up a grant from the queue */
};

extern const struct floor_client_timers floor_client_default_timers;

struct floor_client_settings {
	const struct floor_client_timers *timers; /* NULL: the defaults */
	/* Our own: of our messages, and of our RTP until a grant names another. */
	uint32_t ssrc;
	/* A grant from the queue waits for another press (T132, T233), instead of being taken. */
	bool confirm_queued_grant;
	bool off_network;
	const char *id; /* off-network only: our MCPTT ID */
};

/* What call control has negotiated. All zero is an ordinary participant. */
struct floor_client_terms {
	uint8_t priority; /* to ask with; 0: none */
	bool queueing;
	enum urgency urgency;  /* that our requests declare */
	bool broadcast;        /* the call is one */
	bool implicit_request; /* the answer has mc_implicit_request; off-network: we originate */
	bool granted;          /* the answer has mc_granted too */
	bool has_audio_ssrc;   /* mc_ssrc */
	uint32_t audio_ssrc;
	bool has_floor_ssrc; /* the server's mc_floor_ssrc: the header SSRC of messages to it */
	uint32_t floor_ssrc;
	bool merged; /* in an update, off-network: this is another call, so begin anew */
};

enum floor_notice_type {
	FLOOR_NOTICE_GRANTED, /* talk now: `seconds`, `dual` */
	FLOOR_NOTICE_DENIED,  /* `cause`, `phrase` */
	FLOOR_NOTICE_QUEUED,  /* `position` */
	FLOOR_NOTICE_OFFERED, /* with confirm_queued_grant: press again to talk */
	FLOOR_NOTICE_FAILED,  /* the request is over: no answer, cancelled, or not taken up */
	FLOOR_NOTICE_REVOKED, /* stop talking: `cause`, `phrase` */
	FLOOR_NOTICE_TAKEN,   /* another talks: `talker`, `alias`, `ssrc`, `dual`, `may_request` */
	FLOOR_NOTICE_TALKER_DONE, /* one of several stopped: `talker`, `ssrc`, `dual` */
	FLOOR_NOTICE_IDLE,        /* nobody talks */
	FLOOR_NOTICE_TIME_LOW,    /* off-network, T206: `seconds` are left to talk */
	FLOOR_NOTICE_INACTIVE,    /* T230, or our broadcast is over: the call may be released */
};

/*
 * What the user is to be told. A repeated message is told once. Each press ends in GRANTED, DENIED
 * or FAILED, unless the user lets go first. The texts are a peer's bytes: never NULL, empty if
 * unknown, and they last only for the call.
 */
struct floor_notice {
	enum floor_notice_type type;
	const char *talker;
	const char *alias;
	uint32_t ssrc; /* of the talker's RTP; 0 if not told */
	bool dual;     /* it concerns an overriding talker */
	bool may_request;
	uint16_t seconds;
	uint16_t cause;
	const char *phrase;
	uint8_t position;   /* 1 is the head; or MCPT_POSITION_NOT_TOLD */
	uint16_t indicator; /* the latest Floor Indicator */
};

/* Called from within the functions that take `now`. They may call only those that take `const`. */
struct floor_client_actions {
	/* One datagram for the control address of the server, or of the group. */
	void (*send)(void *owner, const uint8_t *bytes, size_t length);
	void (*notify)(void *owner, const struct floor_notice *notice);
};

struct floor_client;

/* Copies all that it is given. Make it before the offer goes: a message can overtake the answer. */
int floor_client_new(struct floor_client **out, const struct floor_client_settings *settings,
                     const struct floor_client_actions *actions, void *owner);
/* Sends nothing. Accepts NULL. */
void floor_client_free(struct floor_client *client);

/* The call is set up (6.2.4.2, 7.2.3.2). */
void floor_client_start(struct floor_client *client, const struct floor_client_terms *terms,
                        uint64_t now);
/* A later offer and answer. With `implicit_request` it has also asked for the floor. */
void floor_client_update(struct floor_client *client, const struct floor_client_terms *terms,
                         uint64_t now);
/* The call is released. Sends nothing, and forgets the call; it may be started again. */
void floor_client_stop(struct floor_client *client);

/* The user wants to talk. A press before the start counts from the start. */
void floor_client_press(struct floor_client *client, uint64_t now);
/* The user has done, or no longer waits: stops talking, or withdraws the request. */
void floor_client_release(struct floor_client *client, uint64_t now);
void floor_client_ask_position(struct floor_client *client, uint64_t now);

/* A datagram on the control channel. False if there was no well-formed floor message in it. */
bool floor_client_receive(struct floor_client *client, const uint8_t *bytes, size_t length,
                          uint64_t now);
/* An RTP packet with a payload has come. True if it is to be played. */
bool floor_client_rtp(struct floor_client *client, uint32_t ssrc, uint64_t now);

/* Whether RTP may be sent now, and with which SSRC. */
bool floor_client_may_talk(const struct floor_client *client);
uint32_t floor_client_audio_ssrc(const struct floor_client *client);

/* As floor_deadline() and floor_expire(): an early call does no harm. */
uint64_t floor_client_deadline(const struct floor_client *client);
void floor_client_expire(struct floor_client *client, uint64_t now);
