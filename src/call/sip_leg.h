/* One leg of the gateway: it holds one end of the leg, and the dialog that stands for the other. */
#pragma once

#include <sys/queue.h>

#include "mcptt/call/refusal.h"
#include "mcptt/sip/stack.h"

#define ACCEPT_HEADER                                                                              \
	"Accept: application/sdp, multipart/mixed, " MCPTT_INFO_TYPE ", " RESOURCE_LIST_TYPE

LIST_HEAD(sip_legs, sip_leg);

/* Takes over `invitation`, and answers the INVITE in any case. */
void sip_leg_accept(struct sip_legs *legs, struct node *node, struct sip_received *invite,
                    struct message *invitation, enum function function);
void sip_leg_dial(struct sip_legs *legs, struct node *node, struct sip_stack *stack,
                  struct leg *leg, const struct message *invitation);
/* Ends both the dialog and the leg. */
void sip_leg_break(struct sip_leg *sip_leg, struct refusal why);
/* Refuses an INVITE before it has a dialog. */
void refuse_request(struct sip_received *request, struct refusal fault);
