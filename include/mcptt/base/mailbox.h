/* The queue between threads: any thread posts, and the loop that owns the mailbox receives. */
#pragma once

#include <sys/queue.h>

#include "mcptt/base/loop.h"

/* Part of the sender's own structure, so posting cannot fail. The receiver owns it on delivery. */
struct letter {
	STAILQ_ENTRY(letter) link;
};

struct mailbox;
typedef void mailbox_receiver(void *owner, struct letter *letter);

int mailbox_new(struct mailbox **out, struct loop *loop, mailbox_receiver *receive, void *owner);
/* Delivers what is left first. No thread may post any more. */
void mailbox_free(struct mailbox *mailbox);
void mailbox_post(struct mailbox *mailbox, struct letter *letter);
/* The two halves of that, so that one ring can wake the receiver for many letters. */
void mailbox_put(struct mailbox *mailbox, struct letter *letter);
void mailbox_ring(struct mailbox *mailbox);
/*
 * Delivers what has been posted, without waiting for the loop's next turn. Receiving thread only.
 */
void mailbox_deliver(struct mailbox *mailbox);
