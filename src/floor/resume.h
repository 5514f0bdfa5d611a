/* Going on from a memo. */
#pragma once

#include "state.h"

/* To be shown a client's speech while the server doubts its memo. False: ignore the packet. */
bool resume_hear(struct requester *user);
/* To be shown a client's Floor Request before that is handled. */
void resume_ask(const struct requester *user);
