/* A thread for talk paths, and the way there and back. */
#pragma once

#include "mcptt/base/mailbox.h"

struct transcoder;

/* Lives inside its sender's structure. */
struct order {
	struct letter letter;
	void (*run)(struct order *order);
};

int transcoder_start(struct transcoder **out, struct loop *signalling);
/* Carries out what has been sent, either way. Accepts NULL. */
void transcoder_stop(struct transcoder *transcoder);
struct loop *transcoder_loop(const struct transcoder *transcoder);
/* To be run on its thread; and from there, on the signalling thread. Each way keeps its order. */
void transcoder_send(struct transcoder *transcoder, struct order *order);
void transcoder_reply(struct transcoder *transcoder, struct order *order);
