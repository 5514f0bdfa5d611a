/* SIP messages into the values that travel on a leg. */
#pragma once

#include "mcptt/call/refusal.h"
#include "mcptt/sip/received.h"

/*
 * Each gives a message, unless memory ran out. If its body could not be read, `fault` says why, and
 * the message has none.
 */
struct message *message_from_sip(const struct sip_received *received, struct refusal *fault);
struct message *invitation_from_sip(const struct sip_received *invite,
                                    const struct directory *directory, struct refusal *fault);
