/* What stands in the way of going on under another configuration. Any thread may ask. */
#pragma once

#include "mcptt/base/text.h"
#include "mcptt/directory/directory.h"

/* Names a setting whose change running calls would not survive, or NULL. */
const char *continuity_break(const struct directory *running, const struct directory *next);
/* Adds a line for each address of `next` that could not be bound once we have let go of ours. */
void continuity_try_addresses(struct text *problems, const struct directory *running,
                              const struct directory *next);
