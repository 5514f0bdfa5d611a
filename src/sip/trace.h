/* Takes sofia-sip's output: its diagnostics go to the debug log, its message dump to the trace. */
#pragma once

#include "mcptt/sip/tap.h"

void trace_start(void);
void trace_stop(void);
void trace_switch(struct sip_stack *stack, bool on);
