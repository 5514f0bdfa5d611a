#include "transcoder.h"

#include <errno.h>
#include <stdlib.h>

#include "mcptt/base/macros.h"
#include "mcptt/base/thread.h"

struct transcoder {
	pthread_t thread;
	bool running;
	struct loop *loop;
	struct mailbox *orders;
	struct mailbox *replies;
	struct order last;
};

static void carry_out(void *owner, struct letter *letter)
{
	struct order *order = CONTAINER_OF(letter, struct order, letter);

	(void)owner;
	order->run(order);
}

int transcoder_start(struct transcoder **out, struct loop *signalling)
{
	struct transcoder *transcoder = calloc(1, sizeof(*transcoder));
	int err = transcoder ? loop_new(&transcoder->loop) : -ENOMEM;

	if (!err)
		err = mailbox_new(&transcoder->orders, transcoder->loop, carry_out, NULL);
	if (!err)
		err = mailbox_new(&transcoder->replies, signalling, carry_out, NULL);
	if (!err)
		err = thread_start(&transcoder->thread, transcoder->loop, "iwf");
	if (err) {
		transcoder_stop(transcoder);
		return err;
	}
	transcoder->running = true;
	*out = transcoder;
	return 0;
}

static void leave_loop(struct order *order)
{
	loop_stop(CONTAINER_OF(order, struct transcoder, last)->loop);
}

void transcoder_stop(struct transcoder *transcoder)
{
	if (!transcoder)
		return;
	if (transcoder->running) {
		transcoder->last.run = leave_loop;
		transcoder_send(transcoder, &transcoder->last);
		pthread_join(transcoder->thread, NULL);
	}
	mailbox_free(transcoder->orders);
	mailbox_free(transcoder->replies);
	loop_free(transcoder->loop);
	free(transcoder);
}

struct loop *transcoder_loop(const struct transcoder *transcoder)
{
	return transcoder->loop;
}

void transcoder_send(struct transcoder *transcoder, struct order *order)
{
	mailbox_post(transcoder->orders, &order->letter);
}

void transcoder_reply(struct transcoder *transcoder, struct order *order)
{
	mailbox_post(transcoder->replies, &order->letter);
}
