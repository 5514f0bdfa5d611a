/* RFC 6665 4.1 */
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#include "event_dialog.h"
#include "mcptt/base/str.h"
#include "mcptt/sip/headers.h"
#include "mcptt/sip/subscription.h"

struct sip_subscriber {
	struct event_dialog dialog;
	const struct sip_subscriber_events *events;
	uint32_t wanted; /* seconds; 0 in a fetch, and once we are leaving */
	uint32_t asked;  /* in the latest SUBSCRIBE */
	bool accepted;
	bool refreshing; /* the latest SUBSCRIBE is not the first */
	bool subscribe_due;
	uint64_t refresh_at;
	struct timer refresh;
	struct timer timer_n; /* 4.1.2.4: every SUBSCRIBE must bring a NOTIFY */
};

static int send_subscribe(struct sip_subscriber *subscriber, const struct sip_envelope *first)
{
	struct event_dialog *dialog = &subscriber->dialog;
	struct sip_draft draft = { 0 };

	subscriber->asked = subscriber->wanted;
	subscriber->refreshing = !first;
	subscriber->subscribe_due = false;
	sip_draft_header(&draft, "Expires: %" PRIu32, subscriber->asked);
	subscriber->events->compose(dialog->owner, &draft);
	int err = event_dialog_send(dialog, first, &draft);
	sip_draft_free(&draft);
	timer_stop(&subscriber->refresh);
	timer_start(&subscriber->timer_n, stack_patience(dialog->stack));
	return err;
}

static void send_what_is_due(void *owner)
{
	struct sip_subscriber *subscriber = owner;
	struct event_dialog *dialog = &subscriber->dialog;

	if (!subscriber->subscribe_due || !subscriber->asked || dialog->outgoing ||
	    dialog->end_status || far_end_is_awaited(&dialog->far))
		return;
	if (send_subscribe(subscriber, NULL) != 0)
		event_dialog_end(dialog, 503, NOT_SENT);
}

void sip_subscriber_refresh(struct sip_subscriber *subscriber)
{
	subscriber->subscribe_due = true;
	send_what_is_due(subscriber);
}

void sip_subscriber_unsubscribe(struct sip_subscriber *subscriber)
{
	subscriber->wanted = 0;
	sip_subscriber_refresh(subscriber);
}

static void refresh_due(void *owner)
{
	sip_subscriber_refresh(owner);
}

static void no_notify_came(void *owner)
{
	event_dialog_end(owner, 408, "no NOTIFY came");
}

/*
 * The refresh is never put off: a stream of NOTIFYs, each with
 * the time that is left, would do that until it is too late.
 */
static void plan_refresh(struct sip_subscriber *subscriber, uint32_t seconds)
{
	uint64_t delay = exchange_refresh_delay(subscriber->dialog.stack, (uint64_t)seconds * 1000);
	uint64_t at = loop_now() + delay;

	if (!seconds) { /* only the last NOTIFY is still to come */
		if (!timer_running(&subscriber->timer_n))
			timer_start(&subscriber->timer_n, stack_patience(subscriber->dialog.stack));
	} else if (!timer_running(&subscriber->refresh) || at < subscriber->refresh_at) {
		subscriber->refresh_at = at;
		timer_start(&subscriber->refresh, delay);
	}
}

/*
 * 4.4.1: the 2xx or the NOTIFY makes the dialog, whichever is first. A notifier that gives no
 * usable Contact is reached where the SUBSCRIBE went.
 */
static void establish(struct sip_subscriber *subscriber, const struct sip_received *message)
{
	struct event_dialog *dialog = &subscriber->dialog;
	const sip_t *sip = message->sip;
	const char *tag = sip->sip_request ? sip->sip_from->a_tag : sip->sip_to->a_tag;
	const sip_contact_t *contact = received_target(message);

	if (!contact)
		contact = sip_contact_create(dialog->home, URL_STRING_MAKE(dialog->far.next_hop),
		                             NULL);
	if (tag)
		nta_leg_rtag(dialog->leg, tag);
	if (sip->sip_request)
		nta_leg_server_route(dialog->leg, sip->sip_record_route, contact);
	else
		nta_leg_client_reroute(dialog->leg, sip->sip_record_route, contact, 1);
	far_end_answered(&dialog->far, message);
}

/* What a 2xx and a NOTIFY both say: that the subscription stands, and for how long. */
static void take_grant(struct sip_subscriber *subscriber, const struct sip_received *message,
                       uint32_t seconds)
{
	if (seconds > subscriber->asked)
		seconds = subscriber->asked;
	plan_refresh(subscriber, seconds);
	if (subscriber->accepted) {
		event_dialog_learn_target(&subscriber->dialog, message);
		return;
	}
	subscriber->accepted = true;
	establish(subscriber, message);
	subscriber->events->accepted(subscriber->dialog.owner, message, seconds);
}

