/* The leg of a subscription that a function of ours has at another server. */
#include "from_sip.h"
#include "gateway_leg.h"
#include "mcptt/sip/subscription.h"
#include "to_sip.h"

struct subscriber_leg {
	struct gateway_leg base;
	struct sip_subscriber *subscriber;
	enum event_package event;
	struct sip_draft request; /* as text: a message may point into the directory */
	bool relayed;             /* for a client or peer. Our own functions subscribe anew. */
};

static void compose(void *owner, struct sip_draft *draft)
{
	const struct subscriber_leg *self = owner;

	sip_draft_add(draft, &self->request);
}

static void take_acceptance(void *owner, const struct sip_received *received, uint32_t expires)
{
	struct subscriber_leg *self = owner;

	if (!self->base.leg)
		return;

	struct message *answer = headers_from_sip(received);
	if (answer) {
		answer->status = 200;
		answer->expires = (struct seconds){ true, expires };
	}
	leg_answer(self->base.leg, answer);
	sip_subscriber_keep_in(self->subscriber, &self->base.stored);
	if (self->relayed && expires)
		gateway_leg_keep(&self->base);
}

/* After a NOTIFY that cannot be read our state is stale: the owner must subscribe anew. */
static void take_notify(void *owner, struct sip_received *notify)
{
	struct subscriber_leg *self = owner;
	struct refusal fault;

	if (!self->base.leg)
		return;

	struct message *state = message_from_sip(notify, &fault);
	if (fault.status) {
		message_unref(state);
		refuse_request(notify, fault);
		gateway_leg_break(&self->base, REFUSAL(502, fault.warning));
		return;
	}
	state->event = self->event;
	leg_notify(self->base.leg, state);
}

static void take_refreshed(void *owner, const struct sip_received *response)
{
	struct subscriber_leg *self = owner;

	if (!self->base.leg || leg_can_modify(self->base.leg)) /* nobody had asked */
		return;

	struct message *reply = headers_from_sip(response);
	if (reply)
		reply->status = 200;
	leg_reply(self->base.leg, reply);
}

static void take_refusal(void *owner, const struct sip_received *response)
{
	struct refusal fault;

	gateway_leg_close(owner, message_from_sip(response, &fault));
}

static const struct sip_subscriber_events events = {
	.compose = compose,
	.accepted = take_acceptance,
	.notified = take_notify,
	.refreshed = take_refreshed,
	.refused = take_refusal,
	.ended = gateway_leg_finish,
};

static int subscribe(void *owner, const struct sip_envelope *envelope,
                     const struct message *request)
{
	struct subscriber_leg *self = owner;

	self->event = request->event;
	self->relayed = request->sip_call_id != NULL;
	service_to_sip(&self->request, request);
	sip_draft_header(&self->request, "Accept: %s", event_packages[request->event].type);
	message_to_sip(&self->request, request, NULL, gateway_leg_directory(&self->base)->domain);
	return sip_subscriber_start(&self->subscriber, self->base.gateway->stack, envelope,
	                            event_packages[request->event].name,
	                            subscription_interval(request), &events, self);
}

static void refresh(void *owner, const struct message *offer)
{
	struct subscriber_leg *self = owner;

	(void)offer;
	sip_subscriber_refresh(self->subscriber);
}

static void unsubscribe(void *owner, const struct message *reason)
{
	struct subscriber_leg *self = owner;

	(void)reason;
	sip_subscriber_unsubscribe(self->subscriber);
}

static void release(void *owner)
{
	struct subscriber_leg *self = owner;

	sip_subscriber_free(self->subscriber);
	sip_draft_free(&self->request);
}

static bool describe(void *owner, struct record *record)
{
	struct subscriber_leg *self = owner;
	const char *package = event_packages[self->event].name;

	record_sip_subscriber(record, "subscriber", self->base.gateway->stack, &self->subscriber,
	                      &events, self);
	if (!self->subscriber)
		return false;
	sip_subscriber_keep_in(self->subscriber, &self->base.stored);
	record_sip_draft(record, "request", &self->request);
	record_text(record, "event", &package);
	self->event = event_package_named(package);
	if (!self->event)
		record_fail(record, "its event package is unknown");
	return true;
}

const struct gateway_leg_kind subscriber_leg_kind = {
	.size = sizeof(struct subscriber_leg),
	.events = { .modify = refresh, .closed = gateway_leg_closed },
	.dial = subscribe,
	.end = unsubscribe,
	.release = release,
	.stored = GATEWAY_LEG_STORED_AS("sip-subscriber"),
	.record = describe,
};
