/* Puts one source's packets back into the order of their sequence numbers. */
#pragma once

#include "mcptt/speech/jitter.h"

/* `missing` packets before this one were given up. */
typedef void reorder_sink(void *owner, const struct speech_packet *packet, unsigned missing);

struct reorder {
	reorder_sink *sink;
	void *owner;
	bool in_step; /* `next` is known */
	uint16_t next;
	struct held_packet *held; /* in order */
	size_t held_count;
};

void reorder_init(struct reorder *reorder, reorder_sink *sink, void *owner);
void reorder_put(struct reorder *reorder, const struct speech_packet *packet, uint64_t now);
/* 0 while nothing is held. */
uint64_t reorder_deadline(const struct reorder *reorder);
void reorder_expire(struct reorder *reorder, uint64_t now);
/* Gives out what is held. The next packet may have any number. */
void reorder_restart(struct reorder *reorder);
/* Drops what is held. */
void reorder_clear(struct reorder *reorder);
