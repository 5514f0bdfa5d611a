/* The requests to the controlling function that concern a functional alias. */
#pragma once

#include "owned_alias.h"

/* True if it has accepted or refused the leg. Otherwise the request can go on as it is. */
bool alias_intercept(struct controlling *role, struct leg *leg, const struct message *request);
