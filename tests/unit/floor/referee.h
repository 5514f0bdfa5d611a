/*
 * Watches a floor control server from outside, and fails the test when a rule is broken. All that
 * it knows comes from what the server was told and what it sent.
 */
#pragma once

#include "mcptt/floor/server.h"
#include "mcptt/wire/floor_message.h"
#include "sent.h"

enum {
	SEATS = 6
};

/* What matters of a message from the server. */
struct heard {
	uint8_t type;
	bool dual;      /* bit G */
	bool lists_me;  /* the receiver is in its List of SSRCs */
	uint32_t value; /* the cause, the position or the purpose */
};

/* Each participant's audio SSRC is the number of its seat. */
struct seat {
	struct floor_participant *participant;
	struct floor_member member;
	bool joined;

	enum urgency urgency; /* these three are of its latest request */
	uint8_t priority;
	uint64_t turn;

	bool waiting;    /* it has asked, and is neither granted nor refused */
	bool unanswered; /* and has not been told a position either */
	bool refused;    /* during this event */
	bool granted;
	bool overriding;
	uint64_t grace_ends; /* FLOOR_NEVER unless it has been revoked */
};

/* How often the situations came up that the rules are about. */
struct coverage {
	unsigned grants, shared_grants, overrides, positions, revokes, emergency_waits,
		cancellations;
};

struct referee {
	struct floor_settings settings;
	bool initialising;
	uint64_t now;
	uint64_t event;
	uint64_t turns;
	struct seat seats[SEATS];
	struct coverage coverage;
};

/* Call these before the server is told the same. */
void referee_join(struct referee *referee, struct seat *seat, const struct floor_member *member);
void referee_update(struct referee *referee, struct seat *seat, const struct floor_member *member);
void referee_leave(struct seat *seat);
void referee_sent(struct referee *referee, struct seat *seat, const struct sent *message);

void referee_heard(struct referee *referee, struct seat *seat, const struct heard *message);
void referee_verdict(const struct referee *referee, const struct seat *seat, bool forwarded);
/* After each event. */
void referee_check(struct referee *referee);
