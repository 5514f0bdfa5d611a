#pragma once

#include <sys/queue.h>

#include "mcptt/iwf/iwf.h"

struct iwf {
	struct node *node;
	LIST_HEAD(, radio_call) calls;
	struct keying *keying;
	size_t next_transcoder;
	size_t transcoder_count;
	struct transcoder *transcoders[];
};
