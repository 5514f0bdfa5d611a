/* A call in a SIP session of its own (TS 24.379 10.1.1.2.1, 10.1.2.2.1, 11.1.1.2.1, 11.1.6.2.1). */
#pragma once

#include "call.h"

void on_demand_place(struct call *call);
void on_demand_take(struct agent *agent, struct sip_received *invite);
