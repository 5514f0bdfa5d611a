#include <stdlib.h>

#include "leg_private.h"

/* Never freed: the reference that it starts with is never given up. */
static struct message out_of_memory = { .references = 1,
	                                .status = 500,
	                                .warnings = { "out of memory" } };

static void deliver(void *owner);

static struct leg *other_end(const struct leg *leg)
{
	return &leg->pair->ends[leg == &leg->pair->ends[0]];
}

static bool is_sound(const struct message *message)
{
	return message && !message->arena.failed;
}

static void queue(struct delivery *delivery, struct leg *to, enum signal signal,
                  const struct message *message)
{
	*delivery = (struct delivery){ .to = to, .signal = signal, .message = message };
	task_init(&delivery->task, to->pair->node->loop, deliver, delivery);
	task_queue(&delivery->task);
	to->pair->deliveries++;
}

static void queue_closing(struct leg *to, const struct message *reason)
{
	if (to->closed || to->closing.task.queued)
		message_unref(reason);
	else
		queue(&to->closing, to, SIGNAL_CLOSE, reason);
}

static void send_signal(struct leg *from, enum signal signal, const struct message *message)
{
	struct delivery *delivery =
		signal == SIGNAL_CONFIRM || signal == SIGNAL_WITHDRAW || is_sound(message)
			? malloc(sizeof(*delivery))
			: NULL;

	if (delivery) {
		queue(delivery, other_end(from), signal, message);
		return;
	}
	message_unref(message);
	queue_closing(from, message_ref(&out_of_memory));
	queue_closing(other_end(from), message_ref(&out_of_memory));
}

struct pair *pair_new(struct node *node, bool of_call)
{
	struct pair *pair = calloc(1, sizeof(*pair));

	if (!pair)
		return NULL;
	pair->node = node;
	pair->ends[0].pair = pair->ends[1].pair = pair;
	pair->count = of_call ? &node->legs_active : &node->other_legs_active;
	(*pair->count)++;
	return pair;
}

void pair_free(struct pair *pair)
{
	(*pair->count)--;
	free(pair);
}

static void free_if_unused(struct pair *pair)
{
	if (pair->ends[0].closed && pair->ends[1].closed && pair->deliveries == 0)
		pair_free(pair);
}

static void take_invitation(struct leg *leg, const struct message *invitation)
{
	const struct node *node = leg->pair->node;
	enum function function = leg->pair->function;

	node->functions[function].entry(node->functions[function].role, leg, invitation);
}

/* RFC 3261 14.2: of two offers that cross, neither is taken. */
static void take_offer(struct leg *leg, const struct message *offer)
{
	if (leg->offering) {
		send_signal(leg, SIGNAL_REPLY,
		            message_refusal(491, "another offer is still open", NULL));
		return;
	}
	leg->answering = true;
	leg->events->modify(leg->owner, offer);
}

static void dispatch(struct leg *leg, enum signal signal, const struct message *message)
{
	const struct leg_events *events = leg->events;

	switch (signal) {
	case SIGNAL_INVITE:
		take_invitation(leg, message);
		break;
	case SIGNAL_PROGRESS:
		events->progress(leg->owner, message);
		break;
	case SIGNAL_ANSWER:
		events->answered(leg->owner, message);
		break;
	case SIGNAL_CONFIRM:
		if (events->confirmed)
			events->confirmed(leg->owner);
		break;
	case SIGNAL_NOTIFY:
		if (events->notified)
			events->notified(leg->owner, message);
		break;
	case SIGNAL_MODIFY:
		take_offer(leg, message);
		break;
	case SIGNAL_WITHDRAW:
		if (leg->answering)
			events->withdrawn(leg->owner);
		break;
	case SIGNAL_REPLY:
		leg->offering = false;
		events->modified(leg->owner, message);
		break;
	case SIGNAL_CLOSE:
		leg->closed = true;
		if (events) /* else the invitation never got here */
			events->closed(leg->owner, message);
		break;
	}
}

static void deliver(void *owner)
{
	struct delivery *delivery = owner;
	struct pair *pair = delivery->to->pair;

	if (!delivery->to->closed)
		dispatch(delivery->to, delivery->signal, delivery->message);
	message_unref(delivery->message);
	if (delivery != &delivery->to->closing)
		free(delivery);
	pair->deliveries--;
	free_if_unused(pair);
}

struct leg *leg_invite(struct node *node, enum function function, const struct message *invitation,
                       const struct leg_events *events, void *owner)
{
	struct pair *pair = pair_new(node, !invitation || invitation->method == METHOD_INVITE);

	if (!pair) {
		message_unref(invitation);
		return NULL;
	}
	pair->function = function;
	leg_accept(&pair->ends[0], events, owner);
	send_signal(&pair->ends[0], SIGNAL_INVITE, invitation);
	return &pair->ends[0];
}

void leg_accept(struct leg *leg, const struct leg_events *events, void *owner)
{
	leg->events = events;
	leg->owner = owner;
}

void leg_progress(struct leg *leg, const struct message *response)
{
	send_signal(leg, SIGNAL_PROGRESS, response);
}

void leg_answer(struct leg *leg, const struct message *answer)
{
	send_signal(leg, SIGNAL_ANSWER, answer);
}

void leg_confirm(struct leg *leg)
{
	send_signal(leg, SIGNAL_CONFIRM, NULL);
}

void leg_notify(struct leg *leg, const struct message *state)
{
	send_signal(leg, SIGNAL_NOTIFY, state);
}

void leg_modify(struct leg *leg, const struct message *offer)
{
	leg->offering = true;
	send_signal(leg, SIGNAL_MODIFY, offer);
}

void leg_reply(struct leg *leg, const struct message *reply)
{
	leg->answering = false;
	send_signal(leg, SIGNAL_REPLY, reply);
}

void leg_withdraw(struct leg *leg)
{
	send_signal(leg, SIGNAL_WITHDRAW, NULL);
}

bool leg_can_modify(const struct leg *leg)
{
	return !leg->offering && !leg->answering;
}

void leg_close(struct leg *leg, const struct message *reason)
{
	if (!leg || !is_sound(reason)) {
		message_unref(reason);
		if (!leg)
			return;
		reason = message_ref(&out_of_memory);
	}
	leg->closed = true;
	queue_closing(other_end(leg), reason);
	free_if_unused(leg->pair);
}
