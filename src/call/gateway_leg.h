/*
 * One leg of the gateway. It holds one end of the leg, and the SIP dialog or transaction that
 * stands for the other. It may outlive the leg, until SIP has had its last word.
 */
#pragma once

#include <sys/queue.h>

#include "mcptt/call/refusal.h"
#include "mcptt/sip/transaction.h"

struct call_leg;

struct gateway {
	struct node *node;
	struct sip_stack *stack;
	LIST_HEAD(, gateway_leg) legs;
	bool shut_down;
};

/* The first member of each kind's own structure, which is what `self` points to. */
struct gateway_leg {
	LIST_ENTRY(gateway_leg) link;
	const struct gateway_leg_kind *kind;
	struct gateway *gateway;
	struct leg *leg;      /* NULL once it has closed */
	struct stored stored; /* from the answer until then */
};

struct gateway_leg_kind {
	size_t size;
	struct leg_events events; /* with gateway_leg_closed() */
	/*
	 * Takes a request from SIP over, on its way to `function`, and may add to it. On failure it
	 * has had its response.
	 */
	int (*accept)(void *self, struct sip_received *received, struct message *request,
	              enum function function);
	/* Sends a function's request. */
	int (*dial)(void *self, const struct sip_envelope *envelope, const struct message *request);
	/*
	 * The leg has closed: wind the SIP side down, and call gateway_leg_free() when that is
	 * done.
	 */
	void (*end)(void *self, const struct message *reason);
	/* Lets go of what it holds. Safe on a half-built one. May be NULL. */
	void (*release)(void *self);

	/* These two are for the kinds that outlive the process. */
	struct stored_kind stored; /* GATEWAY_LEG_STORED_AS("name") */
	/* Describes all but the leg. Returns whether there is a dialog that `end` could wind down.
	 */
	bool (*record)(void *self, struct record *record);
};

#define GATEWAY_LEG_STORED_AS(name)                                                                \
	{                                                                                          \
		name, gateway_leg_save, gateway_leg_restore                                        \
	}

extern const struct gateway_leg_kind call_leg_kind;
extern const struct gateway_leg_kind served_request_kind;
extern const struct gateway_leg_kind sent_request_kind;
extern const struct gateway_leg_kind notifier_leg_kind;
extern const struct gateway_leg_kind subscriber_leg_kind;

/* Reads, routes and accepts a request. `within` is the call in whose dialog it came, or NULL. */
void gateway_take(struct gateway *gateway, struct sip_received *received, enum method method,
                  const struct call_leg *within);
/* Both see to it that the request is answered, come what may. */
void gateway_leg_accept(struct gateway *gateway, const struct gateway_leg_kind *kind,
                        struct sip_received *received, struct message *request,
                        enum function function);
void gateway_leg_dial(struct gateway *gateway, const struct gateway_leg_kind *kind, struct leg *leg,
                      const struct message *request);

/* The handler for the leg's `closed` event. */
void gateway_leg_closed(void *self, const struct message *reason);
/* Closes the leg, if it is still open, and leaves the SIP side alone. Takes over `reason`. */
void gateway_leg_close(struct gateway_leg *base, const struct message *reason);
/* Closes the leg and ends the SIP side. */
void gateway_leg_break(struct gateway_leg *base, struct refusal why);
/* The handler for when SIP has nothing more to do: closes the leg with that cause, and frees. */
void gateway_leg_finish(void *self, int status, const char *why);
struct gateway_leg *gateway_leg_new(struct gateway *gateway, const struct gateway_leg_kind *kind);
/* The leg must have closed. */
void gateway_leg_free(struct gateway_leg *base);

const struct directory *gateway_leg_directory(const struct gateway_leg *base);
/* Refuses a request that no leg has taken over. */
void refuse_request(struct sip_received *request, struct refusal fault);

/* gateway_record.c */

/* From now on it is kept. If it is already, it has changed. */
void gateway_leg_keep(struct gateway_leg *base);
void gateway_leg_save(struct stored *stored, struct record *record);
void gateway_leg_restore(void *context, struct record *record);
void gateway_restore(struct gateway *gateway);

/* gateway_admission.c */

/* True after refusing a request that would start a call on a drained or overloaded server. */
bool gateway_turns_away(const struct gateway *gateway, struct sip_received *received,
                        const struct message *request, enum function function);
/* Whether a glance shows that gateway_turns_away() would refuse it, were it excess. */
bool gateway_is_plain_call(const struct sip_received *request);
void gateway_refuse_for_drain(struct sip_received *received);
