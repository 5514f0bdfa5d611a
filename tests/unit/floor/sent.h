/* A message that a client or another server sends. Fields that are 0 are left out. */
#pragma once

#include "mcptt/floor/server.h"

struct sent {
	uint8_t type;
	bool ack;
	uint8_t priority;
	uint16_t indicator;
	uint32_t reference;   /* in Track Info */
	const char *users[2]; /* whose requests to cancel, or the talker to revoke */
	bool cannot_queue;    /* in Track Info */
	const char *id;       /* User ID; in Floor Taken, Granted Party's Identity */
	const char *alias;
	uint32_t ssrc;
	uint16_t cause;
	uint8_t position;
	uint16_t sequence;
	uint16_t purpose;
};

/* What floor_receive() says. */
bool sent_to(struct floor_participant *participant, const struct sent *message, uint64_t now);
