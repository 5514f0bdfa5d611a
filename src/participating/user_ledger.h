/* A served user as the operator sees it. */
#pragma once

#include "mcptt/call/ledger.h"

ledger_user_source user_ledger_describe;
