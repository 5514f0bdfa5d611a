/*
 * A client's registration (RFC 3261 10.2), with one Call-ID and a rising CSeq. It sees to 423 and
 * to refreshing, keeps its flow open, and registers anew as soon as that is lost (RFC 5626 4.4).
 */
#pragma once

#include <stdint.h>

#include "mcptt/sip/transaction.h"

struct sip_registrant;

/* A handler may free the registrant, except `compose`. */
struct sip_registrant_events {
	/* A REGISTER is about to go: add headers and a body. */
	void (*compose)(void *owner, struct sip_draft *draft);
	/* Each 2xx that grants time. */
	void (*registered)(void *owner, const struct sip_received *response);
	/*
	 * `status` is 200 after sip_registrant_leave(). `response` is NULL if none came. Once it
	 * has been registered, it outlasts a server that is silent or unavailable until its time is
	 * up.
	 */
	void (*ended)(void *owner, int status, const char *why,
	              const struct sip_received *response);
};

/*
 * The envelope's `from` is the address of record, and its target the registrar's domain.
 * `contact_parameters` follow the angle brackets: ";a=b", or "". All is copied.
 */
int sip_registrant_start(struct sip_registrant **out, struct sip_stack *stack,
                         const struct sip_envelope *envelope, const char *contact_parameters,
                         uint32_t expires, const struct sip_registrant_events *events, void *owner);
/* Removes the binding, as soon as no other REGISTER is under way. */
void sip_registrant_leave(struct sip_registrant *registrant);
/* The latest Service-Route (RFC 3608), for the `route` of other destinations; or NULL. */
const char *sip_registrant_route(const struct sip_registrant *registrant);
/* Accepts NULL. */
void sip_registrant_free(struct sip_registrant *registrant);
