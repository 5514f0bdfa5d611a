/* nta's timers D, I, J and K, for which it keeps a finished transaction and all its messages. */
#pragma once

#include <stdbool.h>

#include "sofia.h"

/* Where the agent has them. */
struct lingering {
	unsigned *timers[4];
};

/* Of a new agent, whose T1 and T4 it changes. False if this nta is not laid out as we know it. */
bool lingering_locate(struct lingering *lingering, nta_agent_t *agent);
/* Setting T1 undoes it. */
void lingering_cut_short(const struct lingering *lingering);
