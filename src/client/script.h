/*
 * Orders from the lines of standard input, which `wait EVENT` and `sleep DURATION` can hold back.
 * The end of the input is no order: a client in the background has none at all.
 */
#pragma once

#include "mcptt/base/loop.h"
#include "order.h"

struct script;

struct script_events {
	order_handler *order;
	/* Nothing more is read after it. */
	void (*mistaken)(void *owner, const char *line, const char *why);
};

/* `events` must outlive it. */
int script_open(struct script **out, struct loop *loop, const struct script_events *events,
                void *owner);
/* Accepts NULL. */
void script_close(struct script *script);
/* The event that a `wait` is still waiting for, or NULL. */
const char *script_awaited(struct script *script);
/* An event has been shown. The name is a constant. */
void script_note(struct script *script, const char *event);
