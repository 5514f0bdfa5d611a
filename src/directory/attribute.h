/* Reading the attributes of an element by its table. */
#pragma once

#include "schema.h"

/* Fills the item's record, with defaults for those that are absent, and reports what is wrong. */
void attributes_read(const struct item *item, const struct attribute *table);
