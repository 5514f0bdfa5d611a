/* The leg of a subscription that came by SIP: a function of ours has the state. */
#include "gateway_leg.h"
#include "mcptt/sip/subscription.h"
#include "to_sip.h"

struct notifier_leg {
	struct gateway_leg base;
	struct sip_notifier *notifier;
	bool granted;
	struct sip_draft state; /* the latest, as text: a message may point into the directory */
};

static const char *domain(const struct notifier_leg *self)
{
	return gateway_leg_directory(&self->base)->domain;
}

static void grant(void *owner, const struct message *answer)
{
	struct notifier_leg *self = owner;
	struct sip_draft draft = { 0 };

	self->granted = true;
	message_to_sip(&draft, answer, NULL, domain(self));
	sip_notifier_grant(self->notifier, subscription_interval(answer), &draft);
	sip_draft_free(&draft);
	sip_notifier_keep_in(self->notifier, &self->base.stored);
	if (subscription_interval(answer))
		gateway_leg_keep(&self->base);
}

static void notify(void *owner, const struct message *state)
{
	struct notifier_leg *self = owner;

	sip_draft_free(&self->state);
	message_to_sip(&self->state, state, NULL, domain(self));
	sip_notifier_notify(self->notifier);
}

static void compose(void *owner, struct sip_draft *draft)
{
	const struct notifier_leg *self = owner;

	sip_draft_add(draft, &self->state);
}

/*
 * RFC 6665 4.1.3: after "deactivated" the subscriber tries again at once, and may find another
 * node.
 */
static void end(void *owner, const struct message *reason)
{
	struct notifier_leg *self = owner;
	struct sip_draft draft = { 0 };

	if (self->granted) {
		sip_notifier_terminate(self->notifier, self->base.gateway->shut_down
		                                               ? "deactivated"
		                                               : "noresource");
		return;
	}
	int status = response_to_sip(&draft, reason, domain(self));
	sip_notifier_refuse(self->notifier, status, &draft);
	sip_draft_free(&draft);
}

static const struct sip_notifier_events events = {
	.compose = compose,
	.ended = gateway_leg_finish,
};

static int accept_subscribe(void *owner, struct sip_received *received, struct message *request,
                            enum function function)
{
	struct notifier_leg *self = owner;

	(void)request;
	(void)function;
	return sip_notifier_accept(&self->notifier, received, &events, self);
}

static void release(void *owner)
{
	struct notifier_leg *self = owner;

	sip_notifier_free(self->notifier);
	sip_draft_free(&self->state);
}

static bool describe(void *owner, struct record *record)
{
	struct notifier_leg *self = owner;

	record_sip_notifier(record, "notifier", self->base.gateway->stack, &self->notifier, &events,
	                    self);
	if (!self->notifier)
		return false;
	self->granted = true;
	sip_notifier_keep_in(self->notifier, &self->base.stored);
	return true;
}

const struct gateway_leg_kind notifier_leg_kind = {
	.size = sizeof(struct notifier_leg),
	.events = { .answered = grant, .notified = notify, .closed = gateway_leg_closed },
	.accept = accept_subscribe,
	.end = end,
	.release = release,
	.stored = GATEWAY_LEG_STORED_AS("sip-notifier"),
	.record = describe,
};
