/* RFC 6665 4.2 */
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#include "event_dialog.h"
#include "mcptt/sip/headers.h"
#include "mcptt/sip/subscription.h"

struct sip_notifier {
	struct event_dialog dialog;
	const struct sip_notifier_events *events;
	struct sip_server_transaction *subscribe; /* the first one, until its response */
	uint32_t longest;                         /* seconds; 0 in a fetch */
	uint64_t expires_at;
	struct timer expiry;
	bool state_due;
	bool state_lost;    /* in a restart, until the owner has it again */
	const char *reason; /* set when the last NOTIFY is due, or has gone */
	bool said_last;
};

static void write_subscription_state(const struct sip_notifier *notifier, struct sip_draft *draft)
{
	uint64_t now = loop_now();
	uint64_t left = notifier->expires_at > now ? notifier->expires_at - now : 1;

	if (notifier->reason)
		sip_draft_header(draft, "Subscription-State: terminated;reason=%s",
		                 notifier->reason);
	else
		sip_draft_header(draft, "Subscription-State: active;expires=%" PRIu64,
		                 (left + 999) / 1000);
}

/* The state waits for as long as a client is away. The last word does not. */
static bool must_wait(const struct sip_notifier *notifier)
{
	const struct far_end *far = &notifier->dialog.far;

	return far_end_is_awaited(far) ||
	       (!notifier->reason && (far->away || notifier->state_lost));
}

static void send_what_is_due(void *owner)
{
	struct sip_notifier *notifier = owner;
	struct event_dialog *dialog = &notifier->dialog;
	struct sip_draft draft = { 0 };

	if (dialog->outgoing || dialog->end_status || !(notifier->state_due || notifier->reason) ||
	    must_wait(notifier))
		return;
	write_subscription_state(notifier, &draft);
	if (notifier->state_due)
		notifier->events->compose(dialog->owner, &draft);
	notifier->state_due = false;
	notifier->said_last = notifier->reason != NULL;
	if (event_dialog_send(dialog, NULL, &draft) != 0)
		event_dialog_end(dialog, 503, NOT_SENT);
	sip_draft_free(&draft);
}

void sip_notifier_terminate(struct sip_notifier *notifier, const char *reason)
{
	if (notifier->reason)
		return;
	notifier->reason = reason;
	timer_stop(&notifier->expiry);
	send_what_is_due(notifier);
}

/* 4.2.1.4 and 4.4.3: expiry, unsubscribing and a fetch all end with the state. */
static void time_out(void *owner)
{
	struct sip_notifier *notifier = owner;

	notifier->state_due = true;
	sip_notifier_terminate(notifier, "timeout");
}

void sip_notifier_notify(struct sip_notifier *notifier)
{
	notifier->state_lost = false;
	notifier->state_due = true;
	if (notifier->longest)
		send_what_is_due(notifier);
	else
		time_out(notifier);
}

/* 4.2.2. A subscriber that missed one state would stay wrong, so any failure is the end. */
static void take_response(void *owner, const struct sip_received *response)
{
	struct sip_notifier *notifier = owner;
	int status = sip_received_status(response);

	if (status >= 300) {
		event_dialog_end(notifier, status, "the subscriber refused a NOTIFY");
	} else if (notifier->said_last) {
		event_dialog_end(notifier, 200, "the subscription is over");
	} else {
		event_dialog_learn_target(&notifier->dialog, response);
		send_what_is_due(notifier);
	}
}

/* Writes the headers of the 200 that grants it. */
static void start_interval(struct sip_notifier *notifier, uint32_t seconds, struct sip_draft *draft)
{
	uint64_t milliseconds = (uint64_t)seconds * 1000;

	sip_draft_header(draft, "Contact: %s", notifier->dialog.contact);
	sip_draft_header(draft, "Expires: %" PRIu32, seconds);
	notifier->expires_at = loop_now() + milliseconds;
	/* A fetch waits for the state to be given. */
	timer_start(&notifier->expiry,
	            seconds ? milliseconds : stack_patience(notifier->dialog.stack));
}

/* 4.2.1.2 */
static void take_refresh(void *owner, struct sip_received *request)
{
	struct sip_notifier *notifier = owner;
	struct sip_draft draft = { 0 };
	uint32_t seconds = notifier->longest;

	if (notifier->subscribe || notifier->reason) {
		sip_received_refuse(request, 481, NO_SUCH_SUBSCRIPTION, NULL);
		return;
	}
	if (sip_received_is_malformed(request, "Expires")) {
		sip_received_refuse(request, 400, "Expires is malformed or repeated", NULL);
		return;
	}
	if (sip_received_expires(request, &seconds) && seconds > notifier->longest)
		seconds = notifier->longest;
	event_dialog_learn_target(&notifier->dialog, request);
	start_interval(notifier, seconds, &draft);
	sip_received_reply(request, 200, &draft);
	sip_draft_free(&draft);
	notifier->state_due = true;
	if (seconds)
		send_what_is_due(notifier);
	else
		time_out(notifier);
}

