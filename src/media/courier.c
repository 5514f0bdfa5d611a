#include "courier.h"

enum {
	LEISURE_MS = 5
};

static void ring_bell(void *owner)
{
	struct courier *courier = owner;

	timer_stop(&courier->later);
	mailbox_ring(courier->mailbox);
}

static void turn_is_over(evutil_socket_t fd, short what, void *courier)
{
	(void)fd;
	(void)what;
	ring_bell(courier);
}

/* A task would run between the others, which hand one message on from function to function. */
void courier_init(struct courier *courier, struct loop *loop, struct mailbox *mailbox)
{
	courier->mailbox = mailbox;
	timer_init(&courier->later, loop, ring_bell, courier);
	event_assign(&courier->after_this_turn, loop_base(loop), -1, 0, turn_is_over, courier);
}

void courier_stop(struct courier *courier)
{
	if (!courier->mailbox)
		return;
	timer_stop(&courier->later);
	event_del(&courier->after_this_turn);
}

void courier_post(struct courier *courier, struct letter *letter, enum haste haste)
{
	mailbox_put(courier->mailbox, letter);
	if (haste == HASTE_PROMPT)
		event_active(&courier->after_this_turn, 0, 0);
	else if (!timer_running(&courier->later))
		timer_start(&courier->later, LEISURE_MS);
}
