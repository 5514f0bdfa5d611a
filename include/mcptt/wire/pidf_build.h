/* Making a presence document. Strings are copied; NULL means that the arena has failed. */
#pragma once

#include "mcptt/wire/pidf.h"

/* Empty, with room for that many tuples. */
struct pidf *pidf_new(struct arena *arena, const char *entity, const char *p_id, size_t tuples);
/* Empty, with room for that many affiliations. */
struct pidf_tuple *pidf_add_tuple(struct pidf *pidf, struct arena *arena, const char *id,
                                  size_t affiliations);
