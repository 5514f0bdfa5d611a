/* The stack's side of mcptt/sip/overload.h. */
#pragma once

#include "backlog.h"
#include "mcptt/sip/overload.h"

enum {
	SHED_REMEMBERED = 1 << 16
};

struct overload {
	sip_excess_filter *is_dispensable;
	struct backlog backlog;
	struct timer calm; /* runs while the server is overloaded */
	uint64_t calls_shed;
	uint64_t calls_reported;
	uint32_t shed[SHED_REMEMBERED]; /* fingerprints of requests, each in the place that it names
	                                 */
};

/* For each request outside a dialog. True after shedding it. */
bool overload_sheds(struct sip_received *request);
