/* What a request's source address decides before nta acts on the request. */
#pragma once

#include "stack_private.h"

/* A parser_inspector; `owner` is the stack. */
void arrival_inspect(void *owner, msg_t *msg, sip_t *sip);
