/* SIGINT, SIGTERM and SIGHUP, as events of the loop. */
#pragma once

#include "mcptt/base/loop.h"

enum {
	QUIT_SIGNAL_COUNT = 3
};

/* A zeroed one may be closed. */
struct quit_signals {
	struct event *events[QUIT_SIGNAL_COUNT];
};

int quit_signals_open(struct quit_signals *signals, struct loop *loop, event_callback_fn handler,
                      void *owner);
/* They stay blocked: one that came now would spoil the results and the exit status. */
void quit_signals_close(struct quit_signals *signals);
