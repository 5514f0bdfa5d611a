/* A message that a client sends. Fields that are 0 are left out. */
#pragma once

#include "mcptt/floor/server.h"

struct sent {
	uint8_t type;
	bool ack;
	uint8_t priority;
	uint16_t indicator;
	uint32_t reference;   /* in Track Info, of a user that can queue */
	const char *users[2]; /* whose requests to cancel, or the talker to revoke */
};

/* What floor_receive() says. */
bool sent_to(struct floor_participant *participant, const struct sent *message, uint64_t now);
