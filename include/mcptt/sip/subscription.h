/*
 * The two ends of a subscription (RFC 6665), each in a dialog of its own. They see to Event,
 * Expires and Subscription-State, to refreshing and to expiry, and leave the bodies to their owner.
 *
 * The owner frees either end when told that it has `ended`, which is after its last transaction and
 * never from within a call of the owner's. Freed before that, it just falls silent.
 */
#pragma once

#include <stdint.h>

#include "mcptt/sip/transaction.h"

struct sip_notifier;
struct sip_subscriber;

struct sip_notifier_events {
	/* A NOTIFY is about to go: write the state as it is now. */
	void (*compose)(void *owner, struct sip_draft *draft);
	/* `status` is 200 unless something failed. */
	void (*ended)(void *owner, int status, const char *why);
};

/* Keeps a SUBSCRIBE that has an Event waiting for its response. On failure it has had one. */
int sip_notifier_accept(struct sip_notifier **out, struct sip_received *subscribe,
                        const struct sip_notifier_events *events, void *owner);
/*
 * Completes `draft` and answers 200. No interval, now or at a refresh, is longer than `expires` or
 * than was asked for.
 */
void sip_notifier_grant(struct sip_notifier *notifier, uint32_t expires, struct sip_draft *draft);
void sip_notifier_refuse(struct sip_notifier *notifier, int status, const struct sip_draft *draft);
/* After the grant: asks for a NOTIFY as soon as no other is under way. */
void sip_notifier_notify(struct sip_notifier *notifier);
/* After the grant. `reason` is a constant text (RFC 6665 4.1.3). */
void sip_notifier_terminate(struct sip_notifier *notifier, const char *reason);
/* Accepts NULL. */
void sip_notifier_free(struct sip_notifier *notifier);
/* As in dialog.h, of a granted one. Once restored, it is silent until sip_notifier_notify(). */
void sip_notifier_keep_in(struct sip_notifier *notifier, struct stored *stored);
void record_sip_notifier(struct record *record, const char *name, struct sip_stack *stack,
                         struct sip_notifier **notifier, const struct sip_notifier_events *events,
                         void *owner);

struct sip_subscriber_events {
	/* A SUBSCRIBE is about to go: write its headers and body. */
	void (*compose)(void *owner, struct sip_draft *draft);
	/* Once, and before any `notified`. `message` is the 2xx, or a NOTIFY that overtook it. */
	void (*accepted)(void *owner, const struct sip_received *message, uint32_t expires);
	/* A NOTIFY with a body. It gets 200 unless the handler refuses it. */
	void (*notified)(void *owner, struct sip_received *notify);
	/* The 2xx to a refresh, when no further one has been asked for. */
	void (*refreshed)(void *owner, const struct sip_received *response);
	/* Any other final response, to the first SUBSCRIBE or a later one. `ended` follows. */
	void (*refused)(void *owner, const struct sip_received *response);
	/* `status` is 200 if the notifier said so in a NOTIFY. */
	void (*ended)(void *owner, int status, const char *why);
};

int sip_subscriber_start(struct sip_subscriber **out, struct sip_stack *stack,
                         const struct sip_envelope *envelope, const char *package, uint32_t expires,
                         const struct sip_subscriber_events *events, void *owner);
/* Each sends a SUBSCRIBE as soon as no other is under way. */
void sip_subscriber_refresh(struct sip_subscriber *subscriber);
void sip_subscriber_unsubscribe(struct sip_subscriber *subscriber);
/* Accepts NULL. */
void sip_subscriber_free(struct sip_subscriber *subscriber);
/* Likewise, of an accepted one. Once restored, it soon refreshes, and so hears the state. */
void sip_subscriber_keep_in(struct sip_subscriber *subscriber, struct stored *stored);
void record_sip_subscriber(struct record *record, const char *name, struct sip_stack *stack,
                           struct sip_subscriber **subscriber,
                           const struct sip_subscriber_events *events, void *owner);
