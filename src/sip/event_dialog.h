/* The dialog of one subscription (RFC 6665 4.4), which is much the same at either end. */
#pragma once

#include "exchange.h"

#define NO_SUCH_SUBSCRIPTION "no such subscription"

/* What one end does in its own way. Each function is given the dialog. */
struct event_dialog_side {
	sip_method_t takes; /* SUBSCRIBE or NOTIFY */
	/* A request of that method that belongs to the subscription. It must be answered. */
	void (*take_request)(void *dialog, struct sip_received *request);
	/* The final response to our request, or what stands for it. */
	struct sip_client_events outcome;
	/* Our request found nobody, and is due again. */
	void (*take_back)(void *dialog);
	/* Sends what had to wait, if it can now. */
	loop_callback *resume;
};

/* It is the first member of the notifier or subscriber. */
struct event_dialog {
	struct sip_stack *stack;
	const struct event_dialog_side *side;
	su_home_t *home;
	nta_leg_t *leg;
	struct far_end far;
	const char *contact;
	sip_event_t *event;
	nta_outgoing_t *outgoing; /* one at a time, so that they cannot overtake each other */

	void (*ended)(void *owner, int status, const char *why);
	void *owner;
	struct task resume;
	struct task report_end;
	int end_status; /* 0 while the subscription lives */
	const char *end_cause;
};

/* Once `far` is set. `id` may be NULL. */
int event_dialog_init(struct event_dialog *dialog, const struct event_dialog_side *side,
                      const char *package, const char *id);
/* Safe on one that is zeroed or half built. */
void event_dialog_free(struct event_dialog *dialog);
/* Reading builds a zeroed one, which must be freed even if the record fails. */
void record_event_dialog(struct record *record, struct sip_stack *stack,
                         struct event_dialog *dialog, const struct event_dialog_side *side);
/* The callback for its leg. */
int event_dialog_take_request(void *owner, nta_leg_t *leg, nta_incoming_t *transaction,
                              const sip_t *sip);
/* Adds Contact and Event. `first` is NULL within the dialog. */
int event_dialog_send(struct event_dialog *dialog, const struct sip_envelope *first,
                      const struct sip_draft *draft);
/* RFC 3261 12.2: both SUBSCRIBE and NOTIFY, and their 2xx, refresh the target. */
void event_dialog_learn_target(struct event_dialog *dialog, const struct sip_received *message);
/* The owner is told once the current callback has returned. Only the first call counts. */
void event_dialog_end(void *dialog, int status, const char *why);
