/* What the operator sees of our calls and groups. See call/ledger.h. */
#pragma once

#include "mcptt/focus/session.h"

/* Once it has its invitation. */
void overview_add_call(struct session *session);
void overview_add_groups(struct focus *focus);
