/* Takes sofia-sip's diagnostics to the debug log, and the messages that it carries to the trace. */
#pragma once

#include "mcptt/sip/tap.h"

void trace_start(void);
void trace_stop(void);
/* In tap.c, since the trace and the tap hang on one switch of sofia-sip's. */
void trace_switch(struct sip_stack *stack, bool on);
void trace_message(const struct sip_tapped *message);
