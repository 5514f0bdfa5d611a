/* libxml2's errors in our words: its own quote the text near the fault, which may be a secret. */
#pragma once

#include <libxml/xmlerror.h>

#include "problems.h"
#include "xml_tree.h"

/* `open` is the innermost element that has not ended, or NULL. */
void xml_fault(struct problems *problems, unsigned line, const xmlError *error,
               const struct xml_node *open);
void xml_fault_encoding(struct problems *problems, unsigned line);
