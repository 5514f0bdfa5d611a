/* Runs sofia-sip's event loop (su_root) inside libevent's. */
#pragma once

#include "mcptt/base/loop.h"
#include "sofia.h"

struct pump {
	su_root_t *root;
	struct event readable;
	struct timer timer;
	uint64_t due; /* when `timer` expires */
	struct task plan;
};

int pump_start(struct pump *pump, struct loop *loop);
/* Safe on a pump that did not start. */
void pump_stop(struct pump *pump);
/* Call after using sofia-sip from outside its own callbacks: it may have set an earlier timer. */
void pump_poke(struct pump *pump);
