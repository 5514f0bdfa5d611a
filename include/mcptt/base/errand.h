/* A thread that does slow work for a loop, one errand after the other. */
#pragma once

#include "mcptt/base/mailbox.h"

struct errands;

/* Lives inside its owner. It may be sent again once `done` has begun. */
struct errand {
	struct letter letter;
	loop_callback *work; /* on the other thread */
	loop_callback *done; /* then on the loop's; may be NULL if `work` frees the errand */
	void *owner;
};

/* `name` is a constant text of at most 15 characters, for top and perf. */
int errands_start(struct errands **out, struct loop *loop, const char *name);
/* Waits for those that are left, and calls their `done`, which may send no more. Accepts NULL. */
void errands_stop(struct errands *errands);
void errands_send(struct errands *errands, struct errand *errand);