static void take_response(void *owner, const struct sip_received *response)
{
	struct sip_subscriber *subscriber = owner;
	int status = sip_received_status(response);
	uint32_t seconds = subscriber->asked;

	if (status >= 300) {
		event_dialog_end(subscriber, status, "the subscription was refused");
		subscriber->events->refused(subscriber->dialog.owner, response);
		return;
	}
	sip_received_expires(response, &seconds);
	take_grant(subscriber, response, seconds);
	if (subscriber->refreshing && !subscriber->subscribe_due)
		subscriber->events->refreshed(subscriber->dialog.owner, response);
	send_what_is_due(subscriber);
}

/* 4.1.3 */
static void take_notify(void *owner, struct sip_received *notify)
{
	static const struct sip_draft empty;
	struct sip_subscriber *subscriber = owner;
	const sip_subscription_state_t *state = notify->sip->sip_subscription_state;
	uint32_t seconds = subscriber->asked;

	if (!state) {
		sip_received_refuse(notify, 400, "Subscription-State is missing or malformed",
		                    NULL);
		return;
	}
	if (subscriber->asked) /* else we wait for the last one */
		timer_stop(&subscriber->timer_n);
	seconds_parse(&seconds, state->ss_expires);
	if (str_equal_nocase(state->ss_substate, "terminated")) {
		seconds = 0;
		event_dialog_end(subscriber, 200, "the notifier ended the subscription");
	}
	take_grant(subscriber, notify, seconds);
	if (notify->sip->sip_payload)
		subscriber->events->notified(subscriber->dialog.owner, notify);
	if (notify->transaction)
		sip_received_reply(notify, 200, &empty);
}

static void take_back(void *owner)
{
	struct sip_subscriber *subscriber = owner;

	subscriber->subscribe_due = true;
}

static const struct event_dialog_side subscriber_side = {
	.takes = sip_method_notify,
	.take_request = take_notify,
	.outcome = { .responded = take_response, .failed = event_dialog_end },
	.take_back = take_back,
	.resume = send_what_is_due,
};

static int create_dialog(struct event_dialog *dialog, struct sip_stack *stack,
                         const struct sip_envelope *envelope, const char *package)
{
	int err = far_end_towards(&dialog->far, stack, &envelope->destination);

	if (!err)
		err = event_dialog_init(dialog, &subscriber_side, package, NULL);
	if (err)
		return err;
	dialog->leg = exchange_new_leg(stack, envelope, event_dialog_take_request, dialog);
	return dialog->leg ? 0 : -EINVAL;
}

static struct sip_subscriber *create(struct sip_stack *stack,
                                     const struct sip_subscriber_events *events, void *owner)
{
	struct sip_subscriber *subscriber = calloc(1, sizeof(*subscriber));

	if (!subscriber)
		return NULL;
	subscriber->events = events;
	subscriber->dialog.ended = events->ended;
	subscriber->dialog.owner = owner;
	timer_init(&subscriber->refresh, stack->loop, refresh_due, subscriber);
	timer_init(&subscriber->timer_n, stack->loop, no_notify_came, subscriber);
	return subscriber;
}

int sip_subscriber_start(struct sip_subscriber **out, struct sip_stack *stack,
                         const struct sip_envelope *envelope, const char *package, uint32_t expires,
                         const struct sip_subscriber_events *events, void *owner)
{
	struct sip_subscriber *subscriber = create(stack, events, owner);

	if (!subscriber)
		return -ENOMEM;
	subscriber->wanted = expires;

	int err = create_dialog(&subscriber->dialog, stack, envelope, package);
	if (!err)
		err = send_subscribe(subscriber, envelope);
	if (err) {
		sip_subscriber_free(subscriber);
		return err;
	}
	*out = subscriber;
	return 0;
}

void sip_subscriber_free(struct sip_subscriber *subscriber)
{
	if (!subscriber)
		return;
	timer_stop(&subscriber->refresh);
	timer_stop(&subscriber->timer_n);
	event_dialog_free(&subscriber->dialog);
	free(subscriber);
}

void sip_subscriber_keep_in(struct sip_subscriber *subscriber, struct stored *stored)
{
	subscriber->dialog.far.stored = stored;
}

static void describe(struct sip_subscriber *subscriber, struct record *record,
                     struct sip_stack *stack)
{
	record_event_dialog(record, stack, &subscriber->dialog, &subscriber_side);
	record_u32(record, "wanted", &subscriber->wanted);
	if (!record_is_reading(record))
		return;
	if (!subscriber->wanted)
		record_fail(record, "it was only a fetch");
	subscriber->asked = subscriber->wanted;
	subscriber->accepted = true;
	timer_start(&subscriber->refresh, survival_next_turn(stack));
}

void record_sip_subscriber(struct record *record, const char *name, struct sip_stack *stack,
                           struct sip_subscriber **subscriber,
                           const struct sip_subscriber_events *events, void *owner)
{
	if (!record_enter(record, name, *subscriber != NULL))
		return;
	if (record_is_reading(record))
		*subscriber = create(stack, events, owner);
	if (*subscriber)
		describe(*subscriber, record, stack);
	if (record_is_reading(record) && record_failed(record)) {
		sip_subscriber_free(*subscriber);
		*subscriber = NULL;
	}
	record_leave(record);
}