static int respond(struct sip_notifier *notifier, int status, const struct sip_draft *draft)
{
	struct sip_server_transaction *subscribe = notifier->subscribe;

	notifier->subscribe = NULL;
	return sip_server_transaction_reply(subscribe, status, draft);
}

void sip_notifier_grant(struct sip_notifier *notifier, uint32_t expires, struct sip_draft *draft)
{
	if (expires < notifier->longest)
		notifier->longest = expires;
	start_interval(notifier, notifier->longest, draft);
	if (respond(notifier, 200, draft) != 0)
		event_dialog_end(notifier, 500, "a response could not be sent");
}

void sip_notifier_refuse(struct sip_notifier *notifier, int status, const struct sip_draft *draft)
{
	respond(notifier, status, draft);
	event_dialog_end(notifier, status, "the subscription was refused");
}

static void take_back(void *owner)
{
	struct sip_notifier *notifier = owner;

	notifier->state_due = true;
}

static const struct event_dialog_side notifier_side = {
	.takes = sip_method_subscribe,
	.take_request = take_refresh,
	.outcome = { .responded = take_response, .failed = event_dialog_end },
	.take_back = take_back,
	.resume = send_what_is_due,
};

/* RFC 3261 12.1.1 */
static int create_dialog(struct event_dialog *dialog, struct sip_received *subscribe)
{
	const sip_t *sip = subscribe->sip;

	if (far_end_of(&dialog->far, subscribe) != 0 ||
	    event_dialog_init(dialog, &notifier_side, sip->sip_event->o_type,
	                      sip->sip_event->o_id) != 0)
		return -ENOMEM;
	dialog->leg = far_end_accept_leg(subscribe, event_dialog_take_request, dialog);
	if (!dialog->leg ||
	    nta_leg_server_route(dialog->leg, sip->sip_record_route, sip->sip_contact) != 0)
		return -ENOMEM;
	return 0;
}

static struct sip_notifier *create(struct sip_stack *stack,
                                   const struct sip_notifier_events *events, void *owner)
{
	struct sip_notifier *notifier = calloc(1, sizeof(*notifier));

	if (!notifier)
		return NULL;
	notifier->events = events;
	notifier->dialog.ended = events->ended;
	notifier->dialog.owner = owner;
	timer_init(&notifier->expiry, stack->loop, time_out, notifier);
	return notifier;
}

int sip_notifier_accept(struct sip_notifier **out, struct sip_received *subscribe,
                        const struct sip_notifier_events *events, void *owner)
{
	const char *fault = received_contact_fault(subscribe);

	if (fault) {
		sip_received_refuse(subscribe, 400, fault, NULL);
		return -EBADMSG;
	}

	struct sip_notifier *notifier = create(subscribe->stack, events, owner);
	int err = notifier ? create_dialog(&notifier->dialog, subscribe) : -ENOMEM;
	if (err)
		sip_received_refuse(subscribe, 500, "out of memory", NULL);
	else
		err = sip_server_transaction_hold(&notifier->subscribe, subscribe);
	if (err) {
		sip_notifier_free(notifier);
		return err;
	}
	if (!sip_received_expires(subscribe, &notifier->longest))
		notifier->longest = UINT32_MAX;
	*out = notifier;
	return 0;
}

void sip_notifier_free(struct sip_notifier *notifier)
{
	static const struct sip_draft empty;

	if (!notifier)
		return;
	if (notifier->subscribe)
		respond(notifier, 500, &empty);
	timer_stop(&notifier->expiry);
	event_dialog_free(&notifier->dialog);
	free(notifier);
}

void sip_notifier_keep_in(struct sip_notifier *notifier, struct stored *stored)
{
	notifier->dialog.far.stored = stored;
}

static void describe(struct sip_notifier *notifier, struct record *record, struct sip_stack *stack)
{
	uint64_t expires_at = notifier->reason ? loop_now() : notifier->expires_at;

	record_event_dialog(record, stack, &notifier->dialog, &notifier_side);
	record_u32(record, "longest", &notifier->longest);
	record_moment(record, "expires", &expires_at);
	if (!record_is_reading(record))
		return;

	uint64_t now = loop_now();
	notifier->expires_at = expires_at;
	notifier->state_lost = true;
	timer_start(&notifier->expiry,
	            expires_at > now ? expires_at - now : survival_next_turn(stack));
}

void record_sip_notifier(struct record *record, const char *name, struct sip_stack *stack,
                         struct sip_notifier **notifier, const struct sip_notifier_events *events,
                         void *owner)
{
	if (!record_enter(record, name, *notifier != NULL))
		return;
	if (record_is_reading(record))
		*notifier = create(stack, events, owner);
	if (*notifier)
		describe(*notifier, record, stack);
	if (record_is_reading(record) && record_failed(record)) {
		sip_notifier_free(*notifier);
		*notifier = NULL;
	}
	record_leave(record);
}
