/* Reading the attributes of an element by its table. */
#pragma once

#include "schema.h"

/* Fills the item's record, with defaults for those that are absent, and reports what is wrong. */
void attributes_read(const struct item *item, const struct attribute *table);
/* Just that one. */
void attribute_read(const struct item *item, const struct attribute *attribute);
/* The text of the item's element, as if it were the value of that attribute, which is no list. */
void attribute_read_text(const struct item *item, const struct attribute *attribute,
                         const char *text);
/* Gives a record the defaults of the element of that name. */
void attributes_default(const struct item *item, const char *element_name, void *record);
