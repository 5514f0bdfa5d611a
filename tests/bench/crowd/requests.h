/* The requests of a caller. Each function returns a text that lasts until the next is made. */
#pragma once

#include "crowd.h"

enum call_type {
	PRIVATE,
	PREARRANGED,
	CHAT
};

struct invitation {
	unsigned number; /* which is its Call-ID */
	enum call_type type;
	unsigned caller;
	unsigned called; /* a user, or a group: sip:gN@bench.example */
	bool behind_nat, emergency, asks_for_floor;
};

const char *request_invite(const struct invitation *invitation);
const char *request_ack(const struct invitation *invitation, const char *response, bool accepted);
const char *request_bye(const struct invitation *invitation, const char *answer);
