/* What kind of call an invitation asks for, and whom it is to. */
#pragma once

#include "mcptt/call/message.h"

/*
 * The client ID under which a participating function passes on a call to a group that the user has
 * left out of its list. No owner finds it affiliated, whatever it remembers from before a restart,
 * and the refusal still comes in its turn among the owner's checks.
 */
#define UNAFFILIATED_CLIENT "urn:mcpttd:client:unaffiliated"

enum call_type {
	CALL_UNSUPPORTED,
	CALL_PRIVATE,
	CALL_PREARRANGED,
	CALL_CHAT,
};

/* By session-type; without one, by what the bodies name. */
enum call_type call_type_of(const struct message *invitation);
/* The value of session-type. */
const char *call_type_name(enum call_type type);
/* The one entry of the recipient list; NULL if there are none or several, or it is no URI. */
const char *call_sole_recipient(const struct message *invitation);
