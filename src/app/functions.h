/* The functions of a server, started and stopped in the order in which they need each other. */
#pragma once

#include "mcptt/call/gateway.h"

struct functions {
	struct sip_stack *stack;
	struct gateway *gateway;
	struct participating *participating;
	struct iwf *iwf;
	struct focus *focus;
	struct controlling *controlling;
};

/* All that can fail for a reason of the operator's: the store and the sockets. Logs why. */
int functions_open(struct functions *functions, struct node *node);
/* Each rebuilds what the store holds for it. After a failure the process must exit at once. */
int functions_start(struct functions *functions, struct node *node);
/* Ends all calls. */
void functions_shut_down(struct functions *functions);
/* Whether no leg is left, and unless `impatient`, SIP has had its last word too. */
bool functions_are_quiet(const struct functions *functions, const struct node *node,
                         bool impatient);
/* When they are quiet, or have only been opened. */
void functions_free(struct functions *functions, struct node *node);
