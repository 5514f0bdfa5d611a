/* Takes sofia-sip's output: its diagnostics go to the debug log, its message dump to the trace. */
#pragma once

void trace_start(void);
void trace_stop(void);
