#include "mcptt/base/mailbox.h"

#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

STAILQ_HEAD(letters, letter);

struct mailbox {
	pthread_mutex_t lock;
	struct letters letters;
	atomic_bool has_mail; /* lets the receiver look without taking the lock */
	bool has_rung;        /* since the last delivery */
	int bell;
	struct event rung;
	mailbox_receiver *receive;
	void *owner;
};

void mailbox_deliver(struct mailbox *mailbox)
{
	struct letters batch = STAILQ_HEAD_INITIALIZER(batch);
	struct letter *letter;

	if (!mailbox->has_mail)
		return;
	pthread_mutex_lock(&mailbox->lock);
	STAILQ_CONCAT(&batch, &mailbox->letters);
	mailbox->has_mail = false;
	mailbox->has_rung = false;
	pthread_mutex_unlock(&mailbox->lock);

	while ((letter = STAILQ_FIRST(&batch))) {
		STAILQ_REMOVE_HEAD(&batch, link);
		mailbox->receive(mailbox->owner, letter);
	}
}

/* The bell is never read: each ring is an edge, and its count has 64 bits. */
static void bell_rung(evutil_socket_t fd, short what, void *mailbox)
{
	(void)fd;
	(void)what;
	mailbox_deliver(mailbox);
}

int mailbox_new(struct mailbox **out, struct loop *loop, mailbox_receiver *receive, void *owner)
{
	struct mailbox *mailbox = calloc(1, sizeof(*mailbox));

	if (!mailbox)
		return -ENOMEM;
	mailbox->bell = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
	if (mailbox->bell < 0) {
		int err = -errno;

		free(mailbox);
		return err;
	}
	pthread_mutex_init(&mailbox->lock, NULL);
	STAILQ_INIT(&mailbox->letters);
	mailbox->receive = receive;
	mailbox->owner = owner;
	event_assign(&mailbox->rung, loop_base(loop), mailbox->bell, EV_READ | EV_PERSIST | EV_ET,
	             bell_rung, mailbox);
	if (event_add(&mailbox->rung, NULL) != 0) {
		mailbox_free(mailbox);
		return -ENOMEM;
	}
	*out = mailbox;
	return 0;
}

void mailbox_free(struct mailbox *mailbox)
{
	if (!mailbox)
		return;
	mailbox_deliver(mailbox);
	event_del(&mailbox->rung);
	close(mailbox->bell);
	pthread_mutex_destroy(&mailbox->lock);
	free(mailbox);
}

void mailbox_put(struct mailbox *mailbox, struct letter *letter)
{
	pthread_mutex_lock(&mailbox->lock);
	STAILQ_INSERT_TAIL(&mailbox->letters, letter, link);
	mailbox->has_mail = true;
	pthread_mutex_unlock(&mailbox->lock);
}

void mailbox_ring(struct mailbox *mailbox)
{
	pthread_mutex_lock(&mailbox->lock);
	bool is_needed = mailbox->has_mail && !mailbox->has_rung;
	mailbox->has_rung |= is_needed;
	pthread_mutex_unlock(&mailbox->lock);

	if (is_needed)
		eventfd_write(mailbox->bell, 1);
}

void mailbox_post(struct mailbox *mailbox, struct letter *letter)
{
	mailbox_put(mailbox, letter);
	mailbox_ring(mailbox);
}
