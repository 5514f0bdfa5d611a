/* What the gateway and the registrar agree on. */
#pragma once

#include "mcptt/call/node.h"

enum {
	REGISTRATION_MAX_CONTACTS =
		16 /* in one REGISTER; one with more does not pass the gateway */
};

/*
 * A client's NAT, network or connection has changed: what the user has open on the one flow goes on
 * over the other. Both are as in struct origin.
 */
void registration_moved(const struct node *node, const struct user *user, const char *from,
                        const char *to);
