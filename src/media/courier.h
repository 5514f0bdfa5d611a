/*
 * Posts one thread's letters to another's mailbox. Waking a thread costs more than most commands,
 * so that is done once for all the letters of a turn of the sender's loop, and less often still for
 * those that can wait. The letters themselves are in the mailbox at once.
 */
#pragma once

#include "mcptt/base/mailbox.h"

enum haste {
	HASTE_PROMPT,
	HASTE_NONE, /* it may lie for a few milliseconds */
};

struct courier {
	struct mailbox *mailbox;
	struct timer later;
	struct event after_this_turn;
};

/* `loop` is the sender's, and only its thread may call these. */
void courier_init(struct courier *courier, struct loop *loop, struct mailbox *mailbox);
/* Safe on a zeroed courier. */
void courier_stop(struct courier *courier);
void courier_post(struct courier *courier, struct letter *letter, enum haste haste);
