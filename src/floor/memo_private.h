#pragma once

#include "mcptt/floor/memo.h"
#include "state.h"

struct memo_user {
	uint32_t serial; /* of its leg's member */
	/* Its links and times mean nothing here. */
	struct requester user;
};

struct floor_memo {
	uint32_t ssrc;
	uint16_t sequence;
	uint32_t grants;
	uint16_t superior_indicator;
	size_t count;
	struct memo_user users[]; /* the talkers in the order of their grants, then the queue */
};

/* With room for `count` users. NULL if memory ran out. */
struct floor_memo *memo_new(size_t count);
