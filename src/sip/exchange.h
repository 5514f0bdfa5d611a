/* What single transactions and the two ends of a subscription share. */
#pragma once

#include "far_end.h"
#include "mcptt/sip/transaction.h"
#include "stack_private.h"

#define NO_RESPONSE "the next hop did not respond"
#define NOT_SENT "the next hop cannot be reached"

/* The delta-seconds of a parameter, which may be NULL. Too large a number gives the largest. */
bool seconds_parse(uint32_t *out, const char *digits);

/* A leg with a new Call-ID and From tag. NULL if an address is malformed, or memory ran out. */
nta_leg_t *exchange_new_leg(struct sip_stack *stack, const struct sip_envelope *envelope,
                            nta_request_f *callback, void *owner);
/*
 * For the callback of a transaction that is no INVITE. At the final response it destroys the
 * transaction, clears `*slot`, and calls one of `events`.
 */
void exchange_take_response(struct sip_stack *stack, nta_outgoing_t **slot, const sip_t *sip,
                            const struct sip_client_events *events, void *owner);
/* When to renew what lasts `left` milliseconds more, with time to repeat the request. */
uint64_t exchange_refresh_delay(const struct sip_stack *stack, uint64_t left);
